//! Resumable uploads by tus 1.0, into a bundle or a draft.

mod declared;
mod headers;
mod progress;
mod receiver;
mod target;
mod tus;

use api::{Hooks, Route};

// tus clients know no CSRF token. These routes need a login's token in a header, which no browser adds by itself.
const ROUTES: &[Route] = &[
    Route::options("/api/uploads", tus::capabilities).about("Say which parts of tus are offered").gives_nothing(),
    Route::post_streaming("/api/uploads", |cx, _| Box::pin(tus::create(cx)))
        .about("Begin a resumable upload")
        .requires(&["Tus-Resumable", "Upload-Length", "Upload-Metadata"])
        .takes(&["bundle", "workspaceitem"])
        .creates("Upload")
        .without_csrf(),
    Route::get("/api/uploads/{id}", tus::read)
        .about("Say how far an upload is, and which file it became. A tus client uses HEAD")
        .gives("Upload"),
    Route::patch_streaming("/api/uploads/{id}", |cx, body| Box::pin(tus::append(cx, body)))
        .about("Send the next piece of an upload")
        .requires(&["Tus-Resumable", "Upload-Offset"])
        .takes(&["Upload-Checksum"])
        .body("Piece")
        .gives_nothing()
        .without_csrf(),
    Route::delete("/api/uploads/{id}", tus::terminate)
        .about("Abandon an upload")
        .requires(&["Tus-Resumable"])
        .gives_nothing()
        .without_csrf(),
];

api::family!(ROUTES, Hooks { prepare: headers::override_method, finish: headers::finish, ..Hooks::API });
