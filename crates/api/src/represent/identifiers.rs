//! An item's handle and DOI.

use model::Result;
use serde::Serialize;
use store::{Object, entities::dois};

use super::facts::below;
use crate::{
    Context,
    hal::{Linked, Represent, Resource, Wanted},
    settings,
};

/// A handle or a DOI, as a URL.
#[derive(Serialize)]
#[serde(rename_all = "camelCase", tag = "type", rename = "identifier")]
pub struct Identifier {
    id: String,
    value: String,
    identifier_type: &'static str,
    identifier_status: Option<String>,
}

impl Identifier {
    fn new(kind: &'static str, url: String, status: Option<String>) -> Self {
        Self { id: url.clone(), value: url, identifier_type: kind, identifier_status: status }
    }

    pub(super) fn handle(base: &str, handle: &str) -> Self {
        Self::new("handle", format!("{base}{handle}"), None)
    }
}

/// For each item, its DOI and then its handle.
pub fn of_each(cx: &Context, items: &[Object]) -> Result<Vec<Vec<Identifier>>> {
    let ids: Vec<_> = items.iter().map(|item| item.id).collect();
    let base = settings::handle_url(cx)?;
    let dois = dois::of_each(&cx.db, &ids)?;
    let both = |item: &Object| {
        let doi = dois.get(&item.id).map(|doi| Identifier::new("doi", doi.url(), Some(doi.status.to_string())));
        doi.into_iter().chain(item.handle.iter().map(|handle| Identifier::handle(&base, handle))).collect()
    };
    Ok(items.iter().map(both).collect())
}

pub(super) fn linked(cx: &Context, items: &[Object], _: &Wanted) -> Result<Vec<Linked>> {
    let linked = |(item, all): (&Object, Vec<Identifier>)| {
        if !item.readable {
            return Linked::Forbidden;
        }
        Linked::One(below(cx, item, "identifiers").field("id", ()).field("identifiers", all).into_json())
    };
    Ok(items.iter().zip(of_each(cx, items)?).map(linked).collect())
}

impl Represent for Identifier {
    fn resources(cx: &Context, identifiers: &[Self]) -> Result<Vec<Resource>> {
        let resource = |one: &Self| {
            let id: String = form_urlencoded::byte_serialize(one.value.as_bytes()).collect();
            Resource::of_type("identifier", cx.url(format_args!("pid/find?id={id}")))
                .field("id", &one.id)
                .field("value", &one.value)
                .field("identifierType", one.identifier_type)
                .field("identifierStatus", &one.identifier_status)
        };
        Ok(identifiers.iter().map(resource).collect())
    }
}
