//! People, groups, and requests by mail for an account or a password.

mod groups;
mod people;
mod registrations;

use api::{Context, Reply, Route, objects};
use model::{
    Kind::{self, Group, Person},
    Result,
};
use store::objects::lists::Filter;

const ROUTES: &[Route] = &[
    Route::get("/api/eperson/epersons", |cx| objects::list_for_site_admin(cx, Person, &[])),
    Route::post("/api/eperson/epersons", people::create).takes("token").body("Person").slow(),
    Route::get("/api/eperson/epersons/search/byEmail", people::by_email).takes("email!"),
    Route::get("/api/eperson/epersons/search/byMetadata", |cx| search(cx, Person, None)).takes("query!"),
    Route::get("/api/eperson/epersons/search/isNotMemberOf", |cx| search(cx, Person, Some("group")))
        .takes("query! group!"),
    Route::get("/api/eperson/epersons/{id}", |cx| objects::read(cx, Person)),
    Route::patch("/api/eperson/epersons/{id}", people::patch).slow(),
    Route::delete("/api/eperson/epersons/{id}", people::delete),
    Route::get("/api/eperson/epersons/{id}/groups", |cx| objects::link(cx, Person)),
    Route::get("/api/eperson/groups", |cx| objects::list_for_site_admin(cx, Group, &[])),
    Route::post("/api/eperson/groups", groups::create).body("Group"),
    Route::get("/api/eperson/groups/search/byMetadata", |cx| search(cx, Group, None)).takes("query!"),
    Route::get("/api/eperson/groups/search/isNotMemberOf", |cx| search(cx, Group, Some("group")))
        .takes("query! group!"),
    Route::get("/api/eperson/groups/{id}", |cx| objects::read(cx, Group)),
    Route::patch("/api/eperson/groups/{id}", groups::patch),
    Route::delete("/api/eperson/groups/{id}", |cx| objects::delete(cx, Group)),
    Route::get("/api/eperson/groups/{id}/epersons", |cx| objects::link(cx, Group)),
    Route::post("/api/eperson/groups/{id}/epersons", |cx| groups::add_members(cx, Person))
        .body("Uris")
        .gives("Nothing"),
    Route::delete("/api/eperson/groups/{id}/epersons/{member}", |cx| groups::remove_member(cx, Person)),
    Route::get("/api/eperson/groups/{id}/subgroups", |cx| objects::link(cx, Group)),
    Route::post("/api/eperson/groups/{id}/subgroups", |cx| groups::add_members(cx, Group))
        .body("Uris")
        .gives("Nothing"),
    Route::delete("/api/eperson/groups/{id}/subgroups/{member}", |cx| groups::remove_member(cx, Group)),
    Route::get("/api/eperson/groups/{id}/object", |cx| objects::link(cx, Group)),
    Route::post("/api/eperson/registrations", registrations::request)
        .about("Ask for an account or a new password by mail")
        .takes("accountRequestType!")
        .body("Registration")
        .gives("Nothing"),
    Route::unsupported("/api/eperson/registrations/{id}"),
    Route::get("/api/eperson/registrations/search/findByToken", registrations::by_token).takes("token!"),
];

api::component!(ROUTES);

/// `outside` is the parameter that names a group whose members are left out.
fn search(cx: &Context, kind: Kind, outside: Option<&str>) -> Result<Reply> {
    let query = Some(cx.sent_parameter("query")?).filter(|query| !query.trim().is_empty());
    let group = outside.map(|name| cx.required_uuid_parameter(name)).transpose()?;
    store::accounts::people::require_account_manager(&cx.db, &cx.actor)?;
    let group = group.map(|uuid| store::objects::identify(&cx.db, uuid)).transpose()?.flatten();
    let filters = query.map(Filter::Matching).into_iter().chain(group.map(|(id, _)| Filter::NotInGroup(id)));
    objects::list(cx, kind, &filters.collect::<Vec<_>>())
}
