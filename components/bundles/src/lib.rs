//! Bundles. Their list of files, and uploads to it, are in the `bitstreams` component.

use api::{Context, Reply, Route, objects};
use model::{
    Error,
    Kind::{Bitstream, Bundle},
    Result,
    patch::Op,
};
use store::{Object, files::bundles, may};

const ROUTES: &[Route] = &[
    Route::unsupported("/api/core/bundles"),
    Route::get("/api/core/bundles/{id}", |cx| objects::read(cx, Bundle)),
    Route::patch("/api/core/bundles/{id}", patch),
    Route::delete("/api/core/bundles/{id}", |cx| objects::delete(cx, Bundle)),
    Route::get("/api/core/bundles/{id}/item", |cx| objects::link(cx, Bundle)),
    Route::get("/api/core/bundles/{id}/primaryBitstream", |cx| objects::link(cx, Bundle)),
    Route::post("/api/core/bundles/{id}/primaryBitstream", |cx| cx.created(change_primary(cx, Primary::Create)?))
        .body("Uris"),
    Route::put("/api/core/bundles/{id}/primaryBitstream", |cx| cx.one(change_primary(cx, Primary::Replace)?))
        .body("Uris"),
    Route::delete("/api/core/bundles/{id}/primaryBitstream", clear_primary),
];

api::component!(ROUTES);

fn patch(cx: &Context) -> Result<Reply> {
    objects::patch_with(cx, Bundle, |tx, bundle, operation| {
        let place = |path: &str| {
            let place =
                path.strip_prefix("/_links/bitstreams/").and_then(|rest| rest.strip_suffix("/href")?.parse().ok());
            place.ok_or_else(|| Error::bad_request(format!("{path} does not look like /_links/bitstreams/0/href")))
        };
        match operation.op {
            Op::Move => bundles::move_file(tx, bundle, place(operation.source()?)?, place(&operation.path)?),
            _ => Err(operation.unsupported()),
        }
    })
}

#[derive(PartialEq)]
enum Primary {
    Create,
    Replace,
    Clear,
}

fn change_primary(cx: &Context, change: Primary) -> Result<Object> {
    objects::change(cx, Bundle, may::Write, |tx, bundle| {
        match (bundles::has_primary(tx, &bundle)?, &change) {
            (true, Primary::Create) => return Err(Error::bad_request("The bundle already has a primary bitstream")),
            (false, Primary::Replace | Primary::Clear) => {
                return Err(Error::bad_request("The bundle has no primary bitstream"));
            }
            _ => {}
        }
        let file = if change == Primary::Clear { None } else { Some(cx.referent(cx.uri()?, Bitstream)?) };
        bundles::set_primary(tx, &bundle, file)?;
        store::objects::refreshed(tx, &cx.actor, &bundle)
    })
}

fn clear_primary(cx: &Context) -> Result<Reply> {
    change_primary(cx, Primary::Clear).map(|_| Reply::no_content())
}
