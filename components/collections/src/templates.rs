//! Item templates: the metadata that a collection's new deposits start with.

use api::{
    Context, Reply,
    objects::{self, Described},
};
use model::{
    Error,
    Kind::{Collection, Template},
    Result,
};
use serde::Deserialize;
use store::{
    Need,
    content::containers,
    may,
    objects::links::{self, Target},
};

const STATE_PATHS: [&str; 3] = ["/inArchive", "/discoverable", "/withdrawn"];

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct NewTemplate {
    #[serde(flatten)]
    described: Described,
    in_archive: Option<bool>,
    discoverable: Option<bool>,
    withdrawn: Option<bool>,
}

fn has_no_state() -> Error {
    Error::unprocessable("A template cannot be in the archive, discoverable or withdrawn")
}

pub fn of_collection(cx: &Context) -> Result<Reply> {
    let collection = objects::load(cx, Collection, Need::Read)?;
    match links::one_each(&cx.db, &cx.actor, &links::TEMPLATE, &[collection.id])?.into_iter().next() {
        Some((_, Target::Visible(template))) => cx.one(*template),
        Some(_) => Err(cx.actor.refusal()),
        None => Err(Error::NotFound("The collection has no item template".into())),
    }
}

pub fn create(cx: &Context) -> Result<Reply> {
    cx.created(objects::change(cx, Collection, may::Write, |tx, collection| {
        let new: NewTemplate = cx.json()?;
        if [new.in_archive, new.discoverable, new.withdrawn].contains(&Some(true)) {
            return Err(has_no_state());
        }
        containers::create_template(tx, &cx.actor, &collection, &new.described.metadata())
    })?)
}

pub fn patch(cx: &Context) -> Result<Reply> {
    objects::patch_with(cx, Template, |_, _, operation| {
        Err(if STATE_PATHS.contains(&operation.path.as_str()) { has_no_state() } else { operation.unsupported() })
    })
}
