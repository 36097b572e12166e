//! The system-wide alert. There is one at most, and only administrators see it while it is not active.

use api::{
    Context, Reply, etag,
    hal::{Represent, Resource},
};
use model::{Error, Result};
use store::operations::alerts::{self, Alert, Sessions};

const MAX_MESSAGE_CHARS: usize = 5000;

struct Shown(Alert, i64);

impl Represent for Shown {
    fn resources(cx: &Context, alerts: &[Self]) -> Result<Vec<Resource>> {
        let resource = |Self(alert, _): &Self| {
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
        self.1
    }
}

fn stored(cx: &Context) -> Result<Option<Shown>> {
    Ok(alerts::load(&cx.db)?.map(|(alert, revision)| Shown(alert, revision)))
}

fn at_path(cx: &Context) -> Result<Shown> {
    let id = cx.number()?;
    stored(cx)?
        .filter(|shown| id == 1 && (shown.0.active || cx.actor.is_site_admin()))
        .ok_or_else(|| Error::not_found("alert", id))
}

pub fn list(cx: &Context) -> Result<Reply> {
    cx.actor.require_site_admin()?;
    cx.list("systemwidealerts", |page| Ok(page.cut(Vec::from_iter(stored(cx)?))))
}

pub fn active(cx: &Context) -> Result<Reply> {
    cx.list("systemwidealerts", |page| Ok(page.cut(Vec::from_iter(stored(cx)?.filter(|shown| shown.0.active)))))
}

pub fn read(cx: &Context) -> Result<Reply> {
    cx.one(at_path(cx)?)
}

pub fn create(cx: &Context) -> Result<Reply> {
    cx.created(save(cx, || {
        stored(cx)?.map_or(Ok(()), |_| Err(Error::bad_request("There is an alert already. Change that one.")))
    })?)
}

pub fn put(cx: &Context) -> Result<Reply> {
    cx.one(save(cx, || etag::require_match(cx, at_path(cx)?.1))?)
}

fn save(cx: &Context, check: impl FnOnce() -> Result<()>) -> Result<Shown> {
    let (admin, alert) = (cx.actor.require_site_admin()?, cx.json::<Alert>()?);
    if alert.message.chars().count() > MAX_MESSAGE_CHARS {
        return Err(Error::unprocessable(format!("The message may have {MAX_MESSAGE_CHARS} characters")));
    }
    if alert.countdown_to.as_ref().is_some_and(|time| time.parse::<chrono::DateTime<chrono::FixedOffset>>().is_err()) {
        return Err(Error::unprocessable("countdownTo must be a time such as 2030-01-31T12:00:00Z"));
    }
    let revision = cx.db.write(|tx| check().and_then(|()| alerts::save(tx, admin, &alert)))?;
    Ok(Shown(alert, revision))
}
