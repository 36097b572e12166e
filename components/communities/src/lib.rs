//! Communities. Their logos are in the `bitstreams` component.

use api::{
    Context, Reply, Route,
    objects::{self, Described, list_permitted_to_login as permitted},
    roles, settings,
};
use model::{Kind::Community, Result, role::Role};
use store::{
    Need,
    content::containers::{self, Placement},
    objects::lists::Filter,
};

const ROUTES: &[Route] = &[
    Route::get("/api/core/communities", |cx| objects::list(cx, Community, &[]))
        .about("List the communities")
        .gives_page("communities", "Community"),
    Route::post("/api/core/communities", create)
        .about("Create a community")
        .takes(&["parent"])
        .body("Described")
        .creates("Community"),
    Route::get("/api/core/communities/search/top", |cx| objects::list(cx, Community, &[Filter::TopLevel]))
        .about("List the top-level communities")
        .gives_page("communities", "Community"),
    Route::get("/api/core/communities/search/findAdminAuthorized", |cx| permitted(cx, Community, Need::Admin))
        .about("List the communities that you administer")
        .takes(&["query"])
        .gives_page("communities", "Community"),
    Route::get("/api/core/communities/search/findEditAuthorized", |cx| permitted(cx, Community, Need::Write))
        .about("List the communities that you may edit")
        .takes(&["query"])
        .gives_page("communities", "Community"),
    Route::get("/api/core/communities/search/findAddAuthorized", |cx| permitted(cx, Community, Need::Add))
        .about("List the communities that you may add to")
        .takes(&["query"])
        .gives_page("communities", "Community"),
    Route::get("/api/core/communities/{id}", |cx| objects::read(cx, Community))
        .about("Read a community")
        .gives("Community"),
    Route::put("/api/core/communities/{id}", |cx| objects::put(cx, Community))
        .about("Replace a community's metadata")
        .takes(&["If-Match"])
        .body("Described")
        .gives("Community"),
    Route::patch("/api/core/communities/{id}", |cx| objects::patch(cx, Community))
        .about("Change a community's metadata")
        .takes(&["If-Match"])
        .body("Patch")
        .gives("Community"),
    Route::delete("/api/core/communities/{id}", |cx| objects::delete(cx, Community))
        .about("Delete a community with all that it holds")
        .takes(&["If-Match"])
        .gives_nothing(),
    Route::get("/api/core/communities/{id}/collections", |cx| objects::link(cx, Community))
        .about("List a community's collections")
        .gives_page("collections", "Collection"),
    Route::get("/api/core/communities/{id}/subcommunities", |cx| objects::link(cx, Community))
        .about("List a community's subcommunities")
        .gives_page("subcommunities", "Community"),
    Route::get("/api/core/communities/{id}/parentCommunity", |cx| objects::link(cx, Community))
        .about("Read a community's parent")
        .gives_or_nothing("Community"),
    Route::get("/api/core/communities/{id}/adminGroup", |cx| roles::read(cx, Community, Role::Admin))
        .about("Read a community's group of administrators")
        .gives_or_nothing("Group"),
    Route::post("/api/core/communities/{id}/adminGroup", |cx| roles::create(cx, Community, Role::Admin))
        .about("Create a community's group of administrators")
        .body("Role")
        .creates("Group"),
    Route::delete("/api/core/communities/{id}/adminGroup", |cx| roles::delete(cx, Community, Role::Admin))
        .about("Delete a community's group of administrators")
        .gives_nothing(),
];

api::family!(ROUTES);

/// Without the parameter `parent`, the community is a top-level one, which only a site administrator may create.
fn create(cx: &Context) -> Result<Reply> {
    cx.actor.require_login()?;
    let community = cx.db.write(|tx| {
        let parent;
        let placement = if cx.parameter("parent").is_some() {
            parent = objects::authorize_parent(cx, tx, "parent", Community)?;
            Placement::CommunityIn(&parent)
        } else {
            Placement::TopCommunity(cx.actor.require_site_admin()?)
        };
        let metadata = cx.json::<Described>()?.titled_metadata();
        containers::create(tx, &cx.actor, placement, metadata, &settings::handles(cx)?)
    })?;
    cx.created(community)
}
