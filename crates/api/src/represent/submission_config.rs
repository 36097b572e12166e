//! Submission definitions and their sections.

use model::{
    Kind, Result,
    config::submission::{Definition, Section, SectionType, Submissions},
};
use store::{objects::lists, settings::config};

use crate::{
    Context,
    hal::{self, Link, Linked, Represent, Resource, Wanted},
};

impl Represent for Definition {
    fn resources(cx: &Context, definitions: &[Self]) -> Result<Vec<Resource>> {
        let all = config::load::<Submissions>()?;
        let resource = |Self { name, .. }: &Self| {
            named(cx, "submissiondefinition", name.get_ref()).field("isDefault", all.definitions[0].name == *name)
        };
        Ok(definitions.iter().map(resource).collect())
    }

    fn links(&self) -> &'static [Link<Self>] {
        &[
            Link {
                name: "collections",
                follow: |cx, all, wanted| collections(cx, all.iter().map(|one| &one.collections), wanted),
            },
            Link { name: "sections", follow: sections },
        ]
    }
}

/// A resource at `/config/{kind}s/{name}`.
pub fn named(cx: &Context, kind: &str, name: &str) -> Resource {
    Resource::of_type(kind, cx.url(format_args!("config/{kind}s/{name}"))).field("id", name).field("name", name)
}

pub(super) fn collections<'a>(
    cx: &Context,
    names: impl Iterator<Item = &'a Vec<String>>,
    wanted: &Wanted,
) -> Result<Vec<Linked>> {
    let page = |names: &Vec<String>| {
        lists::page(&cx.db, &cx.actor, Kind::Collection, &[lists::Filter::Named(names)], wanted.page)
    };
    hal::each_page(cx, names.map(page), wanted)
}

fn sections(cx: &Context, definitions: &[Definition], wanted: &Wanted) -> Result<Vec<Linked>> {
    let all = config::load::<Submissions>()?;
    hal::each_page(
        cx,
        definitions.iter().map(|one| Ok(wanted.page.cut(all.sections_of(one).cloned().collect()))),
        wanted,
    )
}

impl Represent for Section {
    fn resources(cx: &Context, sections: &[Self]) -> Result<Vec<Resource>> {
        let all = config::load::<Submissions>()?;
        let resource = |section: &Self| {
            let id = section.id.get_ref();
            let resource =
                Resource::of_type("submissionsection", cx.url(format_args!("config/submissionsections/{id}")))
                    .field("id", id)
                    .optional_field("header", section.header.as_ref())
                    .field("mandatory", !section.optional)
                    .field("sectionType", section.kind);
            let settings = match (section.kind, all.form_of(section)) {
                (SectionType::Form, Some(form)) => format!("submissionforms/{}", form.name.get_ref()),
                (SectionType::Upload, _) => format!("submissionuploads/{id}"),
                (SectionType::Access, _) => format!("submissionaccessoptions/{id}"),
                _ => return resource,
            };
            resource.link("config", &cx.url(format_args!("config/{settings}")))
        };
        Ok(sections.iter().map(resource).collect())
    }
}
