//! The ways in which a submission leaves its stage, other than by a reviewer's decision.

use api::{Context, Reply, etag, last_segment, settings};
use http::StatusCode;
use model::{
    Error, Result,
    kind::ItemState::{Draft, Review},
};
use store::{
    deletion, review,
    submission::submissions::{self, Filter},
};

/// Deletes a draft.
pub fn discard(cx: &Context) -> Result<Reply> {
    cx.actor.require_login()?;
    cx.db.write(|tx| {
        let draft = submissions::authorize(tx, &cx.actor, Draft, cx.number()?)?;
        etag::require_match(cx, draft.item.revision)?;
        deletion::discard(tx, draft)
    })?;
    Ok(Reply::no_content())
}

/// Deposits the draft that the body names. An empty reply means that the item went straight into the archive.
pub fn deposit(cx: &Context) -> Result<Reply> {
    cx.actor.require_login()?;
    let uri = cx.uri().map_err(Error::into_unprocessable)?;
    let id = match last_segment(uri).parse() {
        Ok(id) if !uri.contains("/workflow/") => id,
        _ => return Err(Error::unprocessable(format!("There is no workspace item at {uri}"))),
    };
    let in_review = cx.db.write(|tx| {
        let draft =
            submissions::authorize(tx, &cx.actor, Draft, id).map_err(|error| error.missing_as(Error::Unprocessable))?;
        review::deposit(tx, &cx.actor, &draft, &settings::handles(cx)?)?;
        submissions::find(tx, &cx.actor, &[Filter::Id(id)])
    })?;
    match in_review {
        Some(submission) => cx.created(submission),
        None => Ok(Reply::empty(StatusCode::CREATED)),
    }
}

/// Returns a submission in review to its submitter, or with the parameter `expunge` deletes it.
pub fn end_review(cx: &Context) -> Result<Reply> {
    let admin = cx.actor.require_site_admin()?;
    cx.db.write(|tx| {
        let submission = crate::load(cx, Review)?;
        if cx.flag("expunge")? {
            deletion::expunge(tx, admin, submission)
        } else {
            review::abort(tx, &cx.actor, admin, &submission)
        }
    })?;
    Ok(Reply::no_content())
}
