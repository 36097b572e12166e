//! Virtual metadata: the values that an item borrows from the items that it is related to.
//!
//! A read borrows from the items that its actor may read. The index borrows only from those that are open for good.

use std::collections::BTreeMap;

use anyhow::Context;
use model::{
    Kind, Metadata, Result,
    config::entities::{Entities, Rule},
    ids::{ObjectId, RelationshipId},
    virtual_metadata::{FOR_DISCOVERY, Lent, Virtuals},
};
use sql::{FromRow, Sql, sql};

pub(crate) use super::borrowers::mark_borrowers_if_changed;
use super::{
    borrowers::{lending_labels, longest_via, via_labels},
    ends::ENDS,
};
use crate::{
    Actor, Db, Need, Object, Tx,
    access::{O, Permissions, predicate::present, public},
    db::fragments::boolean,
    objects,
    settings::{config, hidden_fields},
    today,
};

/// The virtual values of each object, by its id. One that has no relationships is left out, and costs no statement.
pub fn of_each<'a>(
    db: &Db,
    actor: &Actor,
    objects: impl Iterator<Item = &'a Object>,
) -> Result<BTreeMap<ObjectId, Virtuals>> {
    let related: Vec<_> = objects.filter(|object| object.is_related() && object.readable).map(|item| item.id).collect();
    load(db, Reader::Actor(actor), &related)
}

/// The values that the object borrows from items that the actor may read.
pub fn of(db: &Db, actor: &Actor, object: &Object) -> Result<Virtuals> {
    Ok(of_each(db, actor, [object].into_iter())?.remove(&object.id).unwrap_or_default())
}

/// The values that the item is found by, whoever searches.
pub(crate) fn for_index(tx: &Tx, item: ObjectId) -> Result<Virtuals> {
    Ok(load(tx, Reader::Index, &[item])?.remove(&item).unwrap_or_default())
}

/// Saves metadata that was edited with these virtual values in it. Moving one moves its relationship.
pub(crate) fn save_mixed(tx: &Tx, object: &Object, virtuals: &Virtuals, mut edited: Metadata) -> Result<()> {
    if object.is_related() {
        let places = virtuals.take_out_of(&mut edited, &object.stored_metadata()?)?;
        tx.execute(&sql!(
            "UPDATE relationship_ends SET place = CAST(s.value ->> 1 AS BIGINT)
             FROM {} s
             WHERE item_id = {} AND relationship_id = CAST(s.value ->> 0 AS BIGINT)",
            sql::each_row(&places).context("listing the places of relationships")?,
            object.id,
        ))?;
    }
    objects::save_metadata(tx, object, &edited)
}

/// Whom the values are for.
#[derive(Clone, Copy)]
enum Reader<'a> {
    Actor(&'a Actor),
    Index,
}

impl Reader<'_> {
    /// The reader may borrow from the item `o`.
    fn may_borrow(self) -> Sql {
        match self {
            Self::Actor(actor) => Permissions::of(actor).permits(O, Kind::Item, Need::Read),
            Self::Index => sql!(
                "{} AND (SELECT state FROM items WHERE id = o.id) = 'archived' AND {}",
                present(O),
                public::stays_open(sql!("o.id"), &Sql::value(today())),
            ),
        }
    }
}

/// An item's end of a relationship.
#[derive(FromRow)]
struct OwnEnd {
    relationship_id: RelationshipId,
    label: String,
    place: u64,
    is_shown: bool,
    /// The other item shows this one.
    is_shown_there: bool,
    other_name: Option<String>,
}

/// The item at the other end.
struct Lender {
    id: ObjectId,
    uuid: String,
    /// Empty unless a rule can need it, and always without hidden fields.
    metadata: Metadata,
}

struct Link {
    end: OwnEnd,
    /// `None` if the reader may not borrow from it.
    lender: Option<Lender>,
}

/// The links of some items in order, by the item's id.
type Links = BTreeMap<ObjectId, Vec<Link>>;

fn load(db: &Db, reader: Reader, items: &[ObjectId]) -> Result<BTreeMap<ObjectId, Virtuals>> {
    if items.is_empty() {
        return Ok(BTreeMap::new());
    }
    let entities = config::load::<Entities>()?;
    let labels = match reader {
        Reader::Actor(_) => None,
        Reader::Index => Some(lending_labels(&entities)),
    };
    let direct = load_links(db, reader, &entities, items, labels.as_deref())?;
    let onward = load_onward_links(db, reader, &entities, &direct)?;
    let mut found = BTreeMap::new();
    for (item, links) in &direct {
        let lent = links.iter().map(|link| lent_through(link, reader, &entities, &onward));
        found.insert(*item, Virtuals(lent.collect()));
    }
    Ok(found)
}

/// All links of the items, or only those with one of the labels.
fn load_links(
    db: &Db,
    reader: Reader,
    entities: &Entities,
    items: &[ObjectId],
    labels: Option<&[&str]>,
) -> Result<Links> {
    #[derive(FromRow)]
    struct Row {
        item_id: ObjectId,
        #[row(flatten)]
        end: OwnEnd,
        may_borrow: bool,
        lender_id: ObjectId,
        lender_uuid: String,
        lender_metadata: String,
    }

    let has_label = |labels: &[&str]| sql!("e.label IN (SELECT value FROM {})", sql::each_text(labels));
    let rows: Vec<Row> = db.fetch_all(&sql!(
        "SELECT e.item_id, e.relationship_id, e.label, e.place, e.is_shown, twin.is_shown AS is_shown_there,
             e.other_name, {may_borrow} AS may_borrow, o.id AS lender_id, o.uuid AS lender_uuid,
             CASE WHEN {needs_metadata} THEN o.metadata ELSE '{{}}' END AS lender_metadata
         FROM {ENDS} CROSS JOIN objects o ON o.id = twin.item_id
         WHERE e.item_id IN (SELECT value FROM {items}) AND {is_wanted}
         ORDER BY e.item_id, e.label, e.place, e.relationship_id",
        may_borrow = reader.may_borrow(),
        needs_metadata = has_label(&[lending_labels(entities), via_labels(entities)].concat()),
        items = sql::each_number(items.iter().copied()),
        is_wanted = labels.map_or(boolean(true), has_label),
    ))?;
    let hidden = hidden_fields::all()?;
    let mut found = Links::new();
    for row in rows {
        let mut lender = None;
        if row.may_borrow {
            let mut metadata: Metadata =
                serde_json::from_str(&row.lender_metadata).context("reading a related item's metadata")?;
            metadata.split_off(&hidden);
            lender = Some(Lender { id: row.lender_id, uuid: row.lender_uuid, metadata });
        }
        found.entry(row.item_id).or_default().push(Link { end: row.end, lender });
    }
    Ok(found)
}

/// The links that rules follow onward from the direct ones, with one statement for each step.
fn load_onward_links(db: &Db, reader: Reader, entities: &Entities, direct: &Links) -> Result<Links> {
    let goes_on = |link: &&Link| entities.rules_of(&link.end.label).iter().any(|rule| !rule.via.is_empty());
    let lender_id = |link: &Link| link.lender.as_ref().map(|lender| lender.id);
    let mut reached: Vec<_> = direct.values().flatten().filter(goes_on).filter_map(lender_id).collect();
    let mut found = Links::new();
    for _ in 0..longest_via(entities) {
        reached.retain(|id| !found.contains_key(id));
        if reached.is_empty() {
            break;
        }
        let mut next = load_links(db, reader, entities, &reached, Some(&via_labels(entities)))?;
        reached = next.values().flatten().filter_map(lender_id).collect();
        found.append(&mut next);
    }
    Ok(found)
}

fn lent_through(link: &Link, reader: Reader, entities: &Entities, onward: &Links) -> Lent {
    let end = &link.end;
    let mut lent = Lent { relationship: end.relationship_id, slot: None, values: Vec::new() };
    if end.is_shown {
        lent.slot = entities.name_field(&end.label).map(|field| (field.into(), end.place as usize));
    }
    let Some(lender) = &link.lender else { return lent };
    if end.is_shown {
        for rule in entities.rules_of(&end.label) {
            for text in texts_by_rule(rule, end, lender, onward) {
                lent.values.push((rule.field.clone(), text));
            }
        }
    }
    // Clients find the related items in these fields.
    if let Reader::Actor(_) = reader {
        if end.is_shown {
            lent.values.push((format!("relation.{}", end.label), lender.uuid.clone()));
        }
        if end.is_shown_there {
            lent.values.push((format!("relation.{}{FOR_DISCOVERY}", end.label), lender.uuid.clone()));
        }
    }
    lent
}

fn texts_by_rule(rule: &Rule, end: &OwnEnd, lender: &Lender, onward: &Links) -> Vec<String> {
    if rule.is_name
        && let Some(variant) = &end.other_name
    {
        return vec![variant.clone()];
    }
    match follow_via(rule, lender, onward) {
        Some(source) => rule.values(&source.uuid, &source.metadata),
        None => Vec::new(),
    }
}

/// The item that the rule's `via` leads to, if the reader may borrow from each item on the way.
fn follow_via<'a>(rule: &Rule, start: &'a Lender, onward: &'a Links) -> Option<&'a Lender> {
    let mut reached = start;
    for label in &rule.via {
        let links = onward.get(&reached.id)?;
        let first = links.iter().find(|link| link.end.is_shown && link.end.label == *label.get_ref())?;
        reached = first.lender.as_ref()?;
    }
    Some(reached)
}
