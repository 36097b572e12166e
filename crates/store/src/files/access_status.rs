//! Whether a file is open, under embargo or restricted, as a UI shows it beside the file or its item.

use model::{
    Day, Kind, Result,
    ids::ObjectId,
    policy::{self, Access},
};
use serde::Deserialize;
use sql::{FromRow, literal, sql};

use crate::{
    ANONYMOUS, Actor, Db, Object,
    access::{Permissions, public},
    objects::links::MAIN_FILE,
    today,
};

/// Whether a file's bytes can be had.
#[derive(Debug, PartialEq)]
pub enum AccessStatus {
    /// The item has no file.
    MetadataOnly,
    /// They can be read today.
    Open,
    /// They can be read from this day on.
    Embargo(Day),
    /// They cannot be read, and no day is set for that.
    Restricted,
}

#[derive(FromRow)]
struct FileRow {
    file_id: Option<ObjectId>,
    /// One for each policy that lets the reader read the file.
    #[row(json)]
    periods: Vec<Period>,
}

#[derive(Deserialize)]
struct Period {
    start: Option<Day>,
    end: Option<Day>,
}

/// The status of each object, in the same order. They must be all items or all files.
///
/// An item has the status that its main file has for everyone. A file has its own, for the actor.
pub fn of_each(db: &Db, actor: &Actor, objects: &[Object]) -> Result<Vec<AccessStatus>> {
    let are_items = objects.iter().any(|object| object.kind == Kind::Item);
    let readers = if are_items { public::groups() } else { Permissions::of(actor).principals().clone() };
    let rows: Vec<FileRow> = db.fetch_all(&sql!(
        "SELECT f.id AS file_id, (
             SELECT json_group_array(json_array(p.start_date, p.end_date))
             FROM policies p
             WHERE p.object_id = f.id AND p.action = 'READ' AND +p.principal_id IN {readers}
         ) AS periods
         FROM {sources} s LEFT JOIN objects f ON f.id = ({file})
         ORDER BY s.key",
        sources = sql::each_number(objects.iter().map(|object| object.id)),
        file = if are_items { MAIN_FILE } else { literal!("s.value") },
    ))?;
    let today = today();
    Ok(objects.iter().zip(rows).map(|(object, row)| status(object, row, today)).collect())
}

fn status(object: &Object, row: FileRow, today: Day) -> AccessStatus {
    if row.file_id.is_none() {
        return AccessStatus::MetadataOnly;
    }
    // Every period is the reader's, so it no longer matters which of their groups it was for.
    let periods: Vec<_> =
        row.periods.into_iter().map(|Period { start, end }| Access { principal: ANONYMOUS, start, end }).collect();
    let is_open = match object.kind {
        Kind::Item => periods.iter().any(|period| period.holds_on(today)),
        _ => object.readable,
    };
    if is_open {
        return AccessStatus::Open;
    }
    match policy::embargo_end(&periods, ANONYMOUS, today) {
        Some(day) => AccessStatus::Embargo(day.to_owned()),
        None => AccessStatus::Restricted,
    }
}
