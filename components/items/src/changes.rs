//! Creating, changing and deleting an item, and adding a bundle to it.

use api::{
    BodyStream, Context, Reply, import,
    objects::{self, Described},
    settings,
};
use model::{
    Error,
    Kind::{Collection, Item},
    Metadata, Result,
    metadata::TITLE,
    patch::Op,
    text,
};
use serde::Deserialize;
use store::{
    content::items,
    deletion,
    entities::{dois, relationships::Copying},
    files::bundles,
    may,
};

use crate::templates::unless_template;

/// A new item as a client sends it in JSON.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct SentItem {
    #[serde(flatten)]
    described: Described,
    in_archive: Option<bool>,
    discoverable: Option<bool>,
    withdrawn: Option<bool>,
}

struct NewItem {
    metadata: Metadata,
    discoverable: bool,
}

impl NewItem {
    fn from_json(cx: &Context) -> Result<Self> {
        let sent: SentItem = cx.json()?;
        if sent.in_archive == Some(false) || sent.withdrawn == Some(true) {
            return Err(Error::bad_request("A new item must have inArchive true and withdrawn false"));
        }
        Ok(Self { metadata: sent.described.titled_metadata(), discoverable: sent.discoverable.unwrap_or(false) })
    }
}

/// Archives an item at once, with no submission or review. The body is JSON, or the link of an external entry.
pub async fn create(cx: &Context<'_>, body: BodyStream) -> Result<Reply> {
    cx.actor.require_site_admin()?;
    cx.read_body(body).await?;
    // A transaction cannot await, so the source is asked first.
    let imported = if cx.has_body_of("text/uri-list") { Some(import::listed_entry(cx).await?) } else { None };
    let item = cx.db.write(|tx| {
        let collection = objects::authorize_parent(cx, tx, "owningCollection", Collection)?;
        let new = match imported {
            Some(metadata) => NewItem { metadata, discoverable: true },
            None => NewItem::from_json(cx)?,
        };
        let handles = settings::handles(cx)?;
        let item = items::archive(tx, &cx.actor, &collection, new.metadata, new.discoverable, &handles)?;
        dois::mint_if_wanted(tx, &item)?;
        Ok(item)
    })?;
    cx.created(item)
}

/// Besides changing metadata, a patch can hide an item from searches, withdraw it or reinstate it.
pub fn patch(cx: &Context) -> Result<Reply> {
    objects::patch_together(cx, Item, &mut |tx, item, operations| {
        let mut discoverable = None;
        let mut withdrawals = Vec::new();
        for operation in operations {
            match (operation.op, operation.path.as_str()) {
                (Op::Replace, "/discoverable") => discoverable = Some(operation.boolean()?),
                (Op::Replace, "/withdrawn") => withdrawals.push(operation.boolean()?),
                _ => return Err(operation.unsupported()),
            }
        }
        if let Some(discoverable) = discoverable {
            items::set_discoverable(tx, item, discoverable)?;
        }
        // Going back and forth again and again ends as doing it once does, and needs the same rights.
        withdrawals.dedup();
        for &withdraws in &withdrawals[withdrawals.len().saturating_sub(2)..] {
            if withdraws {
                let item = store::objects::authorize(tx, &cx.actor, Item, cx.uuid()?, may::Withdraw)?;
                items::withdraw(tx, &cx.actor, &item)?;
            } else {
                let item = store::objects::authorize(tx, &cx.actor, Item, cx.uuid()?, may::Reinstate)?;
                items::reinstate(tx, &cx.actor, &item)?;
            }
        }
        Ok(())
    })
}

/// Deletes an item. Related items can keep the virtual metadata that they had from it, as plain values.
pub fn delete(cx: &Context) -> Result<Reply> {
    let copying = requested_copying(cx)?;
    let deleted =
        objects::change(cx, Item, may::Delete, |tx, item| deletion::delete_item(tx, &cx.actor, item, &copying));
    match deleted {
        Ok(()) => Ok(Reply::no_content()),
        Err(error) => unless_template(cx, error, Error::Unprocessable),
    }
}

fn requested_copying(cx: &Context) -> Result<Copying> {
    let values = cx.parameters("copyVirtualMetadata");
    match values[..] {
        ["all"] => Ok(Copying::Sides([true, true])),
        ["configured"] => Ok(Copying::Configured),
        _ => match values.iter().map(|id| id.parse()).collect() {
            Ok(type_ids) => Ok(Copying::Types(type_ids)),
            Err(_) => {
                Err(Error::bad_request("copyVirtualMetadata must be all, configured, or ids of relationship types"))
            }
        },
    }
}

/// Adds a bundle. Its name is the body's `name`, or else its title.
pub fn create_bundle(cx: &Context) -> Result<Reply> {
    let bundle = objects::change(cx, Item, may::Add, |tx, item| {
        let sent: Described = cx.json()?;
        let sent_name = sent.name.clone();
        let metadata = sent.metadata();
        let name = text::name("bundle's name", sent_name.as_deref().or(metadata.first(TITLE)))?.to_owned();
        bundles::create(tx, &cx.actor, &item, &name, metadata)
    })?;
    cx.created(bundle)
}
