//! Relationships between items, and their types.

mod changes;
mod searches;
mod types;

use api::{Context, Route};
use model::Result;
use store::entities::relationships::{self, Relationship, Side};

use crate::types::type_id;

const ROUTES: &[Route] = &[
    Route::get("/api/core/relationshiptypes", types::list)
        .about("List the relationship types")
        .gives_page("relationshiptypes", "RelationshipType"),
    Route::get("/api/core/relationshiptypes/search/byEntityType", types::by_entity_type)
        .about("List the relationship types of an entity type")
        .requires(&["type"])
        .gives_page("relationshiptypes", "RelationshipType"),
    Route::get("/api/core/relationshiptypes/{id}", |cx| cx.one(types::load(cx.number()?)?))
        .about("Read a relationship type")
        .gives("RelationshipType"),
    Route::get("/api/core/relationships", |cx| searches::list(cx, &[]))
        .about("List the relationships")
        .gives_page("relationships", "Relationship"),
    Route::post("/api/core/relationships", changes::create)
        .about("Relate two items")
        .requires(&["relationshipType"])
        .takes(&["leftwardValue", "rightwardValue"])
        .body("Uris")
        .creates("Relationship"),
    Route::get("/api/core/relationships/search/byLabel", searches::by_label)
        .about("List the relationships that have a label")
        .requires(&["label"])
        .takes(&["dso", "relatedEntityType"])
        .gives_page("relationships", "Relationship"),
    Route::get("/api/core/relationships/search/byItemsAndType", searches::by_items_and_type)
        .about("List the relationships of one type between an item and some others")
        .requires(&["typeId", "relationshipLabel", "focusItem", "relatedItem"])
        .gives_page("relationships", "Relationship"),
    Route::get("/api/core/relationships/{id}", |cx| cx.one(load(cx)?))
        .about("Read a relationship")
        .gives("Relationship"),
    Route::put("/api/core/relationships/{id}", changes::put)
        .about("Set a relationship's places and name variants")
        .body("Relationship")
        .gives("Relationship"),
    Route::delete("/api/core/relationships/{id}", changes::delete)
        .about("Delete a relationship")
        .takes(&["copyVirtualMetadata"])
        .gives_nothing(),
    Route::get("/api/core/relationships/{id}/relationshipType", |cx| cx.follow(load(cx)?))
        .about("Read a relationship's type")
        .gives_or_nothing("RelationshipType"),
    Route::put("/api/core/relationships/{id}/leftItem", |cx| changes::replace_item(cx, Side::Left))
        .about("Replace a relationship's left item")
        .body("Uris")
        .gives("Relationship"),
    Route::put("/api/core/relationships/{id}/rightItem", |cx| changes::replace_item(cx, Side::Right))
        .about("Replace a relationship's right item")
        .body("Uris")
        .gives("Relationship"),
];

api::family!(ROUTES);

fn load(cx: &Context) -> Result<Relationship> {
    relationships::load(&cx.db, &cx.actor, cx.number()?)
}
