//! People, groups, and requests by mail for an account or a password.

mod groups;
mod people;
mod registrations;

use api::{Context, Reply, Route, objects};
use model::{
    Kind::{self, Group, Person},
    Result,
};
use store::objects::{Identified, lists::Filter};

const ROUTES: &[Route] = &[
    Route::get("/api/eperson/epersons", |cx| objects::list_for_site_admin(cx, Person, &[]))
        .about("List the people")
        .gives_page("epersons", "EPerson"),
    Route::post("/api/eperson/epersons", people::create)
        .about("Create an account, as an administrator or with a token from a mail")
        .takes(&["token"])
        .body("Person")
        .creates("EPerson")
        .slow(),
    Route::get("/api/eperson/epersons/search/byEmail", people::by_email)
        .about("Find a person by email address")
        .requires(&["email"])
        .gives_or_nothing("EPerson"),
    Route::get("/api/eperson/epersons/search/byMetadata", |cx| search(cx, Person, Among::All))
        .about("Search for people")
        .requires(&["query"])
        .gives_page("epersons", "EPerson"),
    Route::get("/api/eperson/epersons/search/isNotMemberOf", |cx| search(cx, Person, Among::NonMembers))
        .about("Search for people who are not in a group")
        .requires(&["query", "group"])
        .gives_page("epersons", "EPerson"),
    Route::get("/api/eperson/epersons/{id}", |cx| objects::read(cx, Person))
        .about("Read a person's account")
        .gives("EPerson"),
    Route::patch("/api/eperson/epersons/{id}", people::patch)
        .about("Change an account, or its password")
        .takes(&["If-Match"])
        .body("Patch")
        .gives("EPerson")
        .slow(),
    Route::delete("/api/eperson/epersons/{id}", people::delete)
        .about("Delete an account")
        .takes(&["If-Match"])
        .gives_nothing(),
    Route::get("/api/eperson/epersons/{id}/groups", |cx| objects::link(cx, Person))
        .about("List a person's groups")
        .gives_page("groups", "Group"),
    Route::get("/api/eperson/groups", |cx| objects::list_for_site_admin(cx, Group, &[]))
        .about("List the groups")
        .gives_page("groups", "Group"),
    Route::post("/api/eperson/groups", groups::create).about("Create a group").body("Group").creates("Group"),
    Route::get("/api/eperson/groups/search/byMetadata", |cx| search(cx, Group, Among::All))
        .about("Search for groups")
        .requires(&["query"])
        .gives_page("groups", "Group"),
    Route::get("/api/eperson/groups/search/isNotMemberOf", |cx| search(cx, Group, Among::NonMembers))
        .about("Search for groups that are not in a group")
        .requires(&["query", "group"])
        .gives_page("groups", "Group"),
    Route::get("/api/eperson/groups/{id}", |cx| objects::read(cx, Group)).about("Read a group").gives("Group"),
    Route::patch("/api/eperson/groups/{id}", groups::patch)
        .about("Change a group's name or metadata")
        .takes(&["If-Match"])
        .body("Patch")
        .gives("Group"),
    Route::delete("/api/eperson/groups/{id}", |cx| objects::delete(cx, Group))
        .about("Delete a group")
        .takes(&["If-Match"])
        .gives_nothing(),
    Route::get("/api/eperson/groups/{id}/epersons", |cx| objects::link(cx, Group))
        .about("List the people in a group")
        .gives_page("epersons", "EPerson"),
    Route::post("/api/eperson/groups/{id}/epersons", |cx| groups::add_members(cx, Person))
        .about("Add people to a group")
        .body("Uris")
        .gives_nothing(),
    Route::delete("/api/eperson/groups/{id}/epersons/{member}", |cx| groups::remove_member(cx, Person))
        .about("Remove a person from a group")
        .gives_nothing(),
    Route::get("/api/eperson/groups/{id}/subgroups", |cx| objects::link(cx, Group))
        .about("List a group's subgroups")
        .gives_page("subgroups", "Group"),
    Route::post("/api/eperson/groups/{id}/subgroups", |cx| groups::add_members(cx, Group))
        .about("Add subgroups to a group")
        .body("Uris")
        .gives_nothing(),
    Route::delete("/api/eperson/groups/{id}/subgroups/{member}", |cx| groups::remove_member(cx, Group))
        .about("Remove a subgroup from a group")
        .gives_nothing(),
    Route::get("/api/eperson/groups/{id}/object", |cx| objects::link(cx, Group))
        .about("Read the community or collection in which a group has a role")
        .gives_or_nothing("Container"),
    Route::post("/api/eperson/registrations", registrations::request)
        .about("Ask for an account or a new password by mail")
        .requires(&["accountRequestType"])
        .body("Registration")
        .responds("Queued"),
    Route::unsupported("/api/eperson/registrations/{id}"),
    Route::get("/api/eperson/registrations/search/findByToken", registrations::by_token)
        .about("Find a registration by the token from its mail")
        .requires(&["token"])
        .gives("Registration"),
];

api::family!(ROUTES);

/// Which people or groups a search looks at.
enum Among {
    All,
    /// Those who are not members of the group that the parameter `group` names.
    NonMembers,
}

/// Searches for people or groups. An empty query matches all.
fn search(cx: &Context, kind: Kind, among: Among) -> Result<Reply> {
    let query = cx.sent_parameter("query")?;
    let group = match among {
        Among::All => None,
        Among::NonMembers => Some(cx.required_uuid_parameter("group")?),
    };
    store::accounts::people::require_account_manager(&cx.db, &cx.actor)?;

    let mut filters = Vec::new();
    if !query.trim().is_empty() {
        filters.push(Filter::Matching(query));
    }
    if let Some(uuid) = group {
        let Some(Identified { id, kind: Group }) = store::objects::identify(&cx.db, uuid)? else {
            return Err(model::Error::bad_request(format!("There is no group {uuid}")));
        };
        filters.push(Filter::NotInGroup(id));
    }
    objects::list(cx, kind, &filters)
}
