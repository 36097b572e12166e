//! The policies that the files of a collection's new items are given.

use api::{
    Context, Reply,
    hal::{Represent, Resource},
    objects,
};
use model::{Kind, Result, paging::Page};
use store::{
    Need,
    policies::{self, Policy},
};

/// The contract gives these an older form than other policies have.
struct Condition {
    policy: Policy,
    /// The UUID of the policy's group, unless it is for a person.
    group: Option<String>,
}

impl Represent for Condition {
    fn resources(cx: &Context, conditions: &[Self]) -> Result<Vec<Resource>> {
        let resource = |Self { policy, group }: &Self| {
            Resource::of_type("resourcePolicy", cx.url(format_args!("authz/resourcepolicies/{}", policy.id)))
                .field("id", policy.id)
                .field("name", &policy.terms.name)
                .field("groupUUID", group)
                .field("action", policy.terms.action)
                .field("startDate", policy.terms.start_date)
                .field("endDate", policy.terms.end_date)
        };
        Ok(conditions.iter().map(resource).collect())
    }
}

/// For those who deposit in the collection.
pub fn list(cx: &Context) -> Result<Reply> {
    let collection = objects::load(cx, Kind::Collection, Need::Add)?;
    cx.list("resourcePolicies", |page| {
        let Page { entries, total } = policies::default_access(&cx.db, &collection, page)?;
        Ok(Page {
            entries: entries
                .into_iter()
                .map(|access| Condition { policy: access.policy, group: access.group_uuid })
                .collect(),
            total,
        })
    })
}
