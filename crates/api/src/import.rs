//! Takes a record from an external source, for a request that lists its URI.

use futures::future::LocalBoxFuture;
use model::{Error, Kind, Metadata, Result};
use percent_encoding::percent_decode_str;
use sources::Source;
use store::{Need, objects, registry::fields};

use crate::Context;

/// The metadata of the external source's entry whose URI is the request's body.
///
/// The source is called only for someone who may add to the `owningCollection`. The URI itself is never fetched.
pub fn listed_entry<'a>(cx: &'a Context<'a>) -> LocalBoxFuture<'a, Result<Metadata>> {
    Box::pin(async move {
        let collection = cx.required_uuid_parameter("owningCollection")?;
        objects::load(&cx.db, &cx.actor, Kind::Collection, collection, Need::Add)
            .map_err(|error| error.missing_as(Error::BadRequest))?;
        let uri = cx.uri().map_err(Error::into_bad_request)?;
        let Some((source, id)) = source_and_id(uri) else {
            return Err(Error::bad_request(format!("{uri} is not the URI of an external source's entry")));
        };
        let source = Source::named(source).map_err(|error| error.missing_as(Error::BadRequest))?;
        let entry = source.entry(&percent_decode_str(id).decode_utf8_lossy()).await?;
        fields::keep_registered(&cx.db, entry.metadata)
    })
}

/// Reads a URI that ends in `/externalsources/{source}/entryValues/{id}`.
fn source_and_id(uri: &str) -> Option<(&str, &str)> {
    let (_, rest) = uri.split_once("/externalsources/")?;
    let without_query = rest.split('?').next()?;
    without_query.split_once("/entryValues/")
}
