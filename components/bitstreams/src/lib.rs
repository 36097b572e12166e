//! Files: their records and their bytes. Logos are here too, so that few components need the object stores.

mod archive;
mod download;
mod records;
mod upload;

use api::{Route, objects};
use model::Kind::{Bitstream, Bundle, Collection, Community};

const ROUTES: &[Route] = &[
    Route::get("/api/core/bundles/{id}/bitstreams", |cx| objects::link(cx, Bundle))
        .about("List a bundle's files")
        .gives_page("bitstreams", "Bitstream"),
    Route::post_streaming("/api/core/bundles/{id}/bitstreams", |cx, body| Box::pin(upload::to(cx, Bundle, body)))
        .about("Upload a file to a bundle")
        .body("File")
        .creates("Bitstream"),
    Route::get("/api/core/communities/{id}/logo", |cx| objects::link(cx, Community))
        .about("Read the record of a community's logo")
        .gives_or_nothing("Bitstream"),
    Route::post_streaming("/api/core/communities/{id}/logo", |cx, body| Box::pin(upload::to(cx, Community, body)))
        .about("Upload a community's logo")
        .body("File")
        .creates("Bitstream"),
    Route::get("/api/core/collections/{id}/logo", |cx| objects::link(cx, Collection))
        .about("Read the record of a collection's logo")
        .gives_or_nothing("Bitstream"),
    Route::post_streaming("/api/core/collections/{id}/logo", |cx, body| Box::pin(upload::to(cx, Collection, body)))
        .about("Upload a collection's logo")
        .body("File")
        .creates("Bitstream"),
    Route::get_streaming("/api/core/items/{id}/zip", |cx, _| Box::pin(archive::of_item(cx)))
        .about("Download the item's files that you may read, as one zip")
        .takes(&["bundleName"])
        .responds("Zip"),
    Route::patch("/api/core/bitstreams", records::delete_several)
        .about("Delete several files")
        .body("Patch")
        .gives_nothing(),
    Route::get("/api/core/bitstreams/search/byItemHandle", records::by_item_handle)
        .about("Find a file by its item's handle, and its name or number")
        .requires(&["handle"])
        .takes(&["filename", "sequence"])
        .gives_or_nothing("Bitstream"),
    Route::get("/api/core/bitstreams/{id}", |cx| objects::read(cx, Bitstream))
        .about("Read a file's record")
        .gives("Bitstream"),
    Route::patch("/api/core/bitstreams/{id}", |cx| objects::patch(cx, Bitstream))
        .about("Change a file's metadata")
        .takes(&["If-Match"])
        .body("Patch")
        .gives("Bitstream"),
    Route::delete("/api/core/bitstreams/{id}", |cx| objects::delete(cx, Bitstream))
        .about("Delete a file")
        .takes(&["If-Match"])
        .gives_nothing(),
    Route::get_streaming("/api/core/bitstreams/{id}/content", |cx, _| Box::pin(download::content(cx)))
        .about("Download a file")
        .takes(&["Range"])
        .responds("File"),
    Route::get("/api/core/bitstreams/{id}/bundle", |cx| objects::link(cx, Bitstream))
        .about("Read a file's bundle")
        .gives_or_nothing("Bundle"),
    Route::get("/api/core/bitstreams/{id}/format", |cx| objects::link(cx, Bitstream))
        .about("Read a file's format")
        .gives_or_nothing("BitstreamFormat"),
    Route::put("/api/core/bitstreams/{id}/format", records::set_format)
        .about("Set a file's format")
        .body("Uris")
        .gives("Bitstream"),
    Route::put("/api/core/bitstreams/{id}/bundle", records::move_file)
        .about("Move a file, and read its new bundle")
        .body("Uris")
        .gives("Bundle"),
    Route::get("/api/core/bitstreams/{id}/accessStatus", |cx| objects::link(cx, Bitstream))
        .about("Say whether the public may read a file")
        .gives("AccessStatus"),
    Route::get("/api/core/bitstreams/{id}/thumbnail", |cx| objects::link(cx, Bitstream))
        .about("Read the record of a file's thumbnail")
        .gives_or_nothing("Bitstream"),
];

api::family!(ROUTES);
