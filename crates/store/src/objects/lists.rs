//! Pages of the objects of one kind.

use model::{
    Kind, Result,
    metadata::ENTITY_TYPE,
    paging::{Page, PageRequest},
    search::words::words,
    text,
};

use crate::{
    Actor, Db, Need, Object,
    legacy::{
        dialect::Words,
        object,
        query::{self, Query, like_literal},
    },
    registry::entity_types::{self, EntityType},
};

pub(crate) const BY_NAME: &str = "o.sort_name, o.id";

#[derive(Clone, Copy)]
pub enum Filter<'a> {
    TopLevel,
    Archived,
    ChildOf(i64),
    /// People or groups with this UUID, or with this text in a name.
    Matching(&'a str),
    Email(&'a str),
    NotInGroup(i64),
    /// Those that the actor may do this to. It must be more than reading.
    Permitted(Need),
    /// Those whose metadata has these words, or words that start with them.
    SuggestedBy(&'a str),
    EntityType(&'a str),
    /// Those with one of these handles or UUIDs.
    Named(&'a [String]),
}

pub fn page(db: &Db, actor: &Actor, kind: Kind, filters: &[Filter], page: &PageRequest) -> Result<Page<Object>> {
    let from = |query: &Query| {
        let conditions: String =
            filters.iter().map(|filter| format!(" AND {}", condition(query, kind, filter))).collect();
        let (joins, visible) = (object::joins(kind), query.permits("o", kind, Need::View));
        format!("objects o {joins} WHERE o.kind = '{kind}'{conditions} AND {visible}")
    };
    let select = |query: &Query| Ok((object::columns(query, kind), crate::legacy::fragments::order(query, page, BY_NAME)?));
    query::paged(db, actor, page, from, select, |row| Object::old_read(kind, row))
}

fn condition(query: &Query, kind: Kind, filter: &Filter) -> String {
    match filter {
        Filter::ChildOf(parent) => {
            format!(
                "o.id IN (SELECT descendant_id FROM container_tree WHERE ancestor_id = {} AND depth = 1)",
                query.bind(parent)
            )
        }
        Filter::NotInGroup(group) => {
            let group = query.bind(group);
            format!(
                "o.id <> {group} AND NOT EXISTS (SELECT 1 FROM members WHERE member_id = o.id AND group_id = {group})"
            )
        }
        Filter::Permitted(need) => format!("{} AND {}", query.candidates("o", kind), query.grants("o", kind, *need)),
        Filter::SuggestedBy(text) => suggested_by(query, text),
        Filter::EntityType(label) => format!("{} = {}", entity_type(query), query.bind(label)),
        Filter::Named(names) => {
            let names = query.bind(serde_json::Value::from(*names).to_string());
            format!(
                "(o.uuid IN (SELECT value FROM json_each({names} /* texts */)) OR o.handle IN (SELECT value FROM json_each({names} /* texts */)))"
            )
        }
        Filter::TopLevel => "o.parent_id IS NULL".into(),
        Filter::Archived => "d.state = 'archived' AND d.is_superseded = 0".into(),
        Filter::Email(email) => format!("d.email = {}", query.bind(email.trim().to_lowercase())),
        Filter::Matching(words) => {
            let pattern = |text: &str| query.bind(format!("%{}%", like_literal(text)));
            let mut tests = vec![
                format!("o.uuid = {}", query.bind(words.trim().to_lowercase())),
                format!("o.sort_name LIKE {} ESCAPE '\\'", pattern(&text::sort_key(words))),
            ];
            if kind == Kind::Person {
                let pattern = pattern(&words.trim().chars().take(text::MAX_NAME_CHARS).collect::<String>());
                let part = |field| format!("{} LIKE {pattern} ESCAPE '\\'", first_value(query, field));
                tests.extend(["eperson.firstname", "eperson.lastname"].map(part));
            }
            format!("({})", tests.join(" OR "))
        }
    }
}

/// DSpace has the type `none` for collections of plain items.
pub(crate) fn entity_type(query: &Query) -> String {
    format!("coalesce(nullif({}, ''), 'none')", first_value(query, ENTITY_TYPE))
}

fn first_value(query: &Query, field: &str) -> String {
    format!("json_extract(o.metadata, {})", query.bind(format!("$.\"{field}\"[0].value")))
}

/// Objects sort by name, by time of change, or by the first value of any metadata field.
pub(crate) fn order(page: &PageRequest, default: sql::Literal) -> Result<sql::Sql> {
    use sql::{literal, sql};
    use crate::db::paging;
    let is_field = |name: &str| name.contains('.') && name != "dc.title" && !name.contains(['"', '\\', '\0']);
    if let Some(sort) = page.sort.as_ref().filter(|sort| is_field(&sort.field)) {
        let direction = paging::direction(sort.descending);
        let path = format!("$.\"{}\"[0].value", sort.field);
        return Ok(sql!("lower(coalesce(json_extract(o.metadata, {path}), '')) {direction}, o.id {direction}"));
    }
    let fields = [
        ("dc.title", literal!("o.sort_name")),
        ("name", literal!("o.sort_name")),
        ("email", literal!("o.sort_name")),
        ("lastModified", literal!("o.last_modified")),
        ("id", literal!("o.uuid")),
        ("uuid", literal!("o.uuid")),
    ];
    paging::order(page, &fields, default, literal!("o.id"))
}

/// A condition on `o`: each word of the text is a word of its metadata, or the start of one.
pub(crate) fn suggested_by(query: &Query, text: &str) -> String {
    const MAX_WORDS: usize = 30;
    let wanted = words(text).take(MAX_WORDS).map(|word| format!("(\"{}\" OR \"{}\"*)", word.stem(), word.folded));
    match wanted.collect::<Vec<_>>().join(" AND ") {
        none if none.is_empty() => "TRUE".into(),
        all => format!("o.id IN ({})", Words::OfListings.ids_matching(query, &all)),
    }
}

/// The types of the collections that the actor may submit to.
pub fn submittable_entity_types(db: &Db, actor: &Actor) -> Result<Vec<EntityType>> {
    let query = Query::by(actor);
    let (label, permitted) = (entity_type(&query), query.permits("o", Kind::Collection, Need::Add));
    let rows = query
        .run(db, &format!("SELECT DISTINCT {label} FROM objects o WHERE o.kind = 'collection' AND {permitted}"))?;
    let labels = rows.into_iter().map(|mut row| Ok(row.take()?)).collect::<Result<Vec<String>>>()?;
    Ok(entity_types::all()?.into_iter().filter(|known| labels.contains(&known.label)).collect())
}
