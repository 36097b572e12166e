//! Resource policies.

use model::{Kind, Result};
use store::policies::{self, Policy};

use super::follow;
use crate::{
    Context,
    hal::{Link, Linked, Reload, Represent, Resource, Wanted},
};

impl Represent for Policy {
    fn resources(cx: &Context, policies: &[Self]) -> Result<Vec<Resource>> {
        let resource = |Policy { id, terms, is_outline, .. }: &Policy| {
            let href = cx.url(format_args!("authz/resourcepolicies/{id}"));
            if *is_outline {
                return Resource::postponed(href);
            }
            Resource::of_type("resourcepolicy", href)
                .field("id", id)
                .field("name", &terms.name)
                .field("description", &terms.description)
                .field("policyType", terms.policy_type)
                .field("action", terms.action)
                .field("startDate", terms.start_date)
                .field("endDate", terms.end_date)
        };
        Ok(policies.iter().map(resource).collect())
    }

    fn links(&self) -> &'static [Link<Self>] {
        &[
            Link { name: "eperson", follow: |cx, policies, wanted| principals(cx, policies, wanted, Kind::Person) },
            Link { name: "group", follow: |cx, policies, wanted| principals(cx, policies, wanted, Kind::Group) },
            Link { name: "resource", follow: objects },
        ]
    }

    fn always_embedded(&self) -> &'static [&'static str] {
        &["eperson", "group", "resource"]
    }

    fn reload(&self) -> Option<Reload<Self>> {
        let id = self.id;
        Some(Box::new(move |cx| policies::load(&cx.db, &cx.actor, id)))
    }

    fn revision(&self) -> i64 {
        self.revision
    }
}

fn principals(cx: &Context, policies: &[Policy], wanted: &Wanted, kind: Kind) -> Result<Vec<Linked>> {
    let named = policies.iter().map(|policy| (policy.principal_kind == kind).then_some((kind, policy.principal_id)));
    follow::objects(cx, named, wanted)
}

fn objects(cx: &Context, policies: &[Policy], wanted: &Wanted) -> Result<Vec<Linked>> {
    follow::objects(cx, policies.iter().map(|policy| Some((policy.object_kind, policy.object_id))), wanted)
}
