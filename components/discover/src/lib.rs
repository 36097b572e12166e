//! Search, facets and browse.

mod browse;
mod facets;
mod hits;
mod request;
mod search;

use api::{Context, Reply, Route, hal::Resource};
use model::Result;

const ROUTES: &[Route] = &[
    Route::get("/api/discover", index).about("The links of search").gives("Resource"),
    Route::get("/api/discover/search", search::options)
        .about("Describe a search's filters and sorts")
        .takes("scope configuration")
        .gives("Resource"),
    Route::get("/api/discover/search/objects", |cx| cx.db.snapshot(|| search::objects(cx)))
        .about("Search")
        .takes("query scope configuration dsoType filters"),
    Route::get("/api/discover/search/facets", |cx| cx.db.snapshot(|| facets::with_values(cx)))
        .about("Count a search's facets")
        .takes("query scope configuration dsoType filters"),
    Route::get("/api/discover/facets", facets::list).about("List a search's facets").takes("scope configuration"),
    Route::get("/api/discover/facets/{id}", |cx| cx.db.snapshot(|| facets::one(cx)))
        .about("Count one facet's values")
        .takes("query scope configuration dsoType filters prefix page size sort"),
    Route::get("/api/discover/browses", browse::list).about("List the browses"),
    Route::get("/api/discover/browses/search/byFields", browse::by_fields)
        .about("Find the browse of some fields")
        .takes("fields!"),
    Route::get("/api/discover/browses/{id}", |cx| cx.one(browse::load(cx)?)).about("Read a browse"),
    Route::get("/api/discover/browses/{id}/entries", |cx| cx.db.snapshot(|| browse::entries(cx)))
        .about("Browse values")
        .takes("scope startsWith"),
    Route::get("/api/discover/browses/{id}/items", |cx| cx.db.snapshot(|| browse::items(cx)))
        .about("Browse items")
        .takes("scope startsWith filterValue filterAuthority"),
];

api::component!(ROUTES);

fn resource(href: String) -> Resource {
    Resource::of_type("discover", href).field("id", ())
}

fn index(cx: &Context) -> Result<Reply> {
    let mut index = resource(cx.url("discover"));
    ["facets", "search"].into_iter().for_each(|name| index.link_below(name));
    Ok(Reply::hal(index.into_json()))
}
