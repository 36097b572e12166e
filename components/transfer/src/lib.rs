//! Bulk import and export, fixity checks, the trash, erasures, and recovering an account.
//! All of it is for site administrators.

mod accounts;
mod contents;
mod erasure;
mod export;
mod fixity;
mod handle_urls;
mod import;
mod mentions;
mod reading;
mod request;
mod settings;
mod trash;

use api::Route;

use crate::request::{after, list};

const ROUTES: &[Route] = &[
    Route::get("/api/transfer", export::summary).about("Count the objects").gives_json("TransferSummary"),
    Route::get("/api/transfer/changes", export::changes)
        .about("Read records in the order of their last change")
        .takes(&["after"])
        .gives_json("ChangedRecords"),
    Route::get("/api/transfer/items", export::items)
        .about("Read the records of items")
        .takes(&["within", "withdrawn", "after"])
        .gives_json("ItemRecords"),
    Route::get("/api/transfer/origins", export::origins)
        .about("List the objects that were imported from a source")
        .requires(&["source"])
        .takes(&["after"])
        .gives_json("Origins"),
    Route::post_streaming("/api/transfer/records", |cx, body| Box::pin(import::records(cx, body)))
        .about("Store records")
        .requires(&["source"])
        .takes(&["overwrite", "purpose"])
        .body("Records")
        .gives_json("Outcomes"),
    Route::get("/api/transfer/records/{id}", export::current).about("Read one record").gives_json("CurrentRecord"),
    Route::put_streaming("/api/transfer/pieces/{id}", |cx, body| Box::pin(import::piece(cx, body)))
        .about("Send a piece of a large record or edit ahead")
        .requires(&["pieceNumber"])
        .body("Piece")
        .gives_nothing(),
    Route::post_streaming("/api/transfer/presence", |cx, body| Box::pin(import::presence(cx, body)))
        .about("Say which of these objects are here")
        .requires(&["source"])
        .body("Uuids")
        .gives_json("Presences"),
    Route::get("/api/transfer/settings", settings::read)
        .about("Read the variables that are no secrets, and the config files")
        .gives_json("SiteSettings"),
    Route::post_streaming("/api/transfer/edits", |cx, body| Box::pin(import::edits(cx, body)))
        .about("Apply edits to items")
        .takes(&["dryRun"])
        .body("Edits")
        .gives_json("Outcomes"),
    Route::post_streaming("/api/transfer/contents/missing", |cx, body| Box::pin(contents::missing(cx, body)))
        .about("Say which of these file contents are not stored here")
        .body("Contents")
        .gives_json("Contents"),
    Route::get_streaming("/api/transfer/contents/{id}", |cx, _| Box::pin(contents::read(cx)))
        .about("Download the content of a file")
        .responds("Content"),
    Route::put_streaming("/api/transfer/contents/{id}", |cx, body| Box::pin(contents::write(cx, body)))
        .about("Upload the content of a file")
        .requires(&["md5"])
        .takes(&["sha256"])
        .body("Bytes")
        .gives_nothing(),
    Route::get("/api/transfer/audit", export::audit_trail)
        .about("Read the whole audit trail, a page at a time")
        .takes(&["after"])
        .gives_json("AuditTrail"),
    Route::post_streaming("/api/transfer/audit", |cx, body| Box::pin(import::audit_trail(cx, body)))
        .about("Restore entries of the audit trail")
        .body("Trail")
        .gives_nothing(),
    Route::get("/api/transfer/damage", fixity::damage).about("List the damaged files").gives_json("DamagedContents"),
    Route::post_streaming("/api/transfer/checks", |cx, _| Box::pin(fixity::check_some(cx)))
        .about("Check the next files against their checksums")
        .takes(&["after", "inSteps"])
        .gives_json("FixityChecks"),
    Route::post("/api/transfer/handleurls", handle_urls::rewrite)
        .about("Rewrite the handle URLs that the next few records have stored")
        .takes(&["oldUrl", "after", "dryRun"])
        .gives_json("RewrittenHandleUrls"),
    Route::post("/api/transfer/accounts", accounts::set_up)
        .about("Set a password, or make an administrator")
        .body("Account")
        .gives_json("AccountSetUp"),
    Route::get("/api/system/trash", trash::list)
        .about("List what was deleted and can be restored")
        .takes(&["type", "query"])
        .gives_page("entries", "TrashEntry"),
    Route::get("/api/system/trash/{id}", trash::read).about("Read an entry of the trash").gives("TrashEntry"),
    Route::delete("/api/system/trash/{id}", trash::discard).about("Let an entry expire now").gives_nothing(),
    Route::post_streaming("/api/system/trash/{id}/restore", |cx, _| Box::pin(trash::restore(cx)))
        .about("Bring back what was deleted")
        .takes(&["wait"])
        .responds("Restoration"),
    Route::post_streaming("/api/system/erasures", |cx, body| Box::pin(erasure::erase(cx, body)))
        .about("Erase an object for good, from the trash, the audit trail and the disk too")
        .takes(&["wait"])
        .body("Erasure")
        .responds("Erasure"),
    Route::post_streaming("/api/system/jobs/fixity/run", |cx, _| Box::pin(fixity::run(cx)))
        .about("Check some of the files that are due")
        .responds("JobSteps")
        .without_csrf(),
];

api::family!(ROUTES);
