//! Begins a draft: empty, from files, or from an external source's entry.

use api::{
    BodyStream, Context, Reply, import, objects, parse_uuid, settings,
    upload::{self, Form, Wanted},
};
use formats::citation;
use model::{
    Error, Kind, Metadata, Result,
    kind::ItemState::Draft,
    paging::{Page, PageRequest},
};
use store::{
    Need, Object, may,
    objects::lists::{self, Filter},
    registry::fields,
    submission::submissions::{self, Submission},
};

use crate::files;

pub async fn draft(cx: &Context<'_>, body: BodyStream) -> Result<Reply> {
    cx.actor.require_login()?;
    if cx.has_body_of("multipart/") {
        collection(cx, None)?;
        let draft = upload::take(cx, body, Wanted::AllFiles, |form| create(cx, reference_in(cx, &form)?, form)).await?;
        return cx.list("workspaceitems", |_| Ok(Page { entries: vec![draft], total: 1 }));
    }
    cx.read_body(body).await?;
    let metadata = if cx.has_body_of("text/uri-list") { import::listed_entry(cx).await? } else { Metadata::default() };
    cx.created(create(cx, metadata, Form::default())?)
}

/// The collection that the request names, or else the first that the actor may deposit in.
fn collection(cx: &Context, in_form: Option<&str>) -> Result<Object> {
    let Some(named) = in_form.or(cx.parameter("owningCollection")) else {
        let mut first =
            lists::page(&cx.db, &cx.actor, Kind::Collection, &[Filter::Permitted(Need::Add)], &PageRequest::first(1))?;
        let first =
            first.entries.pop().ok_or_else(|| Error::Forbidden("You may not deposit in any collection".into()))?;
        return store::objects::whole(&cx.db, &cx.actor, &first);
    };
    let uuid = parse_uuid(named.trim()).ok_or_else(|| Error::bad_request("The owningCollection is not a UUID"))?;
    store::objects::load(&cx.db, &cx.actor, Kind::Collection, uuid, Need::Add)
        .map_err(|error| error.missing_as(Error::Forbidden))
}

/// What the first BibTeX or RIS file among the files says.
fn reference_in(cx: &Context, form: &Form) -> Result<Metadata> {
    let mut references =
        form.files.iter().filter_map(|file| citation::read(&file.file_name, file.content()?).transpose());
    fields::keep_registered(&cx.db, references.next().transpose()?.unwrap_or_default())
}

fn create(cx: &Context, metadata: Metadata, form: Form) -> Result<Submission> {
    let uuid = collection(cx, form.owning_collection.as_deref())?.uuid;
    cx.db.write(|tx| {
        let collection = objects::authorize_referent(cx, tx, &uuid, Kind::Collection, may::Add)?;
        let draft = submissions::create(tx, &cx.actor, &collection, metadata, &settings::handles(cx)?)?;
        if form.files.is_empty() {
            return Ok(Submission::clone(&draft));
        }
        files::attach(cx, tx, &draft, form.files)?;
        submissions::load(tx, &cx.actor, Draft, draft.id)
    })
}
