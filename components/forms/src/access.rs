//! The settings of the sections that offer access conditions: for files, and for the item.

use api::{
    Context, Reply,
    hal::{self, Link, Linked, Represent, Resource, Wanted},
    settings::{self, config_for_login},
    submission_config::named,
};
use model::{
    Result,
    config::submission::{ConditionOption, Section, SectionType, Submissions},
    submission::months_from_today,
};
use serde_json::{Value, json};
use store::settings::config;

use crate::forms::{Rows, without_nulls};

pub struct Offer(Section);

impl Represent for Offer {
    fn resources(cx: &Context, offers: &[Self]) -> Result<Vec<Resource>> {
        let all = config::load::<Submissions>()?;
        let max_bytes = settings::variable::<u64>("max_upload_bytes")?;
        let resource = |Self(section): &Self| {
            let resource = match section.kind {
                SectionType::Upload => named(cx, "submissionupload", section.id.get_ref())
                    .field("required", section.required)
                    .field("maxSize", max_bytes),
                _ => named(cx, "submissionaccessoption", section.id.get_ref())
                    .field("canChangeDiscoverable", section.can_hide_item),
            };
            resource.field("accessConditionOptions", all.conditions_of(section).map(option).collect::<Vec<_>>())
        };
        Ok(offers.iter().map(resource).collect())
    }

    fn links(&self) -> &'static [Link<Self>] {
        if self.0.kind == SectionType::Upload { &[Link { name: "metadata", follow: forms }] } else { &[] }
    }

    fn always_embedded(&self) -> &'static [&'static str] {
        &["metadata"]
    }
}

fn option(option: &ConditionOption) -> Value {
    without_nulls(json!({
        "name": option.name,
        "hasStartDate": option.starts_within_months.is_some(),
        "hasEndDate": option.ends_within_months.is_some(),
        "maxStartDate": option.starts_within_months.map(months_from_today),
        "maxEndDate": option.ends_within_months.map(months_from_today),
    }))
}

fn forms(cx: &Context, offers: &[Offer], wanted: &Wanted) -> Result<Vec<Linked>> {
    let all = config::load::<Submissions>()?;
    hal::each_one(cx, offers.iter().map(|Offer(section)| all.form_of(section).cloned().map(Rows)), wanted)
}

pub fn uploads(cx: &Context) -> Result<Reply> {
    let all = config_for_login::<Submissions>(cx)?;
    let uploads = all.sections.iter().filter(|section| section.kind == SectionType::Upload);
    cx.list("submissionuploads", |page| Ok(page.cut(uploads.cloned().map(Offer).collect())))
}

pub fn load(cx: &Context, kind: SectionType) -> Result<Offer> {
    let all = config_for_login::<Submissions>(cx)?;
    cx.named("section", |id| all.section(id).filter(|section| section.kind == kind).cloned().map(Offer))
}
