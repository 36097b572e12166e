//! The system-wide alert. There is one at most, and only administrators see it while it is not active.

use api::{
    Context, Reply, etag,
    hal::{Represent, Resource},
};
use model::{Error, Result};
use store::operations::alerts::{self, Alert, Sessions};

const MAX_MESSAGE_CHARS: usize = 5000;

struct Shown {
    alert: Alert,
    revision: i64,
}

impl Represent for Shown {
    fn resources(cx: &Context, alerts: &[Self]) -> Result<Vec<Resource>> {
        let resource = |Self { alert, .. }: &Self| {
            Resource::of_type("systemwidealert", cx.url("system/systemwidealerts/1"))
                .field("alertId", 1)
                .field("message", &alert.message)
                .field("allowSessions", alert.allow_sessions.unwrap_or(Sessions::All))
                .field("countdownTo", &alert.countdown_to)
                .field("active", alert.active)
        };
        Ok(alerts.iter().map(resource).collect())
    }

    fn revision(&self) -> i64 {
        self.revision
    }
}

fn stored(cx: &Context) -> Result<Option<Shown>> {
    Ok(alerts::load(&cx.db)?.map(|saved| Shown { alert: saved.content, revision: saved.revision }))
}

fn at_path(cx: &Context) -> Result<Shown> {
    let id: i64 = cx.number()?;
    stored(cx)?
        .filter(|shown| id == 1 && (shown.alert.active || cx.actor.is_site_admin()))
        .ok_or_else(|| Error::not_found("alert", id))
}

pub fn list(cx: &Context) -> Result<Reply> {
    cx.actor.require_site_admin()?;
    cx.list("systemwidealerts", |page| Ok(page.cut(Vec::from_iter(stored(cx)?))))
}

pub fn active(cx: &Context) -> Result<Reply> {
    cx.list("systemwidealerts", |page| Ok(page.cut(Vec::from_iter(stored(cx)?.filter(|shown| shown.alert.active)))))
}

pub fn read(cx: &Context) -> Result<Reply> {
    cx.one(at_path(cx)?)
}

pub fn create(cx: &Context) -> Result<Reply> {
    cx.created(save(cx, || {
        if stored(cx)?.is_some() {
            return Err(Error::bad_request("There is an alert already. Change that one."));
        }
        Ok(())
    })?)
}

pub fn put(cx: &Context) -> Result<Reply> {
    cx.one(save(cx, || etag::require_match(cx, at_path(cx)?.revision))?)
}

fn save(cx: &Context, check: impl FnOnce() -> Result<()>) -> Result<Shown> {
    let admin = cx.actor.require_site_admin()?;
    let alert = cx.json::<Alert>()?;
    if alert.message.chars().count() > MAX_MESSAGE_CHARS {
        return Err(Error::unprocessable(format!("The message may have {MAX_MESSAGE_CHARS} characters")));
    }
    if alert.countdown_to.as_ref().is_some_and(|time| time.parse::<chrono::DateTime<chrono::FixedOffset>>().is_err()) {
        return Err(Error::unprocessable("countdownTo must be a time such as 2030-01-31T12:00:00Z"));
    }
    let revision = cx.db.write(|tx| {
        check()?;
        alerts::save(tx, admin, &alert)
    })?;
    Ok(Shown { alert, revision })
}
