//! Items, and their identifiers.

mod identifiers;
mod placement;

use api::{
    BodyStream, Context, Reply, Route, import,
    objects::{self, Described},
    settings,
};
use model::{
    Error,
    Kind::{Collection, Item, Template},
    Metadata, Result,
    metadata::TITLE,
    patch::Op,
    text,
};
use serde::Deserialize;
use store::{
    Need,
    content::items,
    deletion,
    entities::{
        dois,
        relationships::{self, Copying},
    },
    files::bundles,
    may,
    objects::lists::Filter,
};

const ROUTES: &[Route] = &[
    Route::get("/api/core/items", |cx| objects::list_for_site_admin(cx, Item, &[Filter::Archived])),
    Route::get("/api/core/items/search/findEditAuthorized", |cx| {
        objects::list_permitted_to_login(cx, Item, Need::Write)
    })
    .takes("query"),
    Route::post_streaming("/api/core/items", |cx, body| Box::pin(create(cx, body)))
        .about("Archive an item at once")
        .takes("owningCollection!")
        .body("Item"),
    Route::get("/api/core/items/{id}", |cx| {
        objects::read(cx, Item).or_else(|error| unless_template(cx, error, Error::BadRequest))
    }),
    Route::put("/api/core/items/{id}", |cx| objects::put(cx, Item)).body("Described"),
    Route::patch("/api/core/items/{id}", patch),
    Route::delete("/api/core/items/{id}", delete).takes("copyVirtualMetadata"),
    Route::get("/api/core/items/{id}/bundles", |cx| objects::link(cx, Item)),
    Route::post("/api/core/items/{id}/bundles", create_bundle).body("Bundle").gives("Object"),
    Route::get("/api/core/items/{id}/owningCollection", |cx| objects::link(cx, Item)),
    Route::put("/api/core/items/{id}/owningCollection", placement::move_item)
        .about("Move the item")
        .takes("inheritPolicies")
        .body("Uris"),
    Route::get("/api/core/items/{id}/mappedCollections", |cx| objects::link(cx, Item)),
    Route::post("/api/core/items/{id}/mappedCollections", |cx| placement::set_mapped(cx, || cx.uris(), true))
        .body("Uris")
        .gives("Nothing"),
    Route::delete("/api/core/items/{id}/mappedCollections/{collection}", |cx| {
        placement::set_mapped(cx, || Ok(vec![cx.path_parameter("collection")]), false)
    }),
    Route::get("/api/core/items/{id}/templateItemOf", |cx| {
        objects::link(cx, if is_template(cx)? { Template } else { Item })
    }),
    Route::get("/api/core/items/{id}/accessStatus", |cx| objects::link(cx, Item)),
    Route::get("/api/core/items/{id}/identifiers", |cx| objects::link(cx, Item)),
    Route::get("/api/core/items/{id}/relationships", |cx| objects::link(cx, Item)),
    Route::get("/api/core/items/{id}/submitter", |cx| objects::link(cx, Item)),
    Route::get("/api/core/items/{id}/thumbnail", |cx| objects::link(cx, Item)),
    Route::get("/api/core/items/{id}/version", |cx| objects::link(cx, Item)),
    Route::post("/api/pid/identifiers", identifiers::mint).about("Give an item a DOI").takes("type!").body("Uris"),
    Route::get("/api/pid/identifiers/search/findByItem", identifiers::by_item).takes("uuid!"),
];

api::component!(ROUTES);

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct NewItem {
    #[serde(flatten)]
    described: Described,
    in_archive: Option<bool>,
    discoverable: Option<bool>,
    withdrawn: Option<bool>,
}

/// Archives an item at once, with no submission or review.
async fn create(cx: &Context<'_>, body: BodyStream) -> Result<Reply> {
    cx.actor.require_site_admin()?;
    cx.read_body(body).await?;
    let imported = if cx.has_body_of("text/uri-list") { Some((import::listed_entry(cx).await?, true)) } else { None };
    cx.created(cx.db.write(|tx| {
        let collection = objects::authorize_parent(cx, tx, "owningCollection", Collection)?;
        let (metadata, discoverable) = imported.map_or_else(|| described(cx), Ok)?;
        let item = items::archive(tx, &cx.actor, &collection, metadata, discoverable, &settings::handles(cx)?)?;
        dois::mint_if_wanted(tx, &item).map(|()| item)
    })?)
}

/// The body's metadata, and whether the item is to be discoverable.
fn described(cx: &Context) -> Result<(Metadata, bool)> {
    let new: NewItem = cx.json()?;
    if new.in_archive == Some(false) || new.withdrawn == Some(true) {
        return Err(Error::bad_request("A new item must have inArchive true and withdrawn false"));
    }
    Ok((new.described.titled_metadata(), new.discoverable.unwrap_or(false)))
}

fn patch(cx: &Context) -> Result<Reply> {
    objects::patch_with(cx, Item, |tx, item, operation| match (operation.op, operation.path.as_str()) {
        (Op::Replace, "/discoverable") => items::set_discoverable(tx, item, operation.boolean()?),
        (Op::Replace, "/withdrawn") => {
            let uuid = cx.uuid()?;
            if operation.boolean()? {
                items::withdraw(tx, &cx.actor, &store::objects::authorize(tx, &cx.actor, Item, uuid, may::Withdraw)?)
            } else {
                items::reinstate(tx, &cx.actor, &store::objects::authorize(tx, &cx.actor, Item, uuid, may::Reinstate)?)
            }
        }
        _ => Err(operation.unsupported()),
    })
}

fn delete(cx: &Context) -> Result<Reply> {
    let copying = match cx.parameters("copyVirtualMetadata")[..] {
        ["all"] => Copying::Sides([true; 2]),
        ["configured"] => Copying::Configured,
        ref types => Copying::Types(types.iter().map(|id| id.parse()).collect::<Result<_, _>>().map_err(|_| {
            Error::bad_request("copyVirtualMetadata must be all, configured, or ids of relationship types")
        })?),
    };
    let deletion = objects::change(cx, Item, may::Delete, |tx, item| {
        relationships::leave_copies(tx, &cx.actor, &item, &copying)?;
        deletion::delete(tx, item)
    });
    deletion.map(|()| Reply::no_content()).or_else(|error| unless_template(cx, error, Error::Unprocessable))
}

fn is_template(cx: &Context) -> Result<bool> {
    Ok(matches!(store::objects::identify(&cx.db, cx.uuid()?)?, Some((_, Template))))
}

/// In DSpace a template is an item, which these endpoints refuse, each with a status of its own.
fn unless_template(cx: &Context, error: Error, refusal: fn(String) -> Error) -> Result<Reply> {
    match error {
        Error::NotFound(_) if is_template(cx)? => {
            Err(refusal("This is an item template. It is at /core/itemtemplates.".into()))
        }
        other => Err(other),
    }
}

fn create_bundle(cx: &Context) -> Result<Reply> {
    cx.created(objects::change(cx, Item, may::Add, |tx, item| {
        let new: Described = cx.json()?;
        let (name, metadata) = (new.name.clone(), new.metadata());
        let name = text::name("bundle's name", name.as_deref().or(metadata.first(TITLE)))?.to_owned();
        bundles::create(tx, &cx.actor, &item, &name, metadata)
    })?)
}
