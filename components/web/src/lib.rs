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

// Each path also answers below `/server`, where spin.toml sends it here.
const ROUTES: &[Route] = &[
    Route::get("/", containers::home),
    Route::get("/home", containers::home),
    Route::get("/community-list", containers::all),
    Route::get("/communities/{id}", |cx| containers::one(cx, Community)),
    Route::get("/communities/{id}/{*tab}", |cx| redirects::tab(cx, Community)),
    Route::get("/collections/{id}", |cx| containers::one(cx, Collection)),
    Route::get("/collections/{id}/{*tab}", |cx| redirects::tab(cx, Collection)),
    Route::get("/search", |cx| cx.db.snapshot(|| search::page(cx))),
    Route::get("/browse/{id}", |cx| cx.db.snapshot(|| browse::page(cx))),
    Route::get("/items/{id}", item::page),
    Route::get("/items/{id}/full", item::full::page),
    Route::get("/items/version/{id}", redirects::version),
    Route::get("/entities/{type}/{id}", item::page),
    Route::get("/entities/{type}/{id}/full", item::full::page),
    Route::get("/handle/{*handle}", redirects::handle),
    Route::get("/id/{id}", redirects::uuid),
    Route::get("/bitstreams/{id}/download", redirects::download),
    Route::get("/bitstream/{*file}", redirects::old_download),
    Route::get("/robots.txt", crawlers::robots),
    Route::get("/sitemap{name}", |cx| cx.db.snapshot(|| crawlers::sitemap(cx))),
    Route::get("/sitemaps/sitemap{name}", |cx| cx.db.snapshot(|| crawlers::sitemap(cx))),
    Route::get("/web/style.css", style::sheet),
    Route::get("/web/logo", style::logo),
    Route::get("/web/items/{id}/{file}", describe::download)
        .about("An item's citation or description")
        .gives("Citation"),
    Route::get("/signposting/linksets/{id}", describe::signposting::as_text)
        .about("An item's typed links")
        .gives("Linkset"),
    Route::get("/signposting/linksets/{id}/json", describe::signposting::as_json)
        .about("An item's typed links, in JSON")
        .gives("Linkset"),
    Route::get("/opensearch/service", feeds::service).about("The OpenSearch description").gives("Xml"),
    Route::get("/opensearch/search", |cx| cx.db.snapshot(|| feeds::search(cx)))
        .about("A search as an Atom feed")
        .takes("query scope configuration filters start rpp sort sort_direction")
        .gives("Xml"),
    Route::get("/api/openapi.json", openapi::serve).about("This description").gives("Json"),
    Route::get("/api/reference", openapi::reference::index),
    Route::get("/api/reference/{id}", openapi::reference::family),
];

api::component!(ROUTES, Hooks { is_public: true, finish: page::finish, ..Hooks::API });
