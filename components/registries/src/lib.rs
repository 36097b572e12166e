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
    Route::get("/api/core/metadataschemas", schemas::list),
    Route::post("/api/core/metadataschemas", schemas::create).body("Schema"),
    Route::get("/api/core/metadataschemas/{id}", schemas::read),
    Route::put("/api/core/metadataschemas/{id}", schemas::put).body("Schema"),
    Route::delete("/api/core/metadataschemas/{id}", schemas::delete),
    Route::get("/api/core/metadatafields", fields::list),
    Route::post("/api/core/metadatafields", fields::create).takes("schemaId!").body("Field"),
    Route::get("/api/core/metadatafields/search/bySchema", fields::by_schema).takes("schema!"),
    Route::get("/api/core/metadatafields/search/byFieldName", fields::by_name)
        .takes("schema element qualifier exactName query"),
    Route::get("/api/core/metadatafields/{id}", fields::read),
    Route::put("/api/core/metadatafields/{id}", fields::put).body("Field"),
    Route::delete("/api/core/metadatafields/{id}", fields::delete),
    Route::get("/api/core/metadatafields/{id}/schema", fields::schema),
    Route::get("/api/core/bitstreamformats", formats::list),
    Route::post("/api/core/bitstreamformats", formats::create).body("Format"),
    Route::get("/api/core/bitstreamformats/{id}", formats::read),
    Route::put("/api/core/bitstreamformats/{id}", formats::put).body("Format"),
    Route::delete("/api/core/bitstreamformats/{id}", formats::delete),
    Route::get("/api/core/entitytypes", entity_types::list),
    Route::get("/api/core/entitytypes/search/findAllByAuthorizedCollection", entity_types::submittable),
    Route::get("/api/core/entitytypes/{id}", |cx| cx.one(entity_types::load(cx)?)),
    Route::get("/api/core/entitytypes/{id}/relationshiptypes", |cx| cx.follow(entity_types::load(cx)?)),
    Route::get("/api/core/entitytypes/label/{label}", entity_types::by_label).about("Read an entity type by its label"),
];

api::component!(ROUTES);

/// Runs a change to the entry at the path's `{id}`, after the permission and `If-Match` checks.
fn change<E: Represent, T>(
    cx: &Context,
    load: fn(&Db, i64) -> Result<E>,
    change: impl FnOnce(&Tx, SiteAdmin, &E) -> Result<T>,
) -> Result<T> {
    let admin = cx.actor.require_site_admin()?;
    cx.db.write(|tx| {
        let entry = load(tx, cx.number()?)?;
        etag::require_match(cx, entry.revision())?;
        change(tx, admin, &entry)
    })
}

fn require_same_id(sent: Option<i64>, stored: i64) -> Result<()> {
    if sent.is_some_and(|sent| sent != stored) {
        return Err(Error::unprocessable("The id in the body is not the id in the path"));
    }
    Ok(())
}
