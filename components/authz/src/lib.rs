//! Resource policies, what they let someone do, and the trail of what was done.

mod audit;
mod authorizations;
mod features;
mod policies;

use api::Route;
use model::Kind::{Group, Person};

const ROUTES: &[Route] = &[
    Route::post("/api/authz/resourcepolicies", policies::create).takes("resource! eperson group").body("Policy"),
    Route::get("/api/authz/resourcepolicies/search/resource", policies::of_resource).takes("uuid! action"),
    Route::get("/api/authz/resourcepolicies/search/eperson", |cx| policies::of_principal(cx, Person))
        .takes("uuid! resource"),
    Route::get("/api/authz/resourcepolicies/search/group", |cx| policies::of_principal(cx, Group))
        .takes("uuid! resource"),
    Route::get("/api/authz/resourcepolicies/{id}", policies::read),
    Route::patch("/api/authz/resourcepolicies/{id}", policies::patch),
    Route::delete("/api/authz/resourcepolicies/{id}", policies::delete),
    Route::get("/api/authz/resourcepolicies/{id}/eperson", policies::link),
    Route::get("/api/authz/resourcepolicies/{id}/group", policies::link),
    Route::get("/api/authz/resourcepolicies/{id}/resource", policies::link),
    Route::put("/api/authz/resourcepolicies/{id}/eperson", |cx| policies::replace_principal(cx, Person)).body("Uris"),
    Route::put("/api/authz/resourcepolicies/{id}/group", |cx| policies::replace_principal(cx, Group)).body("Uris"),
    Route::get("/api/authz/features", features::list),
    Route::get("/api/authz/features/search/resourcetype", features::by_resource_type).takes("type!"),
    Route::get("/api/authz/features/{id}", features::read),
    Route::unsupported("/api/authz/authorizations"),
    Route::get("/api/authz/authorizations/search/object", authorizations::on_object).takes("uri! eperson feature"),
    Route::get("/api/authz/authorizations/search/objects", authorizations::on_objects)
        .takes("uuids! type! eperson feature"),
    Route::get("/api/authz/authorizations/{id}", |cx| cx.one(authorizations::load(cx)?)),
    Route::get("/api/authz/authorizations/{id}/eperson", |cx| cx.follow(authorizations::load(cx)?)),
    Route::get("/api/authz/authorizations/{id}/feature", |cx| cx.follow(authorizations::load(cx)?)),
    Route::get("/api/authz/authorizations/{id}/object", |cx| cx.follow(authorizations::load(cx)?)),
    Route::get("/api/audit/entries/search/byObject", audit::of_object)
        .about("List the changes to an object and its parts, the latest first")
        .takes("uuid!"),
    Route::get("/api/audit/entries/{id}", audit::read),
];

api::component!(ROUTES);
