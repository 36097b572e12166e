//! Virtual metadata: the values that an item borrows from the items that it is related to.
//!
//! A read borrows from the items that its actor may read. The index borrows only from those that are open for good.

use std::borrow::Cow;

use model::{
    Kind, Metadata, Result,
    config::entities::{Entities, Rule},
    ids::{IdMap, ObjectId},
    virtual_metadata::{FOR_DISCOVERY, Lent, Virtuals},
};
use sql::{Sql, sql};

pub(crate) use super::borrowers::mark_borrowers_if_changed;
use super::{
    borrowers::lending_labels,
    lenders::{Lender, Link, Links, Loader, OwnEnd},
    places,
};
use crate::{
    Actor, Audience, Db, Need, Object, Tx,
    access::{O, Permissions, predicate::present, public},
    objects::{self, outlines::BYTES_OF_A_LINK},
    settings::config,
    today,
};

/// What the objects of a list borrow, as far as the request has room for it.
pub struct Borrowed {
    by_item: IdMap<Virtuals>,
}

impl Borrowed {
    /// Whether the object, or what it borrows, is too large for its list. It must then be loaded by itself.
    pub fn lacks(&self, object: &Object) -> bool {
        object.is_outline() || (borrows(object) && !self.by_item.contains_key(&object.id))
    }

    /// The object's virtual values. One that has no relationships has none.
    pub fn of(&self, object: &Object) -> Option<&Virtuals> {
        self.by_item.get(&object.id)
    }

    /// The whole object and its public metadata, with what it borrows. They are loaded now if they are lacking.
    ///
    /// Keep only a little of each, or a list of large objects is in memory after all.
    pub fn public<'a>(&self, db: &Db, actor: &Actor, object: &'a Object) -> Result<(Cow<'a, Object>, Metadata)> {
        if self.lacks(object) {
            let whole = objects::whole(db, actor, object)?;
            let metadata = whole.metadata_with(&of(db, actor, &whole)?, Audience::Public)?;
            return Ok((Cow::Owned(whole), metadata));
        }
        let metadata = object.metadata_with(self.of(object).unwrap_or(&Virtuals::default()), Audience::Public)?;
        Ok((Cow::Borrowed(object), metadata))
    }
}

fn borrows(object: &Object) -> bool {
    object.is_related() && object.readable
}

/// The virtual values of the objects. One that has no relationships costs no statement.
pub fn of_each<'a>(db: &Db, actor: &Actor, objects: impl Iterator<Item = &'a Object>) -> Result<Borrowed> {
    let (alone, listed): (Vec<_>, Vec<_>) =
        objects.filter(|object| borrows(object) && !object.is_outline()).partition(|object| object.is_alone());
    let listed: Vec<_> = listed.iter().map(|item| item.id).collect();
    let Loaded { mut by_item, is_cut } = load(db, Reader::Actor(actor), &listed)?;
    // The list took room for links of the usual size.
    let links = || by_item.values().flat_map(|virtuals| &virtuals.0);
    let further_bytes = links().map(|lent| (lent.bytes() as u64).saturating_sub(BYTES_OF_A_LINK)).sum();
    if is_cut || !db.room.take(further_bytes) {
        by_item.clear();
    }
    for item in alone {
        by_item.insert(item.id, of(db, actor, item)?);
    }
    Ok(Borrowed { by_item })
}

/// The values that the object borrows from items that the actor may read.
pub fn of(db: &Db, actor: &Actor, object: &Object) -> Result<Virtuals> {
    if !borrows(object) {
        return Ok(Virtuals::default());
    }
    Ok(load(db, Reader::Actor(actor), &[object.id])?.by_item.remove(&object.id).unwrap_or_default())
}

/// The values that the item is found by, whoever searches.
pub(crate) fn for_index(tx: &Tx, item: ObjectId) -> Result<Virtuals> {
    Ok(load(tx, Reader::Index, &[item])?.by_item.remove(&item).unwrap_or_default())
}

/// Saves metadata that was edited with these virtual values in it. Moving one moves its relationship.
pub(crate) fn save_mixed(tx: &Tx, object: &Object, virtuals: &Virtuals, mut edited: Metadata) -> Result<()> {
    if object.is_related() {
        let places = virtuals.take_out_of(&mut edited, &object.stored_metadata()?)?;
        places::set(tx, object.id, places.into_iter().map(|(id, place)| (id, place as u64)))?;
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

#[derive(Default)]
struct Loaded {
    by_item: IdMap<Virtuals>,
    /// A related item had more to lend than its share.
    is_cut: bool,
}

fn load(db: &Db, reader: Reader, items: &[ObjectId]) -> Result<Loaded> {
    if items.is_empty() {
        return Ok(Loaded::default());
    }
    let entities = config::load::<Entities>()?;
    let labels = match reader {
        Reader::Actor(_) => None,
        Reader::Index => Some(lending_labels(&entities)),
    };
    let mut loader = Loader::new(db, &entities, reader.may_borrow())?;
    let direct = loader.links(items, labels.as_deref())?;
    let onward = loader.onward_links(&direct)?;
    let mut by_item = IdMap::default();
    for item in items {
        let links = direct.get(item).into_iter().flatten();
        by_item.insert(*item, Virtuals(links.map(|link| lent_through(link, reader, &entities, &onward)).collect()));
    }
    Ok(Loaded { by_item, is_cut: loader.has_cut })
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
        reached = first.lender.as_deref()?;
    }
    Some(reached)
}
