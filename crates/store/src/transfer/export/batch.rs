//! Records that are being filled in, a table at a time.

use std::collections::BTreeMap;

use model::{
    Kind, Result,
    ids::ObjectId,
    records::{Item, Record},
};
use sql::{FromRow, Literal, Sql, literal, sql};

use crate::{Db, access::predicate::present};

/// Records and their parts by id, not yet put together.
pub struct Batch<'a> {
    pub db: &'a Db,
    pub records: BTreeMap<ObjectId, Record>,
}

#[derive(FromRow)]
struct RowOfRecord<T: FromRow> {
    record_id: ObjectId,
    #[row(flatten)]
    row: T,
}

impl Batch<'_> {
    /// A subquery for the ids of all the records, unless there are none.
    pub fn ids(&self) -> Option<Sql> {
        (!self.records.is_empty()).then(|| id_list(self.records.keys().copied()))
    }

    /// A subquery for the ids of the records of these kinds, unless there are none.
    pub fn ids_of(&self, kinds: &[Kind]) -> Option<Sql> {
        let chosen = self.records.iter().filter(|(_, record)| kinds.contains(&record.kind));
        let ids: Vec<_> = chosen.map(|(id, _)| *id).collect();
        (!ids.is_empty()).then(|| id_list(ids))
    }

    /// Runs a query, and hands each row to `add` with the record that its column `record_id` names.
    pub fn fill<T: FromRow>(&mut self, query: &Sql, mut add: impl FnMut(&mut Record, T)) -> Result<()> {
        for RowOfRecord { record_id, row } in self.db.fetch_all(query)? {
            if let Some(record) = self.records.get_mut(&record_id) {
                add(record, row);
            }
        }
        Ok(())
    }

    /// As [`fill`](Self::fill), for the part of a record that only an item has.
    pub fn fill_items<T: FromRow>(&mut self, query: &Sql, mut add: impl FnMut(&mut Item, T)) -> Result<()> {
        self.fill(query, |record, row| {
            if let Some(item) = &mut record.item {
                add(item, row);
            }
        })
    }
}

/// A subquery for these ids.
pub fn id_list(ids: impl IntoIterator<Item = ObjectId>) -> Sql {
    sql!("(SELECT value FROM {})", sql::each_number(ids))
}

/// The UUID of the object that a column names, or `NULL` if it is gone.
pub fn uuid_of(column: Literal) -> Sql {
    sql!("(SELECT uuid FROM objects named WHERE id = {column} AND {})", present(literal!("named")))
}
