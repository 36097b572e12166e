//! What the edits of one request share, and how they find what a CSV file names.

use std::{cell::RefCell, collections::BTreeMap, rc::Rc};

use model::{Error, Kind, Result, text};
use sql::sql;

use crate::{
    Actor, Db, Object, SiteAdmin, Tx,
    objects::{
        self, Identified,
        handles::{self, HandleSettings},
    },
};

/// Previews and applies the edits of a site administrator.
pub struct Editor<'a> {
    pub(super) db: &'a Db,
    pub(super) actor: &'a Actor,
    pub(super) admin: SiteAdmin<'a>,
    pub(super) handles: &'a HandleSettings,
    /// Each registered field, by its name as it is spelt and in lower case.
    fields: BTreeMap<String, String>,
    /// Those that have been looked up, by the name that an edit gave.
    collections: RefCell<BTreeMap<String, Rc<Object>>>,
}

/// Whether an edit is carried out. Both kinds of run make the same checks, and give the same notes.
#[derive(Clone, Copy)]
pub(super) enum Run<'a> {
    Dry,
    Real(&'a Tx<'a>),
}

impl<'a> Editor<'a> {
    /// Refuses any actor but a site administrator.
    pub fn new(db: &'a Db, actor: &'a Actor, handles: &'a HandleSettings) -> Result<Self> {
        let admin = actor.require_site_admin()?;
        let names: Vec<String> = db.fetch_column(&sql!("SELECT name FROM metadata_fields"))?;
        let mut fields = BTreeMap::new();
        for name in &names {
            fields.insert(name.to_lowercase(), name.clone());
        }
        // Where two differ in case alone, each is still found by its own spelling.
        for name in names {
            fields.insert(name.clone(), name);
        }
        Ok(Self { db, actor, admin, handles, fields, collections: RefCell::default() })
    }

    /// The registry's spelling of a field's name.
    pub(super) fn registered_field(&self, name: &str) -> Option<&String> {
        self.fields.get(name).or_else(|| self.fields.get(&name.to_lowercase()))
    }

    /// The object of this kind that has `name` as its UUID or its handle.
    pub(super) fn find(&self, name: &str, kind: Kind) -> Result<Option<Object>> {
        let uuid = match name.parse() {
            Ok(uuid) => uuid,
            Err(_) => match handles::resolve(self.db, name)? {
                Some(holder) => holder.uuid,
                None => return Ok(None),
            },
        };
        match objects::identify(self.db, uuid)? {
            Some(Identified { id, kind: found }) if found == kind => {
                objects::by_id(self.db, self.actor, kind, id).map(Some)
            }
            _ => Ok(None),
        }
    }

    pub(super) fn collection(&self, name: &str) -> Result<Rc<Object>> {
        if let Some(known) = self.collections.borrow().get(name) {
            return Ok(Rc::clone(known));
        }
        let Some(found) = self.find(name, Kind::Collection)? else {
            return Err(Error::unprocessable(format!("column collection: there is no collection {name}")));
        };
        let found = Rc::new(found);
        self.collections.borrow_mut().insert(name.into(), Rc::clone(&found));
        Ok(found)
    }

    pub(super) fn collections(&self, names: &[String]) -> Result<Vec<Rc<Object>>> {
        names.iter().map(|name| self.collection(name)).collect()
    }
}

/// The name of an item or a file, as a note shows it.
pub(super) fn quoted(name: Option<&str>) -> String {
    text::quoted(name.unwrap_or_default()).to_string()
}

/// A collection's handle, as a note shows it.
pub(super) fn handle_of(collection: &Object) -> &str {
    collection.handle.as_deref().unwrap_or_default()
}
