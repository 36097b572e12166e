//! The registries of metadata schemas, metadata fields, bitstream formats and entity types.
//! Anyone reads them, and site administrators change them.

mod entity_types;
mod fields;
mod formats;
mod schemas;

use api::{Context, Route, etag, hal::Represent};
use model::{Error, Result};
use store::{Db, SiteAdmin, Tx};

const ROUTES: &[Route] = &[
    Route::get("/api/core/metadataschemas", schemas::list)
        .about("List the metadata schemas")
        .gives_page("metadataschemas", "MetadataSchema"),
    Route::post("/api/core/metadataschemas", schemas::create)
        .about("Register a metadata schema")
        .body("Schema")
        .creates("MetadataSchema"),
    Route::get("/api/core/metadataschemas/{id}", schemas::read).about("Read a metadata schema").gives("MetadataSchema"),
    Route::put("/api/core/metadataschemas/{id}", schemas::put)
        .about("Replace a metadata schema")
        .body("Schema")
        .gives("MetadataSchema"),
    Route::delete("/api/core/metadataschemas/{id}", schemas::delete).about("Delete a metadata schema").gives_nothing(),
    Route::get("/api/core/metadatafields", fields::list)
        .about("List the metadata fields")
        .gives_page("metadatafields", "MetadataField"),
    Route::post("/api/core/metadatafields", fields::create)
        .about("Register a metadata field")
        .requires(&["schemaId"])
        .body("Field")
        .creates("MetadataField"),
    Route::get("/api/core/metadatafields/search/bySchema", fields::by_schema)
        .about("List a schema's fields")
        .requires(&["schema"])
        .gives_page("metadatafields", "MetadataField"),
    Route::get("/api/core/metadatafields/search/byFieldName", fields::by_name)
        .about("Search for fields by name")
        .takes(&["schema", "element", "qualifier", "exactName", "query"])
        .gives_page("metadatafields", "MetadataField"),
    Route::get("/api/core/metadatafields/{id}", fields::read).about("Read a metadata field").gives("MetadataField"),
    Route::put("/api/core/metadatafields/{id}", fields::put)
        .about("Replace a metadata field")
        .body("Field")
        .gives("MetadataField"),
    Route::delete("/api/core/metadatafields/{id}", fields::delete).about("Delete a metadata field").gives_nothing(),
    Route::get("/api/core/metadatafields/{id}/schema", fields::schema)
        .about("Read a field's schema")
        .gives("MetadataSchema"),
    Route::get("/api/core/bitstreamformats", formats::list)
        .about("List the file formats")
        .gives_page("bitstreamformats", "BitstreamFormat"),
    Route::post("/api/core/bitstreamformats", formats::create)
        .about("Register a file format")
        .body("Format")
        .creates("BitstreamFormat"),
    Route::get("/api/core/bitstreamformats/{id}", formats::read).about("Read a file format").gives("BitstreamFormat"),
    Route::put("/api/core/bitstreamformats/{id}", formats::put)
        .about("Replace a file format")
        .body("Format")
        .gives("BitstreamFormat"),
    Route::delete("/api/core/bitstreamformats/{id}", formats::delete).about("Delete a file format").gives_nothing(),
    Route::get("/api/core/entitytypes", entity_types::list)
        .about("List the entity types")
        .gives_page("entitytypes", "EntityType"),
    Route::get("/api/core/entitytypes/search/findAllByAuthorizedCollection", entity_types::submittable)
        .about("List the entity types that you may submit")
        .gives_page("entitytypes", "EntityType"),
    Route::get("/api/core/entitytypes/{id}", |cx| cx.one(entity_types::load(cx)?))
        .about("Read an entity type")
        .gives("EntityType"),
    Route::get("/api/core/entitytypes/{id}/relationshiptypes", |cx| cx.follow(entity_types::load(cx)?))
        .about("List the relationship types of an entity type")
        .gives_page("relationshiptypes", "RelationshipType"),
    Route::get("/api/core/entitytypes/label/{label}", entity_types::by_label)
        .about("Read an entity type by its label")
        .gives("EntityType"),
];

api::family!(ROUTES);

/// Runs a change to the entry at the path's `{id}`, after the permission and `If-Match` checks.
fn change<Id: From<i64>, E: Represent, T>(
    cx: &Context,
    load: fn(&Db, Id) -> Result<E>,
    change: impl FnOnce(&Tx, SiteAdmin, &E) -> Result<T>,
) -> Result<T> {
    let admin = cx.actor.require_site_admin()?;
    cx.db.write(|tx| {
        let entry = load(tx, cx.number()?)?;
        etag::require_match(cx, entry.revision())?;
        change(tx, admin, &entry)
    })
}

/// A body may leave its id out, but may not name another.
fn require_same_id<Id: PartialEq>(sent: Option<Id>, stored: Id) -> Result<()> {
    if sent.is_some_and(|sent| sent != stored) {
        return Err(Error::unprocessable("The id in the body is not the id in the path"));
    }
    Ok(())
}
