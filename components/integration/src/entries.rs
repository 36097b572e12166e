//! Asks a source for its entries. This needs a login, or strangers could use up what the source allows this server.

use api::{
    Context, Reply,
    hal::{Represent, Resource},
};
use model::{Error, Result};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use sources::Entry;

use crate::catalogue::{self, ExternalSource};

const MAX_QUERY_CHARS: usize = 1000;
const ESCAPED_IN_IDS: &AsciiSet = &NON_ALPHANUMERIC.remove(b'.').remove(b'-').remove(b'_').remove(b'/');

/// An entry as the API shows it.
struct ExternalEntry(Entry);

impl Represent for ExternalEntry {
    fn resources(cx: &Context, entries: &[Self]) -> Result<Vec<Resource>> {
        let resource = |Self(entry): &Self| {
            let id = utf8_percent_encode(&entry.id, ESCAPED_IN_IDS);
            let href = cx.url(format_args!("integration/externalsources/{}/entryValues/{id}", entry.source));
            Resource::of_type("externalSourceEntry", href)
                .field("id", &entry.id)
                .field("display", entry.display())
                .field("value", entry.display())
                .field("externalSource", entry.source)
                .field("metadata", &entry.metadata)
        };
        Ok(entries.iter().map(resource).collect())
    }
}

/// Searches the source for the parameter `query`.
pub async fn search(cx: &Context<'_>) -> Result<Reply> {
    cx.actor.require_login()?;
    let ExternalSource(source) = catalogue::load(cx)?;
    let query = cx.required_parameter("query")?;
    let mut page = cx.page()?;
    if query.chars().count() > MAX_QUERY_CHARS || !query.contains(char::is_alphanumeric) {
        return Err(Error::bad_request(format!("The query needs a word, and may have {MAX_QUERY_CHARS} characters")));
    }
    page.size = page.size.min(sources::MAX_PAGE_SIZE);
    let found = source.search(query, &page).await?;
    cx.list_of("externalSourceEntries", &page, found.map(ExternalEntry))
}

/// Fetches the entry that the path names.
pub async fn read(cx: &Context<'_>) -> Result<Reply> {
    cx.actor.require_login()?;
    let ExternalSource(source) = catalogue::load(cx)?;
    let entry = source.entry(&cx.decoded_path_parameter("entry")).await?;
    cx.one(ExternalEntry(entry))
}
