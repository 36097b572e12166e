//! The sources that are offered, and the entity types that each suits.

use api::{
    Context, Reply,
    hal::{self, Link, Linked, Represent, Resource, Wanted},
};
use model::Result;
use sources::Source;
use store::{
    objects::lists,
    registry::entity_types::{self, EntityType},
};

/// A source as the API shows it.
pub struct ExternalSource(pub Source);

impl Represent for ExternalSource {
    fn resources(cx: &Context, sources: &[Self]) -> Result<Vec<Resource>> {
        let mut resources = Vec::new();
        for Self(source) in sources {
            let href = cx.url(format_args!("integration/externalsources/{source}"));
            let mut resource = Resource::of_type("externalsource", href)
                .field("id", source)
                .field("name", source)
                .field("hierarchical", false);
            resource.link_below("entries");
            resources.push(resource);
        }
        Ok(resources)
    }

    fn links(&self) -> &'static [Link<Self>] {
        &[Link { name: "entityTypes", follow: suited_types }]
    }
}

fn suits(source: &Source, entity_type: &EntityType) -> bool {
    source.entity_types().contains(&entity_type.label.as_str())
}

fn suited_types(cx: &Context, sources: &[ExternalSource], wanted: &Wanted) -> Result<Vec<Linked>> {
    let page_of = |ExternalSource(source): &ExternalSource| {
        let mut types = entity_types::all()?;
        types.retain(|entity_type| suits(source, entity_type));
        Ok(wanted.page.cut(types))
    };
    hal::each_page(cx, sources.iter().map(page_of), wanted)
}

/// The source that the path names.
pub fn load(cx: &Context) -> Result<ExternalSource> {
    Ok(ExternalSource(Source::named(cx.path_parameter("id"))?))
}

/// Lists all sources that are switched on, or those that suit one entity type.
pub fn list(cx: &Context, entity_type: Option<&str>) -> Result<Reply> {
    let mut sources = Source::enabled()?;
    if let Some(label) = entity_type {
        sources.retain(|source| source.entity_types().contains(&label));
    }
    cx.list("externalsources", |page| Ok(page.cut(sources.into_iter().map(ExternalSource).collect())))
}

/// Lists the entity types that the caller may submit, and that some source suits.
pub fn importable_types(cx: &Context) -> Result<Reply> {
    let sources = Source::enabled()?;
    let mut types = lists::submittable_entity_types(&cx.db, &cx.actor)?;
    types.retain(|entity_type| sources.iter().any(|source| suits(source, entity_type)));
    cx.list("entitytypes", |page| Ok(page.cut(types)))
}
