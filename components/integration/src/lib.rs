//! Searching the external sources. Importing an entry is in `submission` and `items`.

use api::{
    Context, Reply, Route,
    hal::{self, Link, Linked, Represent, Resource, Wanted},
};
use model::{
    Error, Result,
    paging::{Page, PageRequest},
};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use sources::{Entry, Source};
use store::{objects::lists, registry::entity_types};

const ROUTES: &[Route] = &[
    Route::get("/api/integration/externalsources", |cx| list(cx, None)),
    Route::get("/api/integration/externalsources/search/findByEntityType", |cx| {
        list(cx, Some(cx.required_parameter("entityType")?))
    })
    .takes("entityType!"),
    Route::get("/api/integration/externalsources/{id}", |cx| cx.one(ObjectAtCommit(source(cx)?))),
    Route::get("/api/integration/externalsources/{id}/entityTypes", |cx| cx.follow(ObjectAtCommit(source(cx)?))),
    Route::get_streaming("/api/integration/externalsources/{id}/entries", |cx, _| Box::pin(search(cx)))
        .about("Search the source")
        .takes("query!"),
    Route::get_streaming("/api/integration/externalsources/{id}/entryValues/{*entry}", |cx, _| Box::pin(entry(cx))),
    Route::get("/api/core/entitytypes/search/findAllByAuthorizedExternalSource", importable_types),
];

api::component!(ROUTES);

const MAX_QUERY_CHARS: usize = 1000;
const ESCAPED_IN_IDS: &AsciiSet = &NON_ALPHANUMERIC.remove(b'.').remove(b'-').remove(b'_').remove(b'/');

struct ObjectAtCommit(Source);

impl Represent for ObjectAtCommit {
    fn resources(cx: &Context, sources: &[Self]) -> Result<Vec<Resource>> {
        let resource = |Self(source): &Self| {
            let mut resource =
                Resource::of_type("externalsource", cx.url(format_args!("integration/externalsources/{source}")))
                    .field("id", source)
                    .field("name", source)
                    .field("hierarchical", false);
            resource.link_below("entries");
            resource
        };
        Ok(sources.iter().map(resource).collect())
    }

    fn links(&self) -> &'static [Link<Self>] {
        &[Link { name: "entityTypes", follow: suited_types }]
    }
}

fn suited_types(cx: &Context, sources: &[ObjectAtCommit], wanted: &Wanted) -> Result<Vec<Linked>> {
    let page = |ObjectAtCommit(source): &ObjectAtCommit| {
        let suited =
            entity_types::all()?.into_iter().filter(|known| source.entity_types().contains(&known.label.as_str()));
        Ok(wanted.page.cut(suited.collect()))
    };
    hal::each_page(cx, sources.iter().map(page), wanted)
}

struct Found(Entry);

impl Represent for Found {
    fn resources(cx: &Context, entries: &[Self]) -> Result<Vec<Resource>> {
        let resource = |Self(entry): &Self| {
            let path = format!("{}/entryValues/{}", entry.source, utf8_percent_encode(&entry.id, ESCAPED_IN_IDS));
            Resource::of_type("externalSourceEntry", cx.url(format_args!("integration/externalsources/{path}")))
                .field("id", &entry.id)
                .field("display", entry.display())
                .field("value", entry.display())
                .field("externalSource", entry.source)
                .field("metadata", &entry.metadata)
        };
        Ok(entries.iter().map(resource).collect())
    }
}

fn source(cx: &Context) -> Result<Source> {
    Source::named(cx.path_parameter("id"))
}

fn list(cx: &Context, entity_type: Option<&str>) -> Result<Reply> {
    let suited = Source::enabled()?
        .into_iter()
        .filter(|source| entity_type.is_none_or(|label| source.entity_types().contains(&label)));
    cx.list("externalsources", |page| Ok(page.cut(suited.map(ObjectAtCommit).collect())))
}

fn importable_types(cx: &Context) -> Result<Reply> {
    let (sources, mut types) = (Source::enabled()?, lists::submittable_entity_types(&cx.db, &cx.actor)?);
    types.retain(|known| sources.iter().any(|source| source.entity_types().contains(&known.label.as_str())));
    cx.list("entitytypes", |page| Ok(page.cut(types)))
}

/// A login is needed, or strangers could use up what the sources allow this server.
async fn search(cx: &Context<'_>) -> Result<Reply> {
    cx.actor.require_login()?;
    let (source, query, page) = (source(cx)?, cx.required_parameter("query")?, cx.page()?);
    if query.chars().count() > MAX_QUERY_CHARS || !query.contains(char::is_alphanumeric) {
        return Err(Error::bad_request(format!("The query needs a word, and may have {MAX_QUERY_CHARS} characters")));
    }
    let page = PageRequest { size: page.size.min(sources::MAX_PAGE_SIZE), ..page };
    let Page { entries, total } = source.search(query, &page).await?;
    cx.list_of("externalSourceEntries", &page, Page { entries: entries.into_iter().map(Found).collect(), total })
}

async fn entry(cx: &Context<'_>) -> Result<Reply> {
    cx.actor.require_login()?;
    cx.one(Found(source(cx)?.entry(&cx.decoded_path_parameter("entry")).await?))
}
