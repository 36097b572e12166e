//! Decides what comes back, before anything is written.

use std::{
    cell::RefCell,
    collections::{HashMap, HashSet, hash_map::Entry},
};

use anyhow::{Context, Result, bail, ensure};
use model::{
    Kind,
    records::{End, Presence, Record},
};
use uuid::Uuid;

use super::{
    access::Access,
    ids_in, links,
    merge::{self, Wishes},
    site::LiveSite,
};
use crate::backup::{
    catalogue::{Catalogue, Line},
    restore::Options,
};

pub struct Plan<'a> {
    catalogue: &'a Catalogue<'a>,
    site: LiveSite<'a>,
    wishes: Wishes,
    access: Access,
    /// The record that the scope is, or is a part of.
    top: &'a Line,
    /// The records in the scope.
    inside: HashSet<Uuid>,
    /// The objects that come back, with their parts.
    returning: HashSet<Uuid>,
    /// Those of them that come only because a policy needs them.
    borrowed: HashSet<Uuid>,
    /// The ends of items that stayed, by item and relationship.
    twins: RefCell<HashMap<Uuid, HashMap<i64, End>>>,
    /// The records that are gone and come back, in the order to send them in.
    pub coming: Vec<&'a Line>,
    /// The records that still exist, and get something back.
    pub to_merge: Vec<&'a Line>,
    /// How many records in the scope stay as they are.
    pub unchanged: usize,
    /// The metadata fields that are written.
    pub fields: HashSet<String>,
    pub notes: Vec<String>,
}

/// What becomes of a record that still exists.
#[derive(Default)]
pub struct Merged {
    /// `None` if it stays as it is.
    pub record: Option<Record>,
    notes: Vec<String>,
}

impl<'a> Plan<'a> {
    /// `top` is the record that has the object `scope`.
    pub fn make(
        catalogue: &'a Catalogue,
        site: LiveSite<'a>,
        scope: Uuid,
        top: Uuid,
        options: &Options,
    ) -> Result<Self> {
        let top = catalogue.existing(top).context("the backup changed while it was read")?;
        ensure!(
            top.kind.is_container() || top.kind == Kind::Item,
            "{scope} is of the type {}. The scope must be a community, a collection, an item, a bundle or a file.",
            top.kind,
        );
        let site_record = catalogue.existing(catalogue.backup.index.site).map(|line| catalogue.read(line));
        let anonymous = site_record.transpose()?.and_then(|record| record.site?.anonymous_group);
        let mut plan = Self {
            catalogue,
            site,
            wishes: Wishes { scope, overwrites: options.overwrite, reopens: options.reopen },
            access: Access { anonymous },
            top,
            inside: HashSet::new(),
            returning: HashSet::new(),
            borrowed: HashSet::new(),
            twins: RefCell::default(),
            coming: Vec::new(),
            to_merge: Vec::new(),
            unchanged: 0,
            fields: HashSet::new(),
            notes: Vec::new(),
        };
        let lines: Vec<_> = catalogue.in_order().into_iter().filter(|line| !line.is_deleted).collect();
        plan.survey(&lines)?;
        plan.require_a_place()?;
        let mut needed = plan.choose_lost(&lines)?;
        needed.extend(plan.choose_to_merge(&lines)?);
        plan.borrow_principals(needed)?;
        plan.coming = lines.into_iter().filter(|line| plan.returning.contains(&line.id)).collect();
        // Containers name these in their policies, and are sent but once if they find them.
        plan.coming.sort_by_key(|line| !plan.borrowed.contains(&line.id));
        plan.site.finish_deletions()?;
        Ok(plan)
    }

    pub fn is_coming(&self, id: Uuid) -> bool {
        self.returning.contains(&id)
    }

    /// The line itself, and then those of the containers above it.
    fn upward(&self, line: &'a Line) -> impl Iterator<Item = &'a Line> {
        std::iter::successors(Some(line), |line| self.catalogue.existing(line.parent?))
    }

    /// Finds the records in the scope, and asks the site about all that they name.
    fn survey(&mut self, lines: &[&'a Line]) -> Result<()> {
        let is_a_part = self.wishes.scope != self.top.id;
        let mut named: HashSet<_> = self.upward(self.top).map(|line| line.id).collect();
        for line in lines {
            if line.id == self.top.id || (!is_a_part && self.upward(line).any(|above| above.id == self.top.id)) {
                self.inside.insert(line.id);
                named.extend(links::everything(&self.catalogue.read(line)?));
            }
        }
        named.extend(lines.iter().filter(|line| self.is_listed_inside(line)).map(|line| line.id));
        self.site.ask(named)
    }

    fn is_listed_inside(&self, line: &Line) -> bool {
        line.also_in.iter().any(|container| self.inside.contains(container))
    }

    /// Whether the object was erased, alone or with a container above it.
    fn is_erased(&self, line: &'a Line) -> bool {
        self.upward(line).take_while(|line| !self.site.has(line.id)).any(|line| self.site.has_erased(line.id))
    }

    /// The record without the parts that were erased since.
    fn read(&self, line: &Line) -> Result<Record> {
        let mut record = self.catalogue.read(line)?;
        record.remove_parts(&Vec::from_iter(ids_in(&record).into_iter().filter(|part| self.site.has_erased(*part))));
        Ok(record)
    }

    /// What is gone needs its holder.
    fn require_a_place(&self) -> Result<()> {
        let is_a_part = self.wishes.scope != self.top.id;
        let scope = self.wishes.scope;
        ensure!(
            !self.site.has_erased(scope) && !self.is_erased(self.top),
            "{scope} was erased, and does not come back"
        );
        if self.site.has(self.top.id) {
            return Ok(());
        }
        let holders = self.upward(self.top).skip(if is_a_part { 0 } else { 1 });
        let Some(highest) = holders.take_while(|holder| !self.site.has(holder.id)).last() else { return Ok(()) };
        bail!(
            "{scope} was in the {}, which is gone too. Bring that back with --scope {}.",
            self.catalogue.read(highest)?,
            highest.id,
        )
    }

    /// Chooses the records in the scope that are gone. Returns the people and groups that they need.
    fn choose_lost(&mut self, lines: &[&'a Line]) -> Result<Vec<Uuid>> {
        let mut needed = Vec::new();
        for line in lines {
            // A role that was ended in a container which stayed is a restriction like any other.
            let is_ended_role = line.kind == Kind::Group && line.parent.is_some_and(|parent| self.site.has(parent));
            if !self.inside.contains(&line.id) || self.site.has(line.id) || (is_ended_role && !self.wishes.reopens) {
                continue;
            }
            let record = self.read(line)?;
            if self.is_erased(line) {
                self.notes.push(format!("{record}: it was erased, and does not come back"));
            } else {
                self.returning.extend(ids_in(&record));
                self.note_fields(&record);
                needed.extend(links::principals(&record));
            }
        }
        Ok(needed)
    }

    /// Chooses the records that still exist and would change. Returns the people and groups that they need.
    fn choose_to_merge(&mut self, lines: &[&'a Line]) -> Result<Vec<Uuid>> {
        let mut needed = Vec::new();
        for line in lines {
            let is_inside = self.inside.contains(&line.id);
            if !self.site.has(line.id) || !(is_inside || self.is_listed_inside(line)) {
                continue;
            }
            let Merged { record, notes } = self.merged(line)?;
            self.notes.extend(notes);
            if let Some(record) = record {
                self.to_merge.push(line);
                if is_inside {
                    self.note_fields(&record);
                    needed.extend(links::principals(&record));
                }
            } else if is_inside {
                self.unchanged += 1;
            }
        }
        Ok(needed)
    }

    fn note_fields(&mut self, record: &Record) {
        self.fields.extend(record.whole().into_iter().flat_map(|object| object.metadata.fields()).map(str::to_owned));
    }

    /// Chooses those of these people and groups that are gone, and the members of such groups.
    fn borrow_principals(&mut self, mut needed: Vec<Uuid>) -> Result<()> {
        let mut seen = HashSet::new();
        while !needed.is_empty() {
            self.site.ask(needed.iter().copied())?;
            let mut named = Vec::new();
            for id in std::mem::take(&mut needed) {
                let is_lacking = seen.insert(id) && !self.site.has(id) && !self.is_coming(id);
                let Some(line) = self.catalogue.existing(id).filter(|_| is_lacking) else { continue };
                let record = self.catalogue.read(line)?;
                if let Some(account) = &record.account
                    && self.site.presence(id).is_none()
                    && self.site.has_account(&account.email)?
                {
                    self.notes.push(format!("{record}: left out with its rights, as another account has this address"));
                    continue;
                }
                self.returning.insert(id);
                self.borrowed.insert(id);
                self.note_fields(&record);
                needed.extend(links::members(&record));
                named.extend(links::everything(&record));
            }
            self.site.ask(named)?;
        }
        Ok(())
    }

    /// The record of an object that is gone, as it is to be sent, and notes for the operator.
    pub fn returning(&self, line: &Line) -> Result<(Record, Vec<String>)> {
        let mut record = self.read(line)?;
        let mut notes = self.drop_dead_links(&mut record);
        if self.borrowed.contains(&line.id) {
            let name = record.to_string();
            notes.push(format!("{name}: {}", strip_other_rights(&mut record)));
        }
        if self.site.presence(line.id) != Some(Presence::Unfinished) {
            let moved: Vec<_> = ids_in(&record).into_iter().filter(|part| self.site.has(*part)).collect();
            notes
                .extend(moved.iter().map(|part| format!("{record}: {part} has been moved elsewhere, and stays there")));
            record.remove_parts(&moved);
        }
        for end in record.item.iter_mut().flat_map(|item| &mut item.relationships) {
            if self.site.has(end.other) {
                end.twin = self.twin_of(end)?.map(Box::new);
            }
        }
        Ok((record, notes))
    }

    pub fn drop_dead_links(&self, record: &mut Record) -> Vec<String> {
        links::drop_dead(record, &|id| self.site.lacks(id) && !self.is_coming(id))
    }

    fn twin_of(&self, end: &End) -> Result<Option<End>> {
        let mut twins = self.twins.borrow_mut();
        let ends = match twins.entry(end.other) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(unknown) => {
                let other = self.catalogue.existing(end.other).map(|line| self.catalogue.read(line)).transpose()?;
                let ends = other.and_then(|other| other.item).into_iter().flat_map(|item| item.relationships);
                unknown.insert(ends.map(|end| (end.number, end)).collect())
            }
        };
        Ok(ends.get(&end.number).cloned())
    }

    /// Reads the live record of an object that still exists, and works out what it is to become.
    pub fn merged(&self, line: &Line) -> Result<Merged> {
        let Some(live) = self.site.record(line.id)? else { return Ok(Merged::default()) };
        let is_inside = self.inside.contains(&line.id);
        let has_left = line.id != self.top.id && live.parent.is_none_or(|parent| !self.inside.contains(&parent));
        let (mut record, mut notes) = if is_inside && !has_left {
            self.merge_with_saved(line, &live)?
        } else {
            (
                live.clone(),
                Vec::from_iter(is_inside.then(|| "it has been moved out of the scope, and stays there".into())),
            )
        };
        // A container that comes back lists again what it listed before.
        for container in &line.also_in {
            let is_whole_scope = self.wishes.scope == self.top.id && self.inside.contains(container);
            let lists_again = self.is_coming(*container) || (is_whole_scope && self.wishes.overwrites);
            if lists_again && !record.also_in.contains(container) && record.parent != Some(*container) {
                record.also_in.push(*container);
            }
        }
        for note in &mut notes {
            *note = format!("{live}: {note}");
        }
        Ok(Merged { record: (record != live).then_some(Record { last_modified: None, ..record }), notes })
    }

    fn merge_with_saved(&self, line: &Line, live: &Record) -> Result<(Record, Vec<String>)> {
        let mut saved = self.read(line)?;
        let is_gone = |id: Uuid| self.site.lacks(id) && !self.is_coming(id);
        saved.also_in.retain(|container| !is_gone(*container));
        if saved.parent.is_some_and(is_gone) {
            saved.parent = live.parent;
        }
        let scope = if line.id == self.top.id { self.wishes.scope } else { line.id };
        let with = |overwrites, reopens| {
            merge::merge(&saved, live, Wishes { scope, overwrites, reopens }, self.access, &|id| self.site.has(id))
        };
        let (record, mut notes) = with(self.wishes.overwrites, self.wishes.reopens);
        if !self.wishes.overwrites && with(true, false).0 != record {
            notes.push("its changes since the backup are kept. To undo them, give --overwrite.".into());
        } else if !self.wishes.reopens && with(true, true).0 != record {
            notes.push(
                "it was restricted or moved since, and stays so. To undo that, give --overwrite --reopen.".into(),
            );
        }
        Ok((record, notes))
    }
}

/// Leaves a person or a group from outside the scope nothing but what the scope gives. Says so in words.
fn strip_other_rights(record: &mut Record) -> &'static str {
    if let Some(account) = &mut record.account {
        account.can_log_in = false;
        account.password_hash = None;
        account.netid = None;
        return "it comes back for the sake of its rights in the scope, locked and with no password";
    }
    // A role is itself a right in its container, and its name must stay free for the next group that has it.
    if let Some(group) = &mut record.group
        && record.parent.take().is_some()
    {
        group.role = None;
        group.name = group.name_when_displaced(record.id);
    }
    "it comes back with its members, and with no rights outside the scope"
}
