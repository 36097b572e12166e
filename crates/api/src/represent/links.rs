//! The links of each kind of object. One entry serves the link's endpoint and its embed.

use model::{
    Kind::{self, Bitstream, Bundle, Collection, Community, Group, Item, Person, Site, Template},
    Result,
    ids::FormatId,
    role::Role,
};
use store::{
    Details, Need, Object,
    accounts::roles,
    objects::{self, links::*},
    registry::bitstream_formats,
};

use super::{
    facts,
    follow::{self, behind, many, one, one_or_nothing, targets},
    identifiers, relationships, versions,
};
use crate::{
    Context,
    hal::{self, Link, Linked, Wanted},
};

macro_rules! link {
    ($name:literal, $follow:ident, $relation:expr) => {
        Link { name: $name, follow: |cx, sources, wanted| $follow(cx, sources, wanted, &$relation) }
    };
}

pub(super) fn of(kind: Kind) -> &'static [Link<Object>] {
    match kind {
        Site => &[],
        Community => &[
            link!("collections", many, COLLECTIONS),
            link!("logo", one, LOGO),
            link!("subcommunities", many, SUBCOMMUNITIES),
            link!("parentCommunity", one, parent(Community)),
            link!("adminGroup", role_group, Role::Admin),
        ],
        Collection => &[
            Link { name: "license", follow: facts::licence },
            link!("logo", one, LOGO),
            link!("mappedItems", many, MAPPED_ITEMS),
            link!("parentCommunity", one, parent(Community)),
            link!("adminGroup", role_group, Role::Admin),
            link!("submittersGroup", role_group, Role::Submit),
            link!("itemReadGroup", role_group, Role::ItemRead),
            link!("bitstreamReadGroup", role_group, Role::BitstreamRead),
        ],
        Item => &[
            Link { name: "accessStatus", follow: facts::access_status },
            link!("bundles", many, BUNDLES),
            Link { name: "identifiers", follow: identifiers::linked },
            link!("mappedCollections", many, MAPPED_COLLECTIONS),
            link!("owningCollection", one, parent(Collection)),
            Link { name: "relationships", follow: relationships::of_items },
            Link { name: "version", follow: versions::of_items },
            // A template is a kind of its own here, so this leads somewhere only from a template.
            Link {
                name: "templateItemOf",
                follow: |_, items, _| behind(items, |ids| Ok(ids.iter().map(|_| Linked::Nothing).collect())),
            },
            link!("thumbnail", one_or_nothing, THUMBNAIL_OF_ITEM),
            link!("submitter", one_or_nothing, SUBMITTER),
        ],
        Template => &[link!("templateItemOf", one, parent(Collection))],
        Bundle => &[
            link!("item", one, parent(Item)),
            link!("bitstreams", many, BITSTREAMS),
            link!("primaryBitstream", one, PRIMARY_BITSTREAM),
        ],
        Bitstream => &[
            Link { name: "accessStatus", follow: facts::access_status },
            link!("bundle", one, parent(Bundle)),
            Link { name: "format", follow: format },
            link!("thumbnail", one_or_nothing, THUMBNAIL_OF_FILE),
        ],
        Person => &[link!("groups", many, GROUPS_OF_PERSON)],
        Group => &[
            link!("subgroups", many, SUBGROUPS),
            link!("epersons", many, PEOPLE_IN_GROUP),
            Link { name: "object", follow: container_of_group },
        ],
    }
}

/// Only a container's administrators learn whether it has the group.
fn role_group(cx: &Context, containers: &[Object], wanted: &Wanted, role: &Role) -> Result<Vec<Linked>> {
    let Some(kind) = containers.first().map(|first| first.kind) else { return Ok(Vec::new()) };
    let ids: Vec<_> = containers.iter().map(|container| container.id).collect();
    let administered = objects::permitted_among(&cx.db, &cx.actor, kind, &ids, Need::Admin)?;
    let groups = ids.iter().zip(targets(cx, &ids, wanted, &roles::relation(*role))?);
    Ok(groups.map(|(id, group)| if administered.contains(id) { group } else { Linked::Forbidden }).collect())
}

fn container_of_group(cx: &Context, groups: &[Object], wanted: &Wanted) -> Result<Vec<Linked>> {
    let container = |group: &Object| match group.details {
        Details::Group { container_kind, .. } => container_kind.zip(group.parent_id),
        _ => None,
    };
    follow::objects(cx, groups.iter().map(container), wanted)
}

/// Part of a file's record, so it shows under an embargo too.
fn format(cx: &Context, files: &[Object], wanted: &Wanted) -> Result<Vec<Linked>> {
    let ids = files.iter().map(|file| Ok(file.file()?.format_id)).collect::<Result<Vec<_>>>()?;
    let formats = bitstream_formats::load_each(&cx.db, &ids)?;
    let rendered = hal::render(cx, &formats, wanted.embeds)?;
    let linked = |id: &FormatId| {
        formats.iter().zip(&rendered).find(|(format, _)| format.id == *id).map(|(_, json)| json.clone())
    };
    Ok(ids.iter().map(|id| linked(id).map_or(Linked::Nothing, Linked::One)).collect())
}
