//! What the audit trail says of a record that was written.
//!
//! An import creates objects, and the trail says so. A restore creates none, since each has its past in the backup.

use model::{
    Kind, Result,
    ids::ObjectId,
    records::{Purpose, Record},
};
use sql::sql;

use super::writer::{Known, Writer};
use crate::transfer::present::with_parts;

/// How the trail tells of one record.
#[derive(Clone, Copy)]
pub enum Telling {
    /// As of any other write.
    Usual,
    /// Not at all. The backup's own trail explains the object's state.
    Silent,
    /// One entry says that the object is back.
    Return,
    /// Each change has an entry, which says that a restore made it.
    Changes,
}

impl Writer<'_> {
    /// Call it before the record is written.
    pub fn telling(&self, record: &Record, known: Option<Known>) -> Result<Telling> {
        if self.import.purpose == Purpose::Import {
            return Ok(Telling::Usual);
        }
        let Some(known) = known else {
            let has_a_past_here =
                || self.tx.has_rows(&sql!("SELECT 1 FROM audit_entries WHERE object = {} LIMIT 1", record.id));
            return Ok(if self.is_live_site() || has_a_past_here()? { Telling::Return } else { Telling::Silent });
        };
        let is_sent_again = self.is_unfinished(known.id)?;
        Ok(if is_sent_again {
            Telling::Silent
        } else if record.kind == Kind::Site {
            // The site's entry stands for the whole restore.
            Telling::Return
        } else if self.is_live_site() || (self.import.overwrites && !self.gives_way(record.kind, known)?) {
            Telling::Changes
        } else {
            Telling::Silent
        })
    }

    /// Call it once the record is written. `id` is its object's, unless that is deleted.
    pub fn tell(&self, telling: Telling, id: Option<ObjectId>) -> Result<()> {
        match (telling, id) {
            (Telling::Usual, _) => Ok(()),
            (Telling::Changes, _) => self.tx.audit_as_restore(),
            (Telling::Return, Some(id)) => {
                self.tx.audit_return(id, with_parts(id))?;
                // On a live site, the items that it is tied to have changed with it.
                if self.is_live_site() { self.tx.audit_as_restore() } else { self.tx.drop_audit_notes() }
            }
            (Telling::Silent | Telling::Return, _) => self.tx.drop_audit_notes(),
        }
    }
}
