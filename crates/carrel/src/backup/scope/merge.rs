//! What an object that still exists is to become. It gets its lost parts back, and loses nothing that was added since.

use std::collections::{HashMap, HashSet};

use model::{Kind, kind::ItemState, metadata::TITLE, records::Record};
use uuid::Uuid;

use super::{
    access::{self, Access, state},
    ids_in,
};

/// What the operator has asked for.
#[derive(Clone, Copy)]
pub struct Wishes {
    /// The record's own UUID, or that of the one part that is wanted.
    pub scope: Uuid,
    pub overwrites: bool,
    pub reopens: bool,
}

/// The live record with what comes back from the saved one, and notes for the operator.
///
/// `exists` says whether a part is anywhere on the site.
pub fn merge(
    saved: &Record,
    live: &Record,
    wishes: Wishes,
    access: Access,
    exists: &dyn Fn(Uuid) -> bool,
) -> (Record, Vec<String>) {
    let saved_objects: HashMap<_, _> = saved.whole().into_iter().map(|object| (object.id, object)).collect();
    let wanted = saved_objects.get(&wishes.scope).map(|scope| ids_in(scope)).unwrap_or_default();
    // A draft has other metadata and rights than the item that it became.
    let is_at_another_stage =
        state(saved) != state(live) && [saved, live].into_iter().filter_map(state).any(ItemState::is_in_progress);
    let overwrites = wishes.overwrites && !is_at_another_stage;
    let was_wider = |object: &Record| {
        wanted.contains(&object.id) && saved_objects.get(&object.id).is_some_and(|old| access.was_wider(old, object))
    };
    let resets_access = overwrites && (wishes.reopens || !live.whole().into_iter().any(was_wider));
    let mut merger = Merger {
        saved_objects: &saved_objects,
        wanted: &wanted,
        own: ids_in(live),
        access,
        exists,
        resets_access,
        reopens: overwrites && wishes.reopens,
        notes: Vec::new(),
    };
    let mut merged = live.clone();
    if overwrites {
        merger.put_back(&mut merged);
    }
    merger.add_lost_parts(&mut merged, saved, false);
    if overwrites {
        merger.put_in_order(&mut merged);
    }
    let were_both_withdrawn = [saved, live].iter().all(|record| state(record) == Some(ItemState::Withdrawn));
    if resets_access && state(&merged) == Some(ItemState::Withdrawn) && !were_both_withdrawn {
        access::withdraw(&mut merged);
    }
    (merged, merger.notes)
}

struct Merger<'a> {
    saved_objects: &'a HashMap<Uuid, &'a Record>,
    wanted: &'a HashSet<Uuid>,
    /// The objects of the live record.
    own: HashSet<Uuid>,
    access: Access,
    exists: &'a dyn Fn(Uuid) -> bool,
    /// Objects that exist get their saved policies back.
    resets_access: bool,
    reopens: bool,
    notes: Vec<String>,
}

impl<'a> Merger<'a> {
    fn saved(&self, id: Uuid) -> Option<&'a Record> {
        self.saved_objects.get(&id).copied().filter(|_| self.wanted.contains(&id))
    }

    /// Undoes the changes to an object and to its parts. Counts, versions, relationships and reviews stay as they are.
    fn put_back(&self, object: &mut Record) {
        for part in &mut object.parts {
            self.put_back(part);
        }
        let Some(saved) = self.saved(object.id) else { return };
        object.metadata.clone_from(&saved.metadata);
        if let (Some(file), Some(old)) = (&mut object.file, &saved.file) {
            file.format.clone_from(&old.format);
        }
        if object.harvest.is_none() {
            object.harvest.clone_from(&saved.harvest);
        }
        if self.reopens {
            object.parent = saved.parent;
        }
        for container in &saved.also_in {
            if !object.also_in.contains(container) && object.parent != Some(*container) {
                object.also_in.push(*container);
            }
        }
        if self.resets_access {
            put_back_access(object, saved);
        }
    }

    /// `is_closed` says that a holder further up has been restricted since.
    fn add_lost_parts(&mut self, holder: &mut Record, saved: &Record, is_closed: bool) {
        let is_closed = is_closed || (!self.reopens && self.access.had_more_readers(saved, holder));
        let mut has_primary = holder.parts.iter().any(is_primary);
        for (index, part) in saved.parts.iter().enumerate() {
            if part.kind == Kind::Bundle {
                self.add_to_bundle(holder, part, is_closed);
            } else if self.comes_back(holder, part) {
                let mut part = part.clone();
                if is_closed {
                    self.close(&mut part);
                }
                if let Some(file) = &mut part.file {
                    file.is_primary &= !has_primary;
                    has_primary |= file.is_primary;
                }
                holder.parts.insert(index.min(holder.parts.len()), part);
            }
        }
    }

    /// A bundle of the same name may have been made since, and then takes the files.
    fn add_to_bundle(&mut self, item: &mut Record, saved: &Record, is_closed: bool) {
        let same = item.parts.iter().position(|bundle| bundle.id == saved.id);
        let namesake = || item.parts.iter().position(|bundle| name(bundle) == name(saved));
        if let Some(place) = same.or_else(namesake) {
            return self.add_lost_parts(&mut item.parts[place], saved, is_closed);
        }
        let mut bundle = Record { parts: Vec::new(), ..saved.clone() };
        self.add_lost_parts(&mut bundle, saved, is_closed);
        if !bundle.parts.is_empty() || (self.wanted.contains(&saved.id) && !saved.is_automatic) {
            if is_closed {
                self.close(&mut bundle);
            }
            item.parts.push(bundle);
        }
    }

    /// For a file, a logo or a template.
    fn comes_back(&mut self, holder: &Record, part: &Record) -> bool {
        if !self.wanted.contains(&part.id) || self.own.contains(&part.id) {
            return false;
        }
        // A thumbnail comes only with its file. That of a file which stayed has been made anew.
        if let Some(source) = part.file.as_ref().and_then(|file| file.source) {
            return self.wanted.contains(&source) && !self.own.contains(&source) && !(self.exists)(source);
        }
        if (self.exists)(part.id) {
            self.notes.push(format!("the {part} has been moved elsewhere, and stays there"));
            return false;
        }
        if holder.kind.is_container() && holder.parts.iter().any(|other| other.kind == part.kind) {
            self.notes.push(format!("the {part} is left out, because another has taken its place"));
            return false;
        }
        true
    }

    fn close(&mut self, part: &mut Record) {
        if !part.policies.is_empty() {
            part.policies.clear();
            self.notes.push(format!("the {part} comes back with no policies, because its holder is restricted now"));
        }
    }

    /// Files that were added since come last.
    fn put_in_order(&self, item: &mut Record) {
        for bundle in item.parts.iter_mut().filter(|part| part.kind == Kind::Bundle) {
            let Some(saved) = self.saved(bundle.id) else { continue };
            let places: HashMap<_, _> = saved.parts.iter().enumerate().map(|(place, file)| (file.id, place)).collect();
            bundle.parts.sort_by_key(|file| places.get(&file.id).copied().unwrap_or(usize::MAX));
            let Some(primary) = saved.parts.iter().find(|file| is_primary(file)) else { continue };
            if !bundle.parts.iter().any(|file| file.id == primary.id) {
                continue;
            }
            for part in &mut bundle.parts {
                if let Some(file) = &mut part.file {
                    file.is_primary = part.id == primary.id;
                }
            }
        }
    }
}

fn put_back_access(object: &mut Record, saved: &Record) {
    object.policies.clone_from(&saved.policies);
    object.conditions.clone_from(&saved.conditions);
    if let (Some(item), Some(old)) = (&mut object.item, &saved.item) {
        item.state = old.state;
        item.discoverable = old.discoverable;
    }
    if let (Some(group), Some(old)) = (&mut object.group, &saved.group) {
        group.members.clone_from(&old.members);
    }
}

fn name(part: &Record) -> Option<&str> {
    part.metadata.first(TITLE)
}

fn is_primary(part: &Record) -> bool {
    part.file.as_ref().is_some_and(|file| file.is_primary)
}
