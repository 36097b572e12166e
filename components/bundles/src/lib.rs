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
    Route::get("/api/core/bundles/{id}", |cx| objects::read(cx, Bundle)).about("Read a bundle").gives("Bundle"),
    Route::patch("/api/core/bundles/{id}", patch)
        .about("Change a bundle's metadata, or the order of its files")
        .takes(&["If-Match"])
        .body("Patch")
        .gives("Bundle"),
    Route::delete("/api/core/bundles/{id}", |cx| objects::delete(cx, Bundle))
        .about("Delete a bundle with its files")
        .takes(&["If-Match"])
        .gives_nothing(),
    Route::get("/api/core/bundles/{id}/item", |cx| objects::link(cx, Bundle))
        .about("Read a bundle's item")
        .gives_or_nothing("Item"),
    Route::get("/api/core/bundles/{id}/primaryBitstream", |cx| objects::link(cx, Bundle))
        .about("Read a bundle's primary file")
        .gives_or_nothing("Bitstream"),
    Route::post("/api/core/bundles/{id}/primaryBitstream", create_primary)
        .about("Give a bundle a primary file")
        .body("Uris")
        .creates("Bundle"),
    Route::put("/api/core/bundles/{id}/primaryBitstream", replace_primary)
        .about("Replace a bundle's primary file")
        .body("Uris")
        .gives("Bundle"),
    Route::delete("/api/core/bundles/{id}/primaryBitstream", clear_primary)
        .about("Leave a bundle with no primary file")
        .gives_nothing(),
];

api::family!(ROUTES);

/// Besides changing metadata, a patch can move a file to another place in the bundle.
fn patch(cx: &Context) -> Result<Reply> {
    objects::patch_together(cx, Bundle, &mut |tx, bundle, operations| {
        let mut moves = Vec::new();
        for operation in operations {
            if operation.op != Op::Move {
                return Err(operation.unsupported());
            }
            moves.push((place_in(operation.source()?)?, place_in(&operation.path)?));
        }
        bundles::move_files(tx, bundle, &moves)
    })
}

/// The number in a path such as `/_links/bitstreams/0/href`.
fn place_in(path: &str) -> Result<u64> {
    let invalid = || Error::bad_request(format!("{path} does not look like /_links/bitstreams/0/href"));
    let rest = path.strip_prefix("/_links/bitstreams/").ok_or_else(invalid)?;
    let number = rest.strip_suffix("/href").ok_or_else(invalid)?;
    number.parse().map_err(|_| invalid())
}

/// What a request does to a bundle's primary file.
#[derive(PartialEq)]
enum PrimaryChange {
    Create,
    Replace,
    Clear,
}

fn create_primary(cx: &Context) -> Result<Reply> {
    cx.created(change_primary(cx, PrimaryChange::Create)?)
}

fn replace_primary(cx: &Context) -> Result<Reply> {
    cx.one(change_primary(cx, PrimaryChange::Replace)?)
}

fn clear_primary(cx: &Context) -> Result<Reply> {
    change_primary(cx, PrimaryChange::Clear)?;
    Ok(Reply::no_content())
}

/// Makes the change, and gives the bundle as it then is.
fn change_primary(cx: &Context, change: PrimaryChange) -> Result<Object> {
    objects::change(cx, Bundle, may::Write, |tx, bundle| {
        let has_primary = bundles::has_primary(tx, &bundle)?;
        if has_primary && change == PrimaryChange::Create {
            return Err(Error::bad_request("The bundle already has a primary bitstream"));
        }
        if !has_primary && change != PrimaryChange::Create {
            return Err(Error::bad_request("The bundle has no primary bitstream"));
        }
        let file = if change == PrimaryChange::Clear { None } else { Some(cx.referent(cx.uri()?, Bitstream)?) };
        bundles::set_primary(tx, &bundle, file)?;
        store::objects::refreshed(tx, &cx.actor, &bundle)
    })
}
