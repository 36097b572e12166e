//! Search, facets and browse.

mod browse;
mod facets;
mod hits;
mod request;
mod search;

use api::{Context, Reply, Route, hal::Resource};
use model::Result;

const ROUTES: &[Route] = &[
    Route::get("/api/discover", index).about("Get the links of search").gives("DiscoverIndex"),
    Route::get("/api/discover/search", search::options)
        .about("Describe a search's filters and sorts")
        .takes(&["scope", "configuration"])
        .gives("SearchOptions"),
    Route::get("/api/discover/search/objects", |cx| cx.db.snapshot(|| search::objects(cx)))
        .about("Search")
        .takes(&["query", "scope", "configuration", "dsoType", "filters", "page", "size", "sort"])
        .gives("SearchResults"),
    Route::get("/api/discover/search/facets", |cx| cx.db.snapshot(|| facets::with_values(cx)))
        .about("Count the values of a search's facets")
        .takes(&["query", "scope", "configuration", "dsoType", "filters"])
        .gives("FacetResults"),
    Route::get("/api/discover/facets", facets::list)
        .about("List a search's facets")
        .takes(&["scope", "configuration"])
        .gives("Facets"),
    Route::get("/api/discover/facets/{id}", |cx| cx.db.snapshot(|| facets::one(cx)))
        .about("Count the values of one facet")
        .takes(&["query", "scope", "configuration", "dsoType", "filters", "prefix", "page", "size", "sort"])
        .gives("FacetPage"),
    Route::get("/api/discover/browses", browse::list).about("List the ways to browse").gives_page("browses", "Browse"),
    Route::get("/api/discover/browses/search/byFields", browse::by_fields)
        .about("Find the browse that is made from some fields")
        .requires(&["fields"])
        .gives_or_nothing("Browse"),
    Route::get("/api/discover/browses/{id}", |cx| cx.one(browse::load(cx)?)).about("Read a browse").gives("Browse"),
    Route::get("/api/discover/browses/{id}/entries", |cx| cx.db.snapshot(|| browse::entries(cx)))
        .about("Browse values")
        .takes(&["scope", "startsWith"])
        .gives_page("entries", "BrowseEntry"),
    Route::get("/api/discover/browses/{id}/items", |cx| cx.db.snapshot(|| browse::items(cx)))
        .about("Browse items")
        .takes(&["scope", "startsWith", "filterValue", "filterAuthority"])
        .gives_page("items", "Item"),
];

api::family!(ROUTES);

/// The fields that every reply of search starts with.
fn resource(href: String) -> Resource {
    Resource::of_type("discover", href).field("id", ())
}

fn index(cx: &Context) -> Result<Reply> {
    let mut index = resource(cx.url("discover"));
    index.link_below("facets");
    index.link_below("search");
    Ok(Reply::hal(index.into_json()))
}
