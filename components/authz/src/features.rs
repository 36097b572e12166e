//! The list of features that can be asked about.

use api::{
    Context, Reply,
    hal::{Represent, Resource},
};
use model::{Error, Result};
use store::access::features::{self, FEATURES, Feature};

pub struct Shown(pub &'static Feature);

impl Represent for Shown {
    fn resources(cx: &Context, features: &[Self]) -> Result<Vec<Resource>> {
        let resource = |Self(feature): &Self| {
            Resource::of_type("feature", cx.url(format_args!("authz/features/{}", feature.name)))
                .field("id", feature.name)
                .field("description", feature.description)
                .field("resourcetypes", feature.resource_types())
        };
        Ok(features.iter().map(resource).collect())
    }
}

fn list_matching(cx: &Context, is_wanted: impl Fn(&Feature) -> bool) -> Result<Reply> {
    cx.actor.require_site_admin()?;
    cx.list("features", |page| Ok(page.cut(FEATURES.iter().filter(|feature| is_wanted(feature)).map(Shown).collect())))
}

pub fn list(cx: &Context) -> Result<Reply> {
    list_matching(cx, |_| true)
}

pub fn by_resource_type(cx: &Context) -> Result<Reply> {
    let name = cx.required_parameter("type")?.to_owned();
    list_matching(cx, |feature| feature.resource_types().contains(&name))
}

pub fn read(cx: &Context) -> Result<Reply> {
    let name = cx.path_parameter("id");
    cx.one(Shown(features::named(name).ok_or_else(|| Error::not_found("feature", name))?))
}
