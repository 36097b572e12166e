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
    Route::get("/api/core/communities", |cx| objects::list(cx, Community, &[])),
    Route::post("/api/core/communities", create).takes("parent").body("Described"),
    Route::get("/api/core/communities/search/top", |cx| objects::list(cx, Community, &[Filter::TopLevel])),
    Route::get("/api/core/communities/search/findAdminAuthorized", |cx| permitted(cx, Community, Need::Admin))
        .takes("query"),
    Route::get("/api/core/communities/search/findEditAuthorized", |cx| permitted(cx, Community, Need::Write))
        .takes("query"),
    Route::get("/api/core/communities/search/findAddAuthorized", |cx| permitted(cx, Community, Need::Add))
        .takes("query"),
    Route::get("/api/core/communities/{id}", |cx| objects::read(cx, Community)),
    Route::put("/api/core/communities/{id}", |cx| objects::put(cx, Community)).body("Described"),
    Route::patch("/api/core/communities/{id}", |cx| objects::patch(cx, Community)),
    Route::delete("/api/core/communities/{id}", |cx| objects::delete(cx, Community)),
    Route::get("/api/core/communities/{id}/collections", |cx| objects::link(cx, Community)),
    Route::get("/api/core/communities/{id}/subcommunities", |cx| objects::link(cx, Community)),
    Route::get("/api/core/communities/{id}/parentCommunity", |cx| objects::link(cx, Community)),
    Route::get("/api/core/communities/{id}/adminGroup", |cx| roles::read(cx, Community, Role::Admin)),
    Route::post("/api/core/communities/{id}/adminGroup", |cx| roles::create(cx, Community, Role::Admin)).body("Role"),
    Route::delete("/api/core/communities/{id}/adminGroup", |cx| roles::delete(cx, Community, Role::Admin)),
];

api::component!(ROUTES);

fn create(cx: &Context) -> Result<Reply> {
    cx.actor.require_login()?;
    cx.created(cx.db.write(|tx| {
        let parent =
            cx.parameter("parent").map(|_| objects::authorize_parent(cx, tx, "parent", Community)).transpose()?;
        let placement = match &parent {
            Some(parent) => Placement::CommunityIn(parent),
            None => Placement::TopCommunity(cx.actor.require_site_admin()?),
        };
        containers::create(tx, &cx.actor, placement, cx.json::<Described>()?.titled_metadata(), &settings::handles(cx)?)
    })?)
}
