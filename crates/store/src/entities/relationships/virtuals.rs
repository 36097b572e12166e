//! Loads virtual metadata, and has the items that borrow from another indexed again when it changes.
//!
//! A read borrows from the items that its actor may read. The index borrows only from those that are open for good.

use std::collections::BTreeMap;

use model::{
    Kind, Metadata, Result,
    config::entities::{Entities, Rule},
    virtual_metadata::{FOR_DISCOVERY, Lent, Virtuals},
};
use platform::params;
use sha2::{Digest, Sha256};

use super::End;
use crate::{
    ANONYMOUS, Actor, Db, Need, Object, Tx,
    legacy::{fragments::ENDS, predicate::present, query::Query},
    objects::{self, ObjectAtCommit},
    settings::{config, hidden_fields},
};

#[derive(Clone, Copy)]
enum Sight<'a> {
    Of(&'a Actor),
    Index,
}

struct Link {
    relationship: i64,
    label: String,
    place: u64,
    is_shown: bool,
    is_shown_there: bool,
    other_name: Option<String>,
    /// Unless it is out of sight.
    other: Option<Lender>,
}

struct Lender {
    id: i64,
    uuid: String,
    /// Only where a rule can need it, and without hidden fields.
    metadata: Metadata,
}

/// The links of each item in order, all of them or those with one of the labels.
fn links(db: &Db, sight: Sight, items: &[i64], labels: Option<&[&str]>) -> Result<BTreeMap<i64, Vec<Link>>> {
    let (anonymous, entities, hidden) = (Actor::default(), config::load::<Entities>()?, hidden_fields::all()?);
    let query = Query::by(if let Sight::Of(actor) = sight { actor } else { &anonymous });
    let is_seen = match sight {
        Sight::Of(_) => query.permits("o", Kind::Item, Need::Read),
        Sight::Index => format!(
            "{} AND (SELECT state FROM items WHERE id = o.id) = 'archived' AND EXISTS (SELECT 1 FROM policies \
             WHERE object_id = o.id AND action = 'READ' AND +principal_id = {ANONYMOUS} AND end_date IS NULL \
             AND coalesce(start_date, '') <= {})",
            present("o"),
            query.today(),
        ),
    };
    let among = |labels: &[&str]| {
        format!(
            "e.label IN (SELECT value FROM json_each({} /* texts */))",
            query.bind(serde_json::Value::from(labels).to_string())
        )
    };
    let lending = among(&[lending_labels(&entities), via_labels(&entities)].concat());
    let sql = format!(
        "SELECT e.item_id, e.relationship_id, e.label, e.place, e.is_shown, twin.is_shown, e.other_name, {is_seen}, \
         o.id, o.uuid, CASE WHEN {lending} THEN o.metadata ELSE '{{}}' END FROM {ENDS} CROSS JOIN objects o ON o.id = twin.item_id \
         WHERE e.item_id IN (SELECT value FROM {}) AND {} ORDER BY e.item_id, e.label, e.place, e.relationship_id",
        query.each(items),
        labels.map_or("TRUE".into(), among),
    );
    let mut found = BTreeMap::<_, Vec<_>>::new();
    for mut row in query.run(db, &sql)? {
        let links = found.entry(row.take()?).or_default();
        let mut link = Link {
            relationship: row.take()?,
            label: row.take()?,
            place: row.take()?,
            is_shown: row.take()?,
            is_shown_there: row.take()?,
            other_name: row.take()?,
            other: None,
        };
        if row.take()? {
            let (id, uuid) = (row.take()?, row.take()?);
            let mut metadata: Metadata = serde_json::from_str(&row.take::<String>()?)?;
            metadata.split_off(&hidden);
            link.other = Some(Lender { id, uuid, metadata });
        }
        links.push(link);
    }
    Ok(found)
}

fn lending_labels(entities: &Entities) -> Vec<&str> {
    entities.rules().map(|(label, _)| label).collect()
}

fn via_labels(entities: &Entities) -> Vec<&str> {
    entities.rules().flat_map(|(_, rule)| &rule.via).map(|label| label.get_ref().as_str()).collect()
}

fn longest_via(entities: &Entities) -> usize {
    entities.rules().map(|(_, rule)| rule.via.len()).max().unwrap_or(0)
}

/// The links that rules follow onward from those of a page's items, in one statement for each step.
fn onward(
    db: &Db,
    sight: Sight,
    entities: &Entities,
    first: &BTreeMap<i64, Vec<Link>>,
) -> Result<BTreeMap<i64, Vec<Link>>> {
    let goes_on = |link: &&Link| entities.rules_of(&link.label).iter().any(|rule| !rule.via.is_empty());
    let other = |link: &Link| link.other.as_ref().map(|other| other.id);
    let (mut found, mut reached): (BTreeMap<_, _>, Vec<_>) =
        (BTreeMap::new(), first.values().flatten().filter(goes_on).filter_map(other).collect());
    for _ in 0..longest_via(entities) {
        reached.retain(|id| !found.contains_key(id));
        if reached.is_empty() {
            break;
        }
        let mut next = links(db, sight, &reached, Some(&via_labels(entities)))?;
        reached = next.values().flatten().filter_map(other).collect();
        found.append(&mut next);
    }
    Ok(found)
}

fn texts(rule: &Rule, link: &Link, other: &Lender, onward: &BTreeMap<i64, Vec<Link>>) -> Vec<String> {
    if let Some(variant) = link.other_name.as_ref().filter(|_| rule.is_name) {
        return vec![variant.clone()];
    }
    let source = rule.via.iter().try_fold(other, |at, label| {
        onward.get(&at.id)?.iter().find(|next| next.is_shown && next.label == *label.get_ref())?.other.as_ref()
    });
    source.map_or(Vec::new(), |source| rule.values(&source.uuid, &source.metadata))
}

fn load(db: &Db, sight: Sight, items: &[i64]) -> Result<BTreeMap<i64, Virtuals>> {
    if items.is_empty() {
        return Ok(BTreeMap::new());
    }
    let entities = config::load::<Entities>()?;
    let is_read = matches!(sight, Sight::Of(_));
    let first = links(db, sight, items, (!is_read).then(|| lending_labels(&entities)).as_deref())?;
    let onward = onward(db, sight, &entities, &first)?;
    let lent = |link: &Link| {
        let mut values = Vec::new();
        if let Some(other) = &link.other {
            for rule in entities.rules_of(&link.label).iter().filter(|_| link.is_shown) {
                values.extend(texts(rule, link, other, &onward).into_iter().map(|text| (rule.field.clone(), text)));
            }
            let names = [(link.is_shown, ""), (link.is_shown_there, FOR_DISCOVERY)].into_iter();
            let names = names.filter(|(applies, _)| *applies && is_read);
            values.extend(names.map(|(_, ending)| (format!("relation.{}{ending}", link.label), other.uuid.clone())));
        }
        let slot =
            entities.name_field(&link.label).filter(|_| link.is_shown).map(|field| (field.into(), link.place as usize));
        Lent { relationship: link.relationship, slot, values }
    };
    Ok(first.iter().map(|(item, links)| (*item, Virtuals(links.iter().map(lent).collect()))).collect())
}

/// By the object's id. One that has no relationships is left out, and costs no statement.
pub fn of_each<'a>(
    db: &Db,
    actor: &Actor,
    objects: impl Iterator<Item = &'a Object>,
) -> Result<BTreeMap<i64, Virtuals>> {
    let related: Vec<_> = objects.filter(|object| object.is_related() && object.readable).map(|item| item.id).collect();
    load(db, Sight::Of(actor), &related)
}

pub fn of(db: &Db, actor: &Actor, object: &Object) -> Result<Virtuals> {
    Ok(of_each(db, actor, [object].into_iter())?.into_values().next().unwrap_or_default())
}

pub(crate) fn for_index(tx: &Tx, item: i64) -> Result<Virtuals> {
    Ok(load(tx, Sight::Index, &[item])?.into_values().next().unwrap_or_default())
}

/// Saves metadata that was edited with these virtual values in it. Moving one moves its relationship.
pub(crate) fn save_mixed(tx: &Tx, object: &Object, virtuals: &Virtuals, mut edited: Metadata) -> Result<()> {
    if object.is_related() {
        let places = virtuals.take_out_of(&mut edited, &object.stored_metadata()?)?;
        tx.old_execute(
            "UPDATE relationship_ends SET place = CAST(s.value ->> 1 AS BIGINT) FROM json_each(?2 /* rows */) s \
             WHERE item_id = ?1 AND relationship_id = CAST(s.value ->> 0 AS BIGINT)",
            params![object.id, serde_json::to_string(&places)?],
        )?;
    }
    objects::save_metadata(tx, object, &edited)
}

/// Notes that an item shows another item than before, or in another order.
pub(super) fn relinked(tx: &Tx, end: &End) -> Result<()> {
    if via_labels(&*config::load::<Entities>()?).contains(&end.label.as_str()) {
        mark_borrowers(tx, end.item_id)?;
    }
    objects::touch_ids(tx, end.item_id, None)
}

/// Marks the items that borrow from this one, if what it lends has changed.
pub(crate) fn mark_borrowers_if_changed(tx: &Tx, item: &ObjectAtCommit) -> Result<()> {
    let entities = config::load::<Entities>()?;
    let lent: Vec<_> = entities.rules().map(|(_, rule)| rule.values("", &item.metadata)).collect();
    let digest = hex::encode(&Sha256::digest(serde_json::to_string(&(item.stays_open, lent))?)[..10]);
    let sql = "UPDATE items SET lent_digest = ?2 WHERE id = ?1 AND lent_digest <> ?2 RETURNING id";
    if tx.any(sql, params![item.id, digest])? { mark_borrowers(tx, item.id) } else { Ok(()) }
}

fn mark_borrowers(tx: &Tx, item: i64) -> Result<()> {
    let entities = config::load::<Entities>()?;
    let onward: Vec<_> = entities.rules().filter(|(_, rule)| !rule.via.is_empty()).map(|(label, _)| label).collect();
    let sql = format!(
        "SELECT DISTINCT twin.item_id FROM {ENDS} WHERE e.item_id IN (SELECT value FROM json_each(?1)) \
         AND twin.is_shown = 1 AND twin.label IN (SELECT value FROM json_each(?2 /* texts */))"
    );
    let mut reached = vec![item];
    for step in 0..=longest_via(&entities) {
        let labels =
            [via_labels(&entities), if step == 0 { lending_labels(&entities) } else { onward.clone() }].concat();
        reached = tx.column(&sql, params![serde_json::to_string(&reached)?, serde_json::to_string(&labels)?])?;
        if reached.is_empty() {
            break;
        }
        reached.iter().for_each(|id| tx.changed(*id));
    }
    Ok(())
}
