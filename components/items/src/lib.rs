//! Items, and their identifiers.

mod changes;
mod identifiers;
mod placement;
mod templates;

use api::{Route, objects};
use model::{Error, Kind::Item};
use store::{Need, objects::lists::Filter};

use crate::templates::unless_template;

const ROUTES: &[Route] = &[
    Route::get("/api/core/items", |cx| objects::list_for_site_admin(cx, Item, &[Filter::Archived]))
        .about("List the archived items")
        .gives_page("items", "Item"),
    Route::get("/api/core/items/search/findEditAuthorized", |cx| {
        objects::list_permitted_to_login(cx, Item, Need::Write)
    })
    .about("List the items that you may edit")
    .takes(&["query"])
    .gives_page("items", "Item"),
    Route::post_streaming("/api/core/items", |cx, body| Box::pin(changes::create(cx, body)))
        .about("Archive an item at once, with no submission or review")
        .requires(&["owningCollection"])
        .body("Item")
        .creates("Item"),
    Route::get("/api/core/items/{id}", |cx| {
        objects::read(cx, Item).or_else(|error| unless_template(cx, error, Error::BadRequest))
    })
    .about("Read an item")
    .gives("Item"),
    Route::put("/api/core/items/{id}", |cx| objects::put(cx, Item))
        .about("Replace an item's metadata")
        .takes(&["If-Match"])
        .body("Described")
        .gives("Item"),
    Route::patch("/api/core/items/{id}", changes::patch)
        .about("Change an item's metadata, or withdraw, reinstate or hide it")
        .takes(&["If-Match"])
        .body("Patch")
        .gives("Item"),
    Route::delete("/api/core/items/{id}", changes::delete)
        .about("Delete an item")
        .takes(&["copyVirtualMetadata", "If-Match"])
        .gives_nothing(),
    Route::get("/api/core/items/{id}/bundles", |cx| objects::link(cx, Item))
        .about("List an item's bundles")
        .gives_page("bundles", "Bundle"),
    Route::post("/api/core/items/{id}/bundles", changes::create_bundle)
        .about("Add a bundle to an item")
        .body("Bundle")
        .creates("Bundle"),
    Route::get("/api/core/items/{id}/owningCollection", |cx| objects::link(cx, Item))
        .about("Read the collection that owns an item")
        .gives_or_nothing("Collection"),
    Route::put("/api/core/items/{id}/owningCollection", placement::move_item)
        .about("Move an item, and read its new collection")
        .takes(&["inheritPolicies"])
        .body("Uris")
        .gives("Collection"),
    Route::get("/api/core/items/{id}/mappedCollections", |cx| objects::link(cx, Item))
        .about("List the collections that an item is mapped to")
        .gives_page("mappedCollections", "Collection"),
    Route::post("/api/core/items/{id}/mappedCollections", |cx| placement::set_mapped(cx, || cx.uris(), true))
        .about("Map an item to collections")
        .body("Uris")
        .gives_nothing(),
    Route::delete("/api/core/items/{id}/mappedCollections/{collection}", |cx| {
        placement::set_mapped(cx, || Ok(vec![cx.path_parameter("collection")]), false)
    })
    .about("End an item's mapping to a collection")
    .gives_nothing(),
    Route::get("/api/core/items/{id}/templateItemOf", templates::collection_of)
        .about("Read the collection whose template this is")
        .gives_or_nothing("Collection"),
    Route::get("/api/core/items/{id}/accessStatus", |cx| objects::link(cx, Item))
        .about("Say whether the public may read an item's main file")
        .gives("AccessStatus"),
    Route::get("/api/core/items/{id}/identifiers", |cx| objects::link(cx, Item))
        .about("Read an item's handle and DOI")
        .gives("Identifiers"),
    Route::get("/api/core/items/{id}/relationships", |cx| objects::link(cx, Item))
        .about("List an item's relationships")
        .gives_page("relationships", "Relationship"),
    Route::get("/api/core/items/{id}/submitter", |cx| objects::link(cx, Item))
        .about("Read an item's submitter")
        .gives_or_nothing("EPerson"),
    Route::get("/api/core/items/{id}/thumbnail", |cx| objects::link(cx, Item))
        .about("Read the record of an item's thumbnail")
        .gives_or_nothing("Bitstream"),
    Route::get("/api/core/items/{id}/version", |cx| objects::link(cx, Item))
        .about("Read the version that an item is")
        .gives_or_nothing("Version"),
    Route::post("/api/pid/identifiers", identifiers::mint)
        .about("Give an item a DOI")
        .requires(&["type"])
        .body("Uris")
        .creates("Identifier"),
    Route::get("/api/pid/identifiers/search/findByItem", identifiers::by_item)
        .about("List an item's handle and DOI")
        .requires(&["uuid"])
        .gives_page("identifiers", "Identifier"),
];

api::family!(ROUTES);
