//! Resource policies, what they let someone do, and the trail of what was done.

mod audit;
mod authorizations;
mod features;
mod policies;

use api::Route;
use model::Kind::{Group, Person};

const ROUTES: &[Route] = &[
    Route::post("/api/authz/resourcepolicies", policies::create)
        .about("Give a person or a group a right on an object")
        .requires(&["resource"])
        .takes(&["eperson", "group"])
        .body("Policy")
        .creates("ResourcePolicy"),
    Route::get("/api/authz/resourcepolicies/search/resource", policies::of_resource)
        .about("List an object's policies")
        .requires(&["uuid"])
        .takes(&["action"])
        .gives_page("resourcepolicies", "ResourcePolicy"),
    Route::get("/api/authz/resourcepolicies/search/eperson", |cx| policies::of_principal(cx, Person))
        .about("List a person's policies")
        .requires(&["uuid"])
        .takes(&["resource"])
        .gives_page("resourcepolicies", "ResourcePolicy"),
    Route::get("/api/authz/resourcepolicies/search/group", |cx| policies::of_principal(cx, Group))
        .about("List a group's policies")
        .requires(&["uuid"])
        .takes(&["resource"])
        .gives_page("resourcepolicies", "ResourcePolicy"),
    Route::get("/api/authz/resourcepolicies/{id}", policies::read).about("Read a policy").gives("ResourcePolicy"),
    Route::patch("/api/authz/resourcepolicies/{id}", policies::patch)
        .about("Change a policy's terms")
        .body("Patch")
        .gives("ResourcePolicy"),
    Route::delete("/api/authz/resourcepolicies/{id}", policies::delete).about("Delete a policy").gives_nothing(),
    Route::get("/api/authz/resourcepolicies/{id}/eperson", policies::link)
        .about("Read the person whom a policy is for")
        .gives_or_nothing("EPerson"),
    Route::get("/api/authz/resourcepolicies/{id}/group", policies::link)
        .about("Read the group that a policy is for")
        .gives_or_nothing("Group"),
    Route::get("/api/authz/resourcepolicies/{id}/resource", policies::link)
        .about("Read the object that a policy is on")
        .gives_or_nothing("AnyObject"),
    Route::put("/api/authz/resourcepolicies/{id}/eperson", |cx| policies::replace_principal(cx, Person))
        .about("Give a policy to another person")
        .body("Uris")
        .gives_nothing(),
    Route::put("/api/authz/resourcepolicies/{id}/group", |cx| policies::replace_principal(cx, Group))
        .about("Give a policy to another group")
        .body("Uris")
        .gives_nothing(),
    Route::get("/api/authz/features", features::list).about("List the features").gives_page("features", "Feature"),
    Route::get("/api/authz/features/search/resourcetype", features::by_resource_type)
        .about("List the features of one type of object")
        .requires(&["type"])
        .gives_page("features", "Feature"),
    Route::get("/api/authz/features/{id}", features::read).about("Read a feature").gives("Feature"),
    Route::unsupported("/api/authz/authorizations"),
    Route::get("/api/authz/authorizations/search/object", authorizations::on_object)
        .about("List the features that someone has on an object")
        .requires(&["uri"])
        .takes(&["eperson", "feature"])
        .gives_page("authorizations", "Authorization"),
    Route::get("/api/authz/authorizations/search/objects", authorizations::on_objects)
        .about("List the features that someone has on several objects")
        .requires(&["uuids", "type"])
        .takes(&["eperson", "feature"])
        .gives_page("authorizations", "Authorization"),
    Route::get("/api/authz/authorizations/{id}", |cx| cx.one(authorizations::load(cx)?))
        .about("Read an authorization")
        .gives("Authorization"),
    Route::get("/api/authz/authorizations/{id}/eperson", |cx| cx.follow(authorizations::load(cx)?))
        .about("Read the person who has an authorization")
        .gives_or_nothing("EPerson"),
    Route::get("/api/authz/authorizations/{id}/feature", |cx| cx.follow(authorizations::load(cx)?))
        .about("Read an authorization's feature")
        .gives("Feature"),
    Route::get("/api/authz/authorizations/{id}/object", |cx| cx.follow(authorizations::load(cx)?))
        .about("Read the object of an authorization")
        .gives_or_nothing("AuthorizedObject"),
    Route::get("/api/audit/entries/search/byObject", audit::of_object)
        .about("List the changes to an object and its parts, the latest first")
        .requires(&["uuid"])
        .gives_page("entries", "AuditEntry"),
    Route::get("/api/audit/entries/{id}", audit::read).about("Read an entry of the audit trail").gives("AuditEntry"),
];

api::family!(ROUTES);
