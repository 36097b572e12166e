//! The audit trail, for an object's administrators.

use api::{
    Context, Reply,
    hal::{Represent, Resource},
};
use model::Result;
use serde_json::json;
use store::audit::{self, Shown};

struct Entry(Shown);

impl Represent for Entry {
    fn resources(cx: &Context, entries: &[Self]) -> Result<Vec<Resource>> {
        let resource = |Self(Shown { id, entry, email }): &Self| {
            Resource::of_type("auditentry", cx.url(format_args!("audit/entries/{id}")))
                .field("id", id)
                .field("timestamp", &entry.timestamp)
                .field("action", entry.action)
                .field("object", entry.object)
                .field("objectType", entry.object_type)
                .field("person", entry.person.map(|uuid| json!({"uuid": uuid, "email": email})))
                .field("token", &entry.token)
                .field("job", &entry.job)
                .field("request", &entry.request)
                .field("changes", &entry.changes)
        };
        Ok(entries.iter().map(resource).collect())
    }
}

pub fn of_object(cx: &Context) -> Result<Reply> {
    cx.list("entries", |page| Ok(audit::page(&cx.db, &cx.actor, cx.required_uuid_parameter("uuid")?, page)?.map(Entry)))
}

pub fn read(cx: &Context) -> Result<Reply> {
    cx.one(Entry(audit::load(&cx.db, &cx.actor, cx.number()?)?))
}
