//! The values that an item has through its relationships. They are mixed into its metadata for a read,
//! and taken out again after an edit.

use std::collections::{BTreeMap, BTreeSet};

use crate::{Error, Metadata, Result, ids::RelationshipId, metadata::Value, sequence::Sequence};

/// What the authority of a virtual value starts with. The relationship's id follows.
const MARK: &str = "virtual::";
/// About how many bytes a value has in a reply, beside its text.
const BYTES_AROUND_A_TEXT: usize = 100;

/// One relationship, as one reader sees it from one of its items.
pub struct Lent {
    /// The id that marks its values.
    pub relationship: RelationshipId,
    /// The field whose places it shares, and its place there. It takes that place even if it has no value to show.
    pub slot: Option<(String, usize)>,
    /// Each field with a text.
    pub values: Vec<(String, String)>,
}

/// An item's relationships, in the order of their places.
#[derive(Default)]
pub struct Virtuals(pub Vec<Lent>);

/// Whether the value's authority says that a relationship gave it.
pub fn is_marked(value: &Value) -> bool {
    value.authority.as_deref().is_some_and(|authority| authority.starts_with(MARK))
}

/// Cuts what an item lends down to about `bytes`, and returns whether it had more.
///
/// Each field that is cut has an equal part of them, and its last value then ends in an ellipsis.
pub fn cut_to_lend(metadata: &mut Metadata, bytes: usize) -> bool {
    let size = |value: &Value| value.value.len() + BYTES_AROUND_A_TEXT;
    if metadata.0.values().flatten().map(size).sum::<usize>() <= bytes {
        return false;
    }
    let share = bytes / metadata.0.len();
    for values in metadata.0.values_mut() {
        let mut room = share;
        let is_past_the_share = |value: &Value| match room.checked_sub(size(value)) {
            Some(rest) => {
                room = rest;
                false
            }
            None => true,
        };
        let Some(last) = values.iter().position(is_past_the_share) else { continue };
        values.truncate(last + 1);
        values.shrink_to_fit();
        let text = &values[last].value;
        values[last] = Value::new(format!("{}…", &text[..text.floor_char_boundary(room)]));
    }
    true
}

impl Lent {
    /// About how many bytes its values have in a reply.
    pub fn bytes(&self) -> usize {
        self.values.iter().map(|(_, text)| text.len() + BYTES_AROUND_A_TEXT).sum()
    }

    fn value(&self, text: &str) -> Value {
        Value { authority: Some(format!("{MARK}{}", self.relationship)), ..Value::new(text) }
    }

    fn place_in(&self, field: &str) -> Option<usize> {
        self.slot.as_ref().filter(|(shared, _)| shared == field).map(|(_, place)| *place)
    }

    fn texts<'a>(&'a self, field: &'a str) -> impl Iterator<Item = &'a str> {
        self.values.iter().filter(move |(known, _)| known == field).map(|(_, text)| text.as_str())
    }
}

impl Virtuals {
    fn shared_fields(&self) -> BTreeSet<&str> {
        self.0.iter().filter_map(|lent| Some(lent.slot.as_ref()?.0.as_str())).collect()
    }

    fn placed_in<'a>(&'a self, field: &'a str) -> impl Iterator<Item = (&'a Lent, usize)> {
        self.0.iter().filter_map(move |lent| Some((lent, lent.place_in(field)?)))
    }

    /// The stored metadata with the virtual values among it, as a reader is shown it.
    pub fn mixed_into(&self, mut metadata: Metadata) -> Metadata {
        for field in self.shared_fields() {
            let values = metadata.0.entry(field.to_owned()).or_default();
            let mut slots: Sequence<_> = values.drain(..).map(Some).collect();
            for (lent, place) in self.placed_in(field) {
                slots.insert(place, lent.texts(field).next().map(|text| lent.value(text)));
            }
            values.extend(slots.into_iter().flatten());
        }
        for lent in &self.0 {
            for (field, text) in lent.values.iter().filter(|(field, _)| lent.place_in(field).is_none()) {
                metadata.push_value(field, lent.value(text));
            }
        }
        metadata
    }

    /// Leaves only the plain values of an edited mix, and gives the places that relationships have among them now.
    /// A virtual value that was left out keeps its relationship and its place. `stored` is the item before the edit.
    pub fn take_out_of(&self, edited: &mut Metadata, stored: &Metadata) -> Result<Vec<(RelationshipId, usize)>> {
        let shared = self.shared_fields();
        let lenders = self.lenders();
        let mut places = Vec::new();
        for field in &shared {
            edited.0.entry((*field).to_owned()).or_default();
        }
        for (field, values) in &mut edited.0 {
            let stored_marks: BTreeSet<_> = stored.values(field).iter().map(|known| &known.authority).collect();
            // For each place in the field, its relationship, or `None` for a plain value.
            let mut slots = Sequence::default();
            let mut placed = BTreeSet::new();
            for value in std::mem::take(values) {
                if !is_marked(&value) || stored_marks.contains(&value.authority) {
                    values.push(value);
                    slots.push(None);
                    continue;
                }
                let lent = lender(&lenders, field, &value)?;
                if lent.place_in(field).is_some() && placed.insert(lent.relationship) {
                    slots.push(Some(lent.relationship));
                }
            }
            if shared.contains(field.as_str()) {
                for (lent, place) in self.placed_in(field) {
                    if placed.insert(lent.relationship) {
                        slots.insert(place, Some(lent.relationship));
                    }
                }
                places.extend(slots.into_iter().enumerate().filter_map(|(place, id)| Some((id?, place))));
            }
        }
        Ok(places)
    }

    fn lenders(&self) -> Lenders<'_> {
        let mut lenders = Lenders::new();
        for lent in &self.0 {
            for (field, text) in &lent.values {
                lenders.insert((lent.relationship, field, text), lent);
            }
        }
        lenders
    }

    /// Makes one relationship's values plain ones. Returns whether one of them took its place.
    pub fn copy_into(&self, relationship: RelationshipId, metadata: &mut Metadata) -> bool {
        let Some(lent) = self.0.iter().find(|lent| lent.relationship == relationship) else {
            return false;
        };
        let mut took_place = false;
        for (field, text) in &lent.values {
            match lent.place_in(field) {
                Some(place) => {
                    let virtual_before = self.placed_in(field).filter(|(_, other)| *other < place).count();
                    let values = metadata.0.entry(field.clone()).or_default();
                    values.insert(place.saturating_sub(virtual_before).min(values.len()), Value::new(text));
                    took_place = true;
                }
                None if field.ends_with(FOR_DISCOVERY) => {}
                None => metadata.push(field, text),
            }
        }
        took_place
    }
}

/// What gives each virtual value, by the value's relationship, field and text.
type Lenders<'a> = BTreeMap<(RelationshipId, &'a str, &'a str), &'a Lent>;

fn lender<'a>(lenders: &Lenders<'a>, field: &'a str, value: &'a Value) -> Result<&'a Lent> {
    let authority = value.authority.as_deref().unwrap_or_default();
    let id = authority.strip_prefix(MARK).and_then(|id| id.parse().ok());
    id.and_then(|id| lenders.get(&(id, field, value.value.as_str())).copied()).ok_or_else(|| {
        Error::unprocessable(format!(
            "No relationship gives {field} the value marked {authority}. Change the relationship or the related item."
        ))
    })
}

/// Ends the fields that name the related items which show this one.
pub const FOR_DISCOVERY: &str = ".latestForDiscovery";

#[cfg(test)]
mod tests;
