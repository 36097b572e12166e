//! Collections and their item templates. Logos are in the `bitstreams` component.

mod default_access;
mod harvester;
mod submittable;
mod templates;

use api::{
    Context, Reply, Route,
    objects::{self, Described, list_permitted_to_login as permitted},
    roles, settings,
};
use model::{
    Error,
    Kind::{Collection, Community, Template},
    Result,
    config::workflows::Workflows,
    role::Role,
};
use store::{
    Need,
    content::containers::{self, Placement},
    settings::config,
};

const ROUTES: &[Route] = &[
    Route::get("/api/core/collections", |cx| objects::list(cx, Collection, &[]))
        .about("List the collections")
        .gives_page("collections", "Collection"),
    Route::post("/api/core/collections", create)
        .about("Create a collection")
        .requires(&["parent"])
        .body("Described")
        .creates("Collection"),
    Route::get("/api/core/collections/search/findAdminAuthorized", |cx| permitted(cx, Collection, Need::Admin))
        .about("List the collections that you administer")
        .takes(&["query"])
        .gives_page("collections", "Collection"),
    Route::get("/api/core/collections/search/findEditAuthorized", |cx| permitted(cx, Collection, Need::Write))
        .about("List the collections that you may edit")
        .takes(&["query"])
        .gives_page("collections", "Collection"),
    Route::get("/api/core/collections/search/findSubmitAuthorized", submittable::all)
        .about("List the collections that you may submit to")
        .takes(&["query"])
        .gives_page("collections", "Collection"),
    Route::get("/api/core/collections/search/findSubmitAuthorizedByCommunity", submittable::by_community)
        .about("List a community's collections that you may submit to")
        .requires(&["uuid"])
        .takes(&["query"])
        .gives_page("collections", "Collection"),
    Route::get("/api/core/collections/search/findSubmitAuthorizedByEntityType", submittable::by_entity_type)
        .about("List the collections of an entity type that you may submit to")
        .requires(&["entityType"])
        .takes(&["query"])
        .gives_page("collections", "Collection"),
    Route::get(
        "/api/core/collections/search/findSubmitAuthorizedByCommunityAndEntityType",
        submittable::by_community_and_entity_type,
    )
    .about("List a community's collections of an entity type that you may submit to")
    .requires(&["uuid", "entityType"])
    .takes(&["query"])
    .gives_page("collections", "Collection"),
    Route::get("/api/core/collections/{id}", |cx| objects::read(cx, Collection))
        .about("Read a collection")
        .gives("Collection"),
    Route::put("/api/core/collections/{id}", |cx| objects::put(cx, Collection))
        .about("Replace a collection's metadata")
        .takes(&["If-Match"])
        .body("Described")
        .gives("Collection"),
    Route::patch("/api/core/collections/{id}", |cx| objects::patch(cx, Collection))
        .about("Change a collection's metadata")
        .takes(&["If-Match"])
        .body("Patch")
        .gives("Collection"),
    Route::delete("/api/core/collections/{id}", |cx| objects::delete(cx, Collection))
        .about("Delete a collection with its items")
        .takes(&["If-Match"])
        .gives_nothing(),
    Route::get("/api/core/collections/{id}/parentCommunity", |cx| objects::link(cx, Collection))
        .about("Read a collection's community")
        .gives_or_nothing("Community"),
    Route::get("/api/core/collections/{id}/license", |cx| objects::link(cx, Collection))
        .about("Read a collection's deposit licence")
        .gives("License"),
    Route::get("/api/core/collections/{id}/mappedItems", |cx| objects::link(cx, Collection))
        .about("List the items that are mapped to a collection")
        .gives_page("mappedItems", "Item"),
    Route::get("/api/core/collections/{id}/defaultAccessConditions", default_access::list)
        .about("List the policies that the files of a collection's new items get")
        .gives_page("resourcePolicies", "DefaultAccessCondition"),
    Route::get("/api/core/collections/{id}/harvester", harvester::read)
        .about("Read a collection's settings for harvesting")
        .gives("Harvester"),
    Route::put("/api/core/collections/{id}/harvester", harvester::put)
        .about("Replace a collection's settings for harvesting")
        .body("Harvester")
        .gives("Harvester"),
    Route::get("/api/config/harvestermetadata", |cx| Ok(Reply::hal(harvester::formats(cx))))
        .about("List the formats that can be harvested")
        .gives("HarvesterFormats"),
    Route::get("/api/core/collections/{id}/adminGroup", |cx| roles::read(cx, Collection, Role::Admin))
        .about("Read a collection's group of administrators")
        .gives_or_nothing("Group"),
    Route::post("/api/core/collections/{id}/adminGroup", |cx| roles::create(cx, Collection, Role::Admin))
        .about("Create a collection's group of administrators")
        .body("Role")
        .creates("Group"),
    Route::delete("/api/core/collections/{id}/adminGroup", |cx| roles::delete(cx, Collection, Role::Admin))
        .about("Delete a collection's group of administrators")
        .gives_nothing(),
    Route::get("/api/core/collections/{id}/submittersGroup", |cx| roles::read(cx, Collection, Role::Submit))
        .about("Read a collection's group of submitters")
        .gives_or_nothing("Group"),
    Route::post("/api/core/collections/{id}/submittersGroup", |cx| roles::create(cx, Collection, Role::Submit))
        .about("Create a collection's group of submitters")
        .body("Role")
        .creates("Group"),
    Route::delete("/api/core/collections/{id}/submittersGroup", |cx| roles::delete(cx, Collection, Role::Submit))
        .about("Delete a collection's group of submitters")
        .gives_nothing(),
    Route::get("/api/core/collections/{id}/itemReadGroup", |cx| roles::read(cx, Collection, Role::ItemRead))
        .about("Read the group that may read a collection's new items")
        .gives_or_nothing("Group"),
    Route::post("/api/core/collections/{id}/itemReadGroup", |cx| roles::create(cx, Collection, Role::ItemRead))
        .about("Create the group that may read a collection's new items")
        .body("Role")
        .creates("Group"),
    Route::delete("/api/core/collections/{id}/itemReadGroup", |cx| roles::delete(cx, Collection, Role::ItemRead))
        .about("Delete the group that may read a collection's new items")
        .gives_nothing(),
    Route::get("/api/core/collections/{id}/bitstreamReadGroup", |cx| roles::read(cx, Collection, Role::BitstreamRead))
        .about("Read the group that may read a collection's new files")
        .gives_or_nothing("Group"),
    Route::post("/api/core/collections/{id}/bitstreamReadGroup", |cx| {
        roles::create(cx, Collection, Role::BitstreamRead)
    })
    .about("Create the group that may read a collection's new files")
    .body("Role")
    .creates("Group"),
    Route::delete("/api/core/collections/{id}/bitstreamReadGroup", |cx| {
        roles::delete(cx, Collection, Role::BitstreamRead)
    })
    .about("Delete the group that may read a collection's new files")
    .gives_nothing(),
    Route::get("/api/core/collections/{id}/workflowGroups/{role}", |cx| {
        roles::read(cx, Collection, workflow_role(cx)?)
    })
    .about("Read a collection's group of reviewers for a role")
    .gives_or_nothing("Group"),
    Route::post("/api/core/collections/{id}/workflowGroups/{role}", |cx| {
        roles::create(cx, Collection, workflow_role(cx)?)
    })
    .about("Create a collection's group of reviewers for a role")
    .body("Role")
    .creates("Group"),
    Route::delete("/api/core/collections/{id}/workflowGroups/{role}", |cx| {
        roles::delete(cx, Collection, workflow_role(cx)?)
    })
    .about("Delete a collection's group of reviewers for a role")
    .gives_nothing(),
    Route::get("/api/core/collections/{id}/itemtemplate", templates::of_collection)
        .about("Read a collection's item template")
        .gives("ItemTemplate"),
    Route::post("/api/core/collections/{id}/itemtemplate", templates::create)
        .about("Create a collection's item template")
        .body("Described")
        .creates("ItemTemplate"),
    Route::unsupported("/api/core/itemtemplates"),
    Route::get("/api/core/itemtemplates/{id}", |cx| objects::read(cx, Template))
        .about("Read an item template")
        .gives("ItemTemplate"),
    Route::patch("/api/core/itemtemplates/{id}", templates::patch)
        .about("Change an item template's metadata")
        .takes(&["If-Match"])
        .body("Patch")
        .gives("ItemTemplate"),
    Route::delete("/api/core/itemtemplates/{id}", |cx| objects::delete(cx, Template))
        .about("Delete an item template")
        .takes(&["If-Match"])
        .gives_nothing(),
    Route::get("/api/core/itemtemplates/{id}/templateItemOf", |cx| objects::link(cx, Template))
        .about("Read an item template's collection")
        .gives_or_nothing("Collection"),
];

api::family!(ROUTES);

fn create(cx: &Context) -> Result<Reply> {
    cx.actor.require_login()?;
    let collection = cx.db.write(|tx| {
        let parent = objects::authorize_parent(cx, tx, "parent", Community)?;
        let metadata = cx.json::<Described>()?.titled_metadata();
        containers::create(tx, &cx.actor, Placement::CollectionIn(&parent), metadata, &settings::handles(cx)?)
    })?;
    cx.created(collection)
}

/// The role that the path names, if the collection's workflow has it.
fn workflow_role<'a>(cx: &'a Context) -> Result<Role<'a>> {
    let name = cx.path_parameter("role");
    let collection = objects::load(cx, Collection, Need::Admin)?;
    let workflows = config::load::<Workflows>()?;
    if !workflows.roles(&collection.uuid, collection.handle.as_deref()).contains(&name) {
        return Err(Error::not_found("workflow role", name));
    }
    Ok(Role::Workflow(name))
}
