//! Edits from a sheet or an archive, by the rules that hold for any other change. A dry run writes nothing.

mod files;
mod links;

use std::{cell::RefCell, collections::BTreeMap, rc::Rc};

use formats::{
    edits::{Edit, ItemAction},
    metadata_csv::Column,
};
use model::{
    Error, Kind, Metadata, Result,
    kind::ItemState,
    metadata::{ACCESSIONED, ENTITY_TYPE, PROVENANCE, TITLE, URI},
    records::{Outcome, Status},
    text,
};
use platform::params;
use uuid::Uuid;

use crate::{
    Actor, Db, Object, SiteAdmin, Tx,
    content::{
        items::{self, Identity},
        placement,
    },
    deletion,
    entities::{dois, relationships::virtuals},
    objects::{
        self,
        handles::{self, HandleSettings},
    },
    registry::fields,
};

pub struct Editor<'a> {
    db: &'a Db,
    actor: &'a Actor,
    admin: SiteAdmin<'a>,
    handles: &'a HandleSettings,
    /// Each registered field, by its name in lower case.
    fields: BTreeMap<String, String>,
    collections: RefCell<BTreeMap<String, Rc<Object>>>,
}

/// `None` in a dry run.
type Writing<'a> = Option<&'a Tx<'a>>;

impl<'a> Editor<'a> {
    pub fn new(db: &'a Db, actor: &'a Actor, handles: &'a HandleSettings) -> Result<Self> {
        let admin = actor.require_site_admin()?;
        let names = db.column::<String>("SELECT name FROM metadata_fields", &[])?.into_iter();
        // Where two differ in case alone, each is also found by its own spelling.
        let fields = names
            .clone()
            .map(|name| (name.to_lowercase(), name))
            .chain(names.map(|name| (name.clone(), name)))
            .collect();
        Ok(Self { db, actor, admin, handles, fields, collections: RefCell::default() })
    }

    pub fn preview(&self, edit: &Edit) -> Result<Outcome> {
        self.run(None, edit).or_else(|error| error.into_cause().map(Outcome::refusal))
    }

    pub fn apply(&self, tx: &Tx, edit: &Edit) -> Result<Outcome> {
        Ok(tx.attempt(|| self.run(Some(tx), edit))?.unwrap_or_else(Outcome::refusal))
    }

    /// By UUID or handle.
    fn find(&self, name: &str, kind: Kind) -> Result<Option<Object>> {
        let uuid = match name.parse() {
            Ok(uuid) => Some(uuid),
            Err(_) => handles::resolve(self.db, name)?.map(|(_, uuid)| uuid),
        };
        let found = uuid
            .map(|uuid| objects::identify(self.db, uuid))
            .transpose()?
            .flatten()
            .filter(|(_, found)| *found == kind);
        found.map(|(id, _)| objects::by_id(self.db, self.actor, kind, id)).transpose()
    }

    fn collection(&self, name: &str) -> Result<Rc<Object>> {
        if let Some(known) = self.collections.borrow().get(name) {
            return Ok(known.clone());
        }
        let found = self
            .find(name, Kind::Collection)?
            .ok_or_else(|| Error::unprocessable(format!("column collection: there is no collection {name}")))?;
        Ok(self.collections.borrow_mut().entry(name.into()).or_insert(Rc::new(found)).clone())
    }

    fn run(&self, tx: Writing, edit: &Edit) -> Result<Outcome> {
        let found = self.find(&edit.item, Kind::Item)?;
        let (id, handle) = found
            .as_ref()
            .map_or(Ok((None, None)), |item| item.uuid.parse().map(|id| (Some(id), item.handle.clone())))?;
        let (status, notes) = match (found, &edit.links) {
            (item, Some(links)) => (Status::Changed, self.link(tx, &edit.item, item.as_ref(), links)?),
            (None, _) if edit.is_new => return self.create(tx, edit),
            (None, _) if edit.action == Some(ItemAction::Expunge) => (Status::Unchanged, Vec::new()),
            (None, _) => return Err(Error::unprocessable(format!("column id: there is no item {}", edit.item))),
            (Some(_), _) if edit.is_new => (Status::Unchanged, Vec::new()),
            (Some(item), _) if item.is_in_progress() => {
                return Err(Error::unprocessable("column id: the item is a draft or in review"));
            }
            (Some(item), _) if edit.action == Some(ItemAction::Expunge) => {
                let note = format!(
                    "delete {} with its files, for good",
                    text::quoted(item.name.as_deref().unwrap_or_default())
                );
                tx.map_or(Ok(()), |tx| deletion::delete(tx, self.admin.grant(tx, item)))?;
                (Status::Deleted, vec![note])
            }
            (Some(item), _) => (Status::Changed, self.change(tx, edit, item)?),
        };
        Ok(Outcome { status: if notes.is_empty() { Status::Unchanged } else { status }, id, handle, notes })
    }

    /// Returns each change in words.
    fn fill(&self, edit: &Edit, metadata: &mut Metadata) -> Result<Vec<String>> {
        let mut notes = Vec::new();
        if let Some(package) = &edit.package {
            fields::require_registered(self.db, package.metadata.fields())?;
            let (mut own, mut new) = (metadata.clone(), package.metadata.clone());
            own.retain(|field| [ACCESSIONED, ENTITY_TYPE, PROVENANCE, URI].contains(&field));
            for field in [ACCESSIONED, ENTITY_TYPE, PROVENANCE, URI] {
                let is_single = [ACCESSIONED, ENTITY_TYPE].contains(&field) && own.first(field).is_some();
                new.retain_values(field, |value| {
                    !is_single && own.values(field).iter().all(|known| known.value != value.value)
                });
            }
            own.append(new);
            notes.extend((own.to_document()? != metadata.to_document()?).then(|| "new metadata".to_owned()));
            *metadata = own;
        }
        for (column, text) in &edit.cells {
            let field = self.fields.get(&column.field).or_else(|| self.fields.get(&column.field.to_lowercase()));
            let field = field
                .ok_or_else(|| Error::unprocessable(format!("column {column}: the registry has no such field")))?;
            notes.extend(Column { field: field.clone(), ..column.clone() }.apply(text.as_deref(), metadata)?);
        }
        metadata.to_document().map(|_| notes)
    }

    fn create(&self, tx: Writing, edit: &Edit) -> Result<Outcome> {
        let uuid: Uuid = edit.item.parse().map_err(|_| Error::unprocessable("A new item needs a UUID"))?;
        let collections =
            edit.collections.iter().flatten().map(|name| self.collection(name)).collect::<Result<Vec<_>>>()?;
        let (owner, others) =
            collections.split_first().ok_or_else(|| Error::unprocessable("A new item needs a collection"))?;
        let mut metadata = Metadata::default();
        self.fill(edit, &mut metadata)?;
        if let Some(handle) = &edit.handle {
            if let Some((kind, holder)) = handles::resolve(self.db, text::handle(handle)?)? {
                return Err(Error::unprocessable(format!("The handle {handle} belongs to the {kind} {holder}")));
            }
            tx.map_or(Ok(()), |tx| handles::pass(tx, handle))?;
        }
        let note = format!(
            "new item {} in {}",
            text::quoted(metadata.first(TITLE).unwrap_or_default()),
            owner.handle.as_deref().unwrap_or_default()
        );
        let mut outcome = Outcome { id: Some(uuid), notes: vec![note], ..Outcome::new(Status::Created) };
        let files = edit.package.as_ref().map_or(&[][..], |package| &package.files);
        self.check_files(files)?;
        let Some(tx) = tx else { return Ok(outcome) };
        let item = self.admin.grant(
            tx,
            items::archive_as(
                tx,
                self.actor,
                owner,
                metadata,
                true,
                self.handles,
                Identity { uuid, handle: edit.handle.clone() },
            )?,
        );
        others
            .iter()
            .filter(|other| other.id != owner.id)
            .try_for_each(|other| placement::map(tx, &item, &self.admin.grant(tx, Object::clone(other))))?;
        files.iter().try_for_each(|file| self.add_file(tx, &item, file, None))?;
        dois::mint_if_wanted(tx, &item)?;
        outcome.handle = item.handle.clone();
        Ok(outcome)
    }

    fn change(&self, tx: Writing, edit: &Edit, item: Object) -> Result<Vec<String>> {
        let mut metadata = item.stored_metadata()?;
        let mut notes = self.fill(edit, &mut metadata)?;
        // Each step starts from what the one before has left.
        let current = || objects::by_id(self.db, self.actor, Kind::Item, item.id);
        if let Some(tx) = tx.filter(|_| !notes.is_empty()) {
            virtuals::save_mixed(tx, &item, &virtuals::of(tx, self.actor, &item)?, metadata)?;
        }
        if edit.action == Some(ItemAction::Reinstate) && item.is_withdrawn() {
            notes.push("reinstate".into());
            tx.map_or(Ok(()), |tx| items::set_withdrawn(tx, self.actor, &item, false))?;
        }
        if let Some(names) = &edit.collections {
            let is_archived = item.state() == Some(ItemState::Archived) || edit.action == Some(ItemAction::Reinstate);
            notes.extend(self.place(tx, &current, names, is_archived)?);
        }
        if let Some(package) = &edit.package {
            notes.extend(self.replace_files(tx, &item, &package.files)?);
        }
        if edit.action == Some(ItemAction::Withdraw) && !item.is_withdrawn() {
            notes.push("withdraw".into());
            tx.map_or(Ok(()), |tx| items::set_withdrawn(tx, self.actor, &item, true))?;
        }
        Ok(notes)
    }

    /// A move keeps the item's policies.
    fn place(
        &self,
        tx: Writing,
        current: &impl Fn() -> Result<Object>,
        names: &[String],
        is_archived: bool,
    ) -> Result<Vec<String>> {
        let wanted = names.iter().map(|name| self.collection(name)).collect::<Result<Vec<_>>>()?;
        let (owner, others) = wanted.split_first().ok_or_else(|| Error::unprocessable("An item needs a collection"))?;
        let (item, mut notes) = (current()?, Vec::new());
        let mut note = |what: &str, collection: &Object| {
            notes.push(format!("{what} {}", collection.handle.as_deref().unwrap_or_default()))
        };
        let sql = "SELECT c.uuid FROM mappings m JOIN objects c ON c.id = m.collection_id WHERE m.item_id = ?1 AND c.parent_id IS NOT NULL";
        let mapped = self
            .db
            .column::<String>(sql, params![item.id])?
            .iter()
            .map(|uuid| self.collection(uuid))
            .collect::<Result<Vec<_>>>()?;
        if item.parent_id != Some(owner.id) {
            if !is_archived {
                return Err(Error::unprocessable("column collection: a withdrawn item cannot be moved"));
            }
            note("move to", owner);
            tx.map_or(Ok(()), |tx| {
                placement::move_to(
                    tx,
                    self.actor,
                    &self.admin.grant(tx, item.clone()),
                    &self.admin.grant(tx, Object::clone(owner)),
                    false,
                )
            })?;
        }
        let item = current()?;
        for (from, to, what, is_mapped) in
            [(others, &mapped[..], "map to", true), (&mapped, others, "unmap from", false)]
        {
            for collection in from.iter().filter(|one| one.id != owner.id && to.iter().all(|other| other.id != one.id))
            {
                note(what, collection);
                tx.map_or(Ok(()), |tx| {
                    let (item, collection) = (self.admin.grant(tx, item.clone()), Object::clone(collection));
                    if is_mapped {
                        placement::map(tx, &item, &self.admin.grant(tx, collection))
                    } else {
                        placement::unmap(tx, &item, &self.admin.grant(tx, collection))
                    }
                })?;
            }
        }
        Ok(notes)
    }
}
