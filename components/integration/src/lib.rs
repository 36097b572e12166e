//! Searching the external sources. Importing an entry is in `submission` and `items`.

mod catalogue;
mod entries;

use api::Route;

const ROUTES: &[Route] = &[
    Route::get("/api/integration/externalsources", |cx| catalogue::list(cx, None))
        .about("List the external sources")
        .gives_page("externalsources", "ExternalSource"),
    Route::get("/api/integration/externalsources/search/findByEntityType", |cx| {
        catalogue::list(cx, Some(cx.required_parameter("entityType")?))
    })
    .about("List the sources for an entity type")
    .requires(&["entityType"])
    .gives_page("externalsources", "ExternalSource"),
    Route::get("/api/integration/externalsources/{id}", |cx| cx.one(catalogue::load(cx)?))
        .about("Read an external source")
        .gives("ExternalSource"),
    Route::get("/api/integration/externalsources/{id}/entityTypes", |cx| cx.follow(catalogue::load(cx)?))
        .about("List the entity types that a source suits")
        .gives_page("entityTypes", "EntityType"),
    Route::get_streaming("/api/integration/externalsources/{id}/entries", |cx, _| Box::pin(entries::search(cx)))
        .about("Search a source")
        .requires(&["query"])
        .gives_page("externalSourceEntries", "ExternalSourceEntry"),
    Route::get_streaming("/api/integration/externalsources/{id}/entryValues/{*entry}", |cx, _| {
        Box::pin(entries::read(cx))
    })
    .about("Fetch one entry from a source")
    .gives("ExternalSourceEntry"),
    Route::get("/api/core/entitytypes/search/findAllByAuthorizedExternalSource", catalogue::importable_types)
        .about("List the entity types that you may submit from an external source")
        .gives_page("entitytypes", "EntityType"),
];

api::family!(ROUTES);
