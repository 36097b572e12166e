//! Files: their records and their bytes. Logos are here too, so that few components need the object stores.

mod archive;
mod download;

mod records;
mod upload;

use api::{Route, objects};
use model::Kind::{Bitstream, Bundle, Collection, Community};

const ROUTES: &[Route] = &[
    Route::get("/api/core/bundles/{id}/bitstreams", |cx| objects::link(cx, Bundle)),
    Route::post_streaming("/api/core/bundles/{id}/bitstreams", |cx, body| Box::pin(upload::to(cx, Bundle, body)))
        .body("File")
        .gives("Object"),
    Route::get("/api/core/communities/{id}/logo", |cx| objects::link(cx, Community)),
    Route::post_streaming("/api/core/communities/{id}/logo", |cx, body| Box::pin(upload::to(cx, Community, body)))
        .body("File")
        .gives("Object"),
    Route::get("/api/core/collections/{id}/logo", |cx| objects::link(cx, Collection)),
    Route::post_streaming("/api/core/collections/{id}/logo", |cx, body| Box::pin(upload::to(cx, Collection, body)))
        .body("File")
        .gives("Object"),
    Route::get_streaming("/api/core/items/{id}/zip", |cx, _| Box::pin(archive::of_item(cx)))
        .about("Download the files that you may read, as one zip")
        .takes("bundleName")
        .gives("Zip"),
    Route::patch("/api/core/bitstreams", records::delete_several).about("Delete several files").gives("Nothing"),
    Route::get("/api/core/bitstreams/search/byItemHandle", records::by_item_handle).takes("handle! filename sequence"),
    Route::get("/api/core/bitstreams/{id}", |cx| objects::read(cx, Bitstream)),
    Route::patch("/api/core/bitstreams/{id}", |cx| objects::patch(cx, Bitstream)),
    Route::delete("/api/core/bitstreams/{id}", |cx| objects::delete(cx, Bitstream)),
    Route::get_streaming("/api/core/bitstreams/{id}/content", |cx, _| Box::pin(download::content(cx)))
        .about("Download the file")
        .takes("Range")
        .gives("Bytes"),
    Route::get("/api/core/bitstreams/{id}/bundle", |cx| objects::link(cx, Bitstream)),
    Route::get("/api/core/bitstreams/{id}/format", |cx| objects::link(cx, Bitstream)),
    Route::put("/api/core/bitstreams/{id}/format", records::set_format).body("Uris"),
    Route::put("/api/core/bitstreams/{id}/bundle", records::move_file).body("Uris"),
    Route::get("/api/core/bitstreams/{id}/accessStatus", |cx| objects::link(cx, Bitstream)),
    Route::get("/api/core/bitstreams/{id}/thumbnail", |cx| objects::link(cx, Bitstream)),
];

api::component!(ROUTES);
