//! Collections and their item templates. Logos are in the `bitstreams` component.

mod default_access;
mod harvester;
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
    objects::lists::Filter,
    registry::entity_types,
    settings::config,
};

const ROUTES: &[Route] = &[
    Route::get("/api/core/collections", |cx| objects::list(cx, Collection, &[])),
    Route::post("/api/core/collections", create).takes("parent!").body("Described"),
    Route::get("/api/core/collections/search/findAdminAuthorized", |cx| permitted(cx, Collection, Need::Admin))
        .takes("query"),
    Route::get("/api/core/collections/search/findEditAuthorized", |cx| permitted(cx, Collection, Need::Write))
        .takes("query"),
    Route::get("/api/core/collections/search/findSubmitAuthorized", |cx| submittable(cx, None, None)).takes("query"),
    Route::get("/api/core/collections/search/findSubmitAuthorizedByCommunity", |cx| {
        submittable(cx, Some(community(cx)?), None)
    })
    .takes("uuid! query"),
    Route::get("/api/core/collections/search/findSubmitAuthorizedByEntityType", |cx| {
        submittable(cx, None, Some(entity_type(cx)?))
    })
    .takes("entityType! query"),
    Route::get("/api/core/collections/search/findSubmitAuthorizedByCommunityAndEntityType", |cx| {
        submittable(cx, Some(community(cx)?), Some(entity_type(cx)?))
    })
    .takes("uuid! entityType! query"),
    Route::get("/api/core/collections/{id}", |cx| objects::read(cx, Collection)),
    Route::put("/api/core/collections/{id}", |cx| objects::put(cx, Collection)).body("Described"),
    Route::patch("/api/core/collections/{id}", |cx| objects::patch(cx, Collection)),
    Route::delete("/api/core/collections/{id}", |cx| objects::delete(cx, Collection)),
    Route::get("/api/core/collections/{id}/parentCommunity", |cx| objects::link(cx, Collection)),
    Route::get("/api/core/collections/{id}/license", |cx| objects::link(cx, Collection)),
    Route::get("/api/core/collections/{id}/mappedItems", |cx| objects::link(cx, Collection)),
    Route::get("/api/core/collections/{id}/defaultAccessConditions", default_access::list),
    Route::get("/api/core/collections/{id}/harvester", harvester::read),
    Route::put("/api/core/collections/{id}/harvester", harvester::put).body("Harvester"),
    Route::get("/api/config/harvestermetadata", |cx| Ok(Reply::hal(harvester::formats(cx)))),
    Route::get("/api/core/collections/{id}/adminGroup", |cx| roles::read(cx, Collection, Role::Admin)),
    Route::post("/api/core/collections/{id}/adminGroup", |cx| roles::create(cx, Collection, Role::Admin)).body("Role"),
    Route::delete("/api/core/collections/{id}/adminGroup", |cx| roles::delete(cx, Collection, Role::Admin)),
    Route::get("/api/core/collections/{id}/submittersGroup", |cx| roles::read(cx, Collection, Role::Submit)),
    Route::post("/api/core/collections/{id}/submittersGroup", |cx| roles::create(cx, Collection, Role::Submit))
        .body("Role"),
    Route::delete("/api/core/collections/{id}/submittersGroup", |cx| roles::delete(cx, Collection, Role::Submit)),
    Route::get("/api/core/collections/{id}/itemReadGroup", |cx| roles::read(cx, Collection, Role::ItemRead)),
    Route::post("/api/core/collections/{id}/itemReadGroup", |cx| roles::create(cx, Collection, Role::ItemRead))
        .body("Role"),
    Route::delete("/api/core/collections/{id}/itemReadGroup", |cx| roles::delete(cx, Collection, Role::ItemRead)),
    Route::get("/api/core/collections/{id}/bitstreamReadGroup", |cx| roles::read(cx, Collection, Role::BitstreamRead)),
    Route::post("/api/core/collections/{id}/bitstreamReadGroup", |cx| {
        roles::create(cx, Collection, Role::BitstreamRead)
    })
    .body("Role"),
    Route::delete("/api/core/collections/{id}/bitstreamReadGroup", |cx| {
        roles::delete(cx, Collection, Role::BitstreamRead)
    }),
    Route::get("/api/core/collections/{id}/workflowGroups/{role}", |cx| {
        roles::read(cx, Collection, workflow_role(cx)?)
    }),
    Route::post("/api/core/collections/{id}/workflowGroups/{role}", |cx| {
        roles::create(cx, Collection, workflow_role(cx)?)
    })
    .body("Role"),
    Route::delete("/api/core/collections/{id}/workflowGroups/{role}", |cx| {
        roles::delete(cx, Collection, workflow_role(cx)?)
    }),
    Route::get("/api/core/collections/{id}/itemtemplate", templates::of_collection),
    Route::post("/api/core/collections/{id}/itemtemplate", templates::create).body("Described"),
    Route::unsupported("/api/core/itemtemplates"),
    Route::get("/api/core/itemtemplates/{id}", |cx| objects::read(cx, Template)),
    Route::patch("/api/core/itemtemplates/{id}", templates::patch),
    Route::delete("/api/core/itemtemplates/{id}", |cx| objects::delete(cx, Template)),
    Route::get("/api/core/itemtemplates/{id}/templateItemOf", |cx| objects::link(cx, Template)),
];

api::component!(ROUTES);

fn create(cx: &Context) -> Result<Reply> {
    cx.actor.require_login()?;
    cx.created(cx.db.write(|tx| {
        let parent = objects::authorize_parent(cx, tx, "parent", Community)?;
        let metadata = cx.json::<Described>()?.titled_metadata();
        containers::create(tx, &cx.actor, Placement::CollectionIn(&parent), metadata, &settings::handles(cx)?)
    })?)
}

fn submittable(cx: &Context, community: Option<i64>, entity_type: Option<String>) -> Result<Reply> {
    let filters = community.map(Filter::ChildOf).into_iter().chain(entity_type.as_deref().map(Filter::EntityType));
    objects::list_permitted(cx, Collection, Need::Add, &filters.collect::<Vec<_>>())
}

fn community(cx: &Context) -> Result<i64> {
    let uuid = cx.required_uuid_parameter("uuid")?;
    let found = store::objects::identify(&cx.db, uuid)?.filter(|(_, kind)| *kind == Community);
    found.map(|(id, _)| id).ok_or_else(|| Error::not_found(Community, uuid))
}

fn entity_type(cx: &Context) -> Result<String> {
    Ok(entity_types::labelled(cx.required_parameter("entityType")?)?.label)
}

fn workflow_role<'a>(cx: &'a Context) -> Result<Role<'a>> {
    let name = cx.path_parameter("role");
    let collection = objects::load(cx, Collection, Need::Admin)?;
    let is_known = config::load::<Workflows>()?.roles(&collection.uuid, collection.handle.as_deref()).contains(&name);
    if is_known { Ok(Role::Workflow(name)) } else { Err(Error::not_found("workflow role", name)) }
}
