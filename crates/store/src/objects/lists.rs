//! Pages of the objects of one kind.

use model::{
    Kind, Result,
    ids::ObjectId,
    metadata::{ENTITY_TYPE, TITLE},
    paging::{Page, PageRequest},
    search::words::words,
    text,
};
use sql::{Literal, Sql, literal, sql};

use super::{columns, outlines};
use crate::{
    Actor, Db, Need, Object,
    access::{O, Permissions},
    db::{
        fragments::{all, any, boolean, escape_like},
        full_text::Words,
        paging::{self, List},
    },
    registry::entity_types::{self, EntityType},
};

/// The usual order of a list of objects.
pub(crate) const BY_NAME: Literal = literal!("o.sort_name, o.id");

/// The words of a suggestion's text beyond this many are ignored.
const MAX_WORDS: usize = 30;

/// Narrows a list of objects. Each suits only some kinds.
#[derive(Clone, Copy)]
pub enum Filter<'a> {
    /// Communities that are not inside another.
    TopLevel,
    /// Items in the archive that no later version has replaced.
    Archived,
    /// Communities or collections directly inside this community.
    ChildOf(ObjectId),
    /// People or groups with this UUID, or with this text in a name.
    Matching(&'a str),
    /// The person with this address.
    Email(&'a str),
    /// People or groups that are neither this group nor direct members of it.
    NotInGroup(ObjectId),
    /// Those that the actor may do this to. It must be more than reading.
    Permitted(Need),
    /// Those whose metadata has these words, or words that start with them.
    SuggestedBy(&'a str),
    /// Those with this entity type, or with `none` those that have no type.
    EntityType(&'a str),
    /// Those with one of these handles or UUIDs.
    Named(&'a [String]),
}

/// One page of the objects of a kind that pass every filter, and that the actor may see.
///
/// Those that the request has no room for are outlines.
pub fn page(db: &Db, actor: &Actor, kind: Kind, filters: &[Filter], page: &PageRequest) -> Result<Page<Object>> {
    let permissions = Permissions::of(actor);
    let mut conditions = vec![sql!("o.kind = {}", kind.constant())];
    conditions.extend(filters.iter().map(|filter| condition(&permissions, kind, *filter)));
    conditions.push(permissions.permits(O, kind, Need::View));
    let list = List {
        columns: outlines::columns(&permissions, kind, db.room.share(page.size)),
        from: sql!("objects o {} WHERE {}", columns::joins(kind), all(conditions)),
        order: order(page, BY_NAME)?,
    };
    let found = list.rows(db, page)?;
    Ok(Page { entries: outlines::read(db, kind, found.rows)?, total: found.total })
}

fn condition(permissions: &Permissions, kind: Kind, filter: Filter) -> Sql {
    match filter {
        Filter::TopLevel => sql!("o.parent_id IS NULL"),
        Filter::Archived => sql!("d.state = 'archived' AND d.is_superseded = 0"),
        Filter::ChildOf(parent) => {
            sql!("o.id IN (SELECT descendant_id FROM container_tree WHERE ancestor_id = {parent} AND depth = 1)")
        }
        Filter::Matching(text) => matching(kind, text),
        Filter::Email(email) => sql!("d.email = {}", email.trim().to_lowercase()),
        Filter::NotInGroup(group) => {
            sql!("o.id <> {group} AND NOT EXISTS (SELECT 1 FROM members WHERE member_id = o.id AND group_id = {group})")
        }
        Filter::Permitted(need) => {
            sql!("{} AND {}", permissions.candidates(O, kind), permissions.grants(O, kind, need))
        }
        Filter::SuggestedBy(text) => suggested_by(text),
        Filter::EntityType(label) => sql!("{} = {label}", entity_type()),
        Filter::Named(names) => {
            let names = sql::each_text(names);
            sql!("(o.uuid IN (SELECT value FROM {names}) OR o.handle IN (SELECT value FROM {names}))")
        }
    }
}

/// The object has this UUID, or this text in its name. A person's name is their address, so their real names count too.
fn matching(kind: Kind, wanted: &str) -> Sql {
    let containing = |text: &str| Sql::value(format!("%{}%", escape_like(text)));
    let mut tests = vec![
        sql!("o.uuid = {}", wanted.trim().to_lowercase()),
        sql!(r"o.sort_name LIKE {} ESCAPE '\'", containing(&text::sort_key(wanted))),
    ];
    if kind == Kind::Person {
        let name: String = wanted.trim().chars().take(text::MAX_NAME_CHARS).collect();
        let pattern = containing(&name);
        for field in ["eperson.firstname", "eperson.lastname"] {
            tests.push(sql!(r"{} LIKE {pattern} ESCAPE '\'", first_value(field)));
        }
    }
    any(tests)
}

/// Each word of the text is a word of the object's metadata, or the start of one.
fn suggested_by(text: &str) -> Sql {
    let wanted: Vec<_> =
        words(text).take(MAX_WORDS).map(|word| format!(r#"("{}" OR "{}"*)"#, word.stem(), word.folded)).collect();
    if wanted.is_empty() {
        return boolean(true);
    }
    sql!("o.id IN ({})", Words::OfIndexEntries.ids_matching(&wanted.join(" AND ")))
}

/// DSpace has the type `none` for collections of plain items.
fn entity_type() -> Sql {
    sql!("coalesce(nullif({}, ''), 'none')", first_value(ENTITY_TYPE))
}

fn first_value(field: &str) -> Sql {
    let path = format!(r#"$."{field}"[0].value"#);
    sql!("json_extract(o.metadata, {path})")
}

/// The order of `o` that a page asks for: by name, by time of change, or by the first value of any metadata field.
pub(crate) fn order(page: &PageRequest, default: Literal) -> Result<Sql> {
    if let Some(sort) = &page.sort
        && is_sorted_by_value(&sort.field)
    {
        let direction = paging::direction(sort.descending);
        return Ok(sql!("lower(coalesce({}, '')) {direction}, o.id {direction}", first_value(&sort.field)));
    }
    let fields = [
        (TITLE, literal!("o.sort_name")),
        ("name", literal!("o.sort_name")),
        ("email", literal!("o.sort_name")),
        ("lastModified", literal!("o.last_modified")),
        ("id", literal!("o.uuid")),
        ("uuid", literal!("o.uuid")),
    ];
    paging::order(page, &fields, default, literal!("o.id"))
}

/// The title has a column of its own, and some characters cannot stand in a JSON path.
fn is_sorted_by_value(name: &str) -> bool {
    name.contains('.') && name != TITLE && !name.contains(['"', '\\', '\0'])
}

/// The types of the collections that the actor may submit to.
pub fn submittable_entity_types(db: &Db, actor: &Actor) -> Result<Vec<EntityType>> {
    let labels: Vec<String> = db.fetch_column(&sql!(
        "SELECT DISTINCT {} FROM objects o WHERE o.kind = 'collection' AND {}",
        entity_type(),
        Permissions::of(actor).permits(O, Kind::Collection, Need::Add),
    ))?;
    Ok(entity_types::all()?.into_iter().filter(|known| labels.contains(&known.label)).collect())
}
