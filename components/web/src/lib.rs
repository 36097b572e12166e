//! The public face: pages that need no script, what crawlers and reference managers read, and the API's reference.
//! It shows everyone what a visitor with no login may see.

mod browse;
mod containers;
mod crawlers;
mod describe;
mod feeds;
mod item;
mod links;
mod listing;
mod openapi;
mod page;
mod redirects;
mod search;
mod site;
mod style;
mod text;

use api::{Hooks, Route};
use model::Kind::{Collection, Community};

// A page also answers below `/server`, if declarations/components.toml gives this component a trigger there.
const ROUTES: &[Route] = &[
    Route::get("/", containers::home).for_browsers(),
    Route::get("/home", containers::home).for_browsers(),
    Route::get("/community-list", containers::all).for_browsers(),
    Route::get("/communities/{id}", |cx| containers::one(cx, Community)).for_browsers(),
    Route::get("/communities/{id}/{*tab}", |cx| redirects::tab(cx, Community)).for_browsers(),
    Route::get("/collections/{id}", |cx| containers::one(cx, Collection)).for_browsers(),
    Route::get("/collections/{id}/{*tab}", |cx| redirects::tab(cx, Collection)).for_browsers(),
    Route::get("/search", |cx| cx.db.snapshot(|| search::page(cx))).for_browsers(),
    Route::get("/browse/{id}", |cx| cx.db.snapshot(|| browse::page(cx))).for_browsers(),
    Route::get("/items/{id}", item::page).for_browsers(),
    Route::get("/items/{id}/full", item::full::page).for_browsers(),
    Route::get("/items/version/{id}", redirects::version).for_browsers(),
    Route::get("/entities/{type}/{id}", item::page).for_browsers(),
    Route::get("/entities/{type}/{id}/full", item::full::page).for_browsers(),
    Route::get("/handle/{*handle}", redirects::handle).for_browsers(),
    Route::get("/id/{id}", redirects::uuid).for_browsers(),
    Route::get("/bitstreams/{id}/download", redirects::download).for_browsers(),
    Route::get("/bitstream/{*file}", redirects::old_download).for_browsers(),
    Route::get("/robots.txt", crawlers::robots).for_browsers(),
    Route::get("/sitemap{name}", |cx| cx.db.snapshot(|| crawlers::sitemap(cx))).for_browsers(),
    Route::get("/sitemaps/sitemap{name}", |cx| cx.db.snapshot(|| crawlers::sitemap(cx))).for_browsers(),
    Route::get("/web/style.css", style::sheet).for_browsers(),
    Route::get("/web/logo", style::logo).for_browsers(),
    Route::get("/web/items/{id}/{file}", describe::download)
        .about("Download an item's citation or description")
        .responds("Citation"),
    Route::get("/signposting/linksets/{id}", describe::signposting::as_text)
        .about("Read an item's typed links")
        .responds("TextLinkset"),
    Route::get("/signposting/linksets/{id}/json", describe::signposting::as_json)
        .about("Read an item's typed links, in JSON")
        .responds("JsonLinkset"),
    Route::get("/opensearch/service", feeds::service).about("Read the OpenSearch description").responds("OpenSearch"),
    Route::get("/opensearch/search", |cx| cx.db.snapshot(|| feeds::search(cx)))
        .about("Search, and get an Atom feed")
        .takes(&["query", "scope", "configuration", "filters", "start", "rpp", "sort", "sort_direction"])
        .responds("Feed"),
    Route::get("/api/openapi.json", openapi::serve).about("Read this description of the API").gives_json("OpenApi"),
    Route::get("/api/reference", openapi::reference::index).for_browsers(),
    Route::get("/api/reference/{id}", openapi::reference::family).for_browsers(),
];

api::family!(ROUTES, Hooks { is_public: true, finish: page::finish, ..Hooks::API });
