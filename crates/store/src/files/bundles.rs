//! Bundles, and the order of their files. Positions run from 0 with no gaps.

use model::{Error, Kind, Metadata, Result, ids::ObjectId, metadata::TITLE};
use sql::{Sql, sql};

use crate::{Actor, Granted, Object, Tx, journal::notes, may, objects, policies::inheritance};

/// Adds a bundle to an item that has none of this name.
///
/// A client cannot know whether a job was quicker to make the bundle, so it takes over one that a job made.
pub fn create(tx: &Tx, actor: &Actor, item: &Granted<may::Add>, name: &str, mut metadata: Metadata) -> Result<Object> {
    metadata.set(TITLE, name);
    let Some(existing) = named(tx, actor, item, name)? else { return insert(tx, actor, item, &metadata) };
    let was_automatic = tx.has_rows(&sql!(
        "UPDATE bundles SET is_automatic = 0 WHERE id = {} AND is_automatic = 1 RETURNING id",
        existing.id,
    ))?;
    if !was_automatic {
        return Err(Error::bad_request(format!("The item already has a bundle named {name}")));
    }
    objects::save_metadata(tx, &existing, &metadata)?;
    objects::by_id(tx, actor, Kind::Bundle, existing.id)
}

/// The item's bundle of this name, with no check.
pub(crate) fn named(tx: &Tx, actor: &Actor, item: &Object, name: &str) -> Result<Option<Object>> {
    let id = tx.fetch_optional_value(&sql!(
        "SELECT id FROM objects WHERE parent_id = {} AND kind = 'bundle' AND name = {name}",
        item.id,
    ))?;
    id.map(|id| objects::by_id(tx, actor, Kind::Bundle, id)).transpose()
}

/// As [`named`], but the bundle is made if there is none.
pub(crate) fn named_or_new(tx: &Tx, actor: &Actor, item: &Object, name: &str) -> Result<Object> {
    if let Some(bundle) = named(tx, actor, item, name)? {
        return Ok(bundle);
    }
    let mut metadata = Metadata::default();
    metadata.set(TITLE, name);
    insert(tx, actor, item, &metadata)
}

/// Adds a bundle that is named by its title and has its item's policies.
pub(crate) fn insert(tx: &Tx, actor: &Actor, item: &Object, metadata: &Metadata) -> Result<Object> {
    let id = objects::insert(tx, Kind::Bundle, Some(item), None, metadata)?;
    tx.execute_later(&sql!("INSERT INTO bundles (id) VALUES ({id})"))?;
    inheritance::for_new_bundle(tx, id, item)?;
    objects::by_id(tx, actor, Kind::Bundle, id)
}

/// Moves the file at `from` to `to`, shifting those between.
pub fn move_file(tx: &Tx, bundle: &Granted<may::Write>, from: u64, to: u64) -> Result<()> {
    move_files(tx, bundle, &[(from, to)])
}

/// Makes these moves one after the other, each as [`move_file`] does. No file is written more than once.
pub fn move_files(tx: &Tx, bundle: &Granted<may::Write>, moves: &[(u64, u64)]) -> Result<()> {
    let places = moves.iter().flat_map(|(from, to)| [*from, *to]);
    let (Some(first), Some(last)) = (places.clone().min(), places.max()) else { return Ok(()) };
    let mut files: Vec<ObjectId> = tx.fetch_column(&sql!(
        "SELECT id FROM objects
         WHERE parent_id = {} AND kind = 'bitstream' AND position BETWEEN {first} AND {last}
         ORDER BY position",
        bundle.id,
    ))?;
    let count = files.len();
    let index_of = |place: u64| {
        let index = usize::try_from(place - first).ok().filter(|index| *index < count);
        index.ok_or_else(|| Error::bad_request(format!("The bundle has no file at place {place}")))
    };
    for &(from, to) in moves {
        let (old, new) = (index_of(from)?, index_of(to)?);
        let file = files.remove(old);
        files.insert(new, file);
        notes::add(tx, bundle.id, "placeOfFile", from.into(), to.into())?;
    }
    tx.execute(&sql!(
        "UPDATE objects SET position = {first} + s.key
         FROM {} s
         WHERE objects.id = s.value AND objects.position <> {first} + s.key",
        sql::each_number(files),
    ))?;
    objects::touch(tx, bundle)
}

/// Closes all gaps in the order of the bundles that a query selects.
pub(crate) fn renumber(tx: &Tx, bundles: Sql) -> Result<()> {
    tx.execute(&sql!(
        "UPDATE objects SET position = ranked.place
         FROM (
             SELECT id, row_number() OVER (PARTITION BY parent_id ORDER BY position, id) - 1 AS place
             FROM objects
             WHERE parent_id IN ({bundles}) AND kind = 'bitstream'
         ) ranked
         WHERE objects.id = ranked.id AND objects.position <> ranked.place"
    ))
}

/// Moves up the files behind one that is about to leave its bundle, and marks the bundle as changed.
pub(crate) fn close_gap(tx: &Tx, file: &Object) -> Result<()> {
    shift_up_after(tx, file)?;
    match file.parent_id {
        Some(bundle) => objects::touch_ids(tx, bundle, None),
        None => Ok(()),
    }
}

/// As [`close_gap`], but the bundle is not marked.
pub(crate) fn shift_up_after(tx: &Tx, file: &Object) -> Result<()> {
    tx.execute(&sql!(
        "UPDATE objects SET position = position - 1
         WHERE parent_id = {} AND kind = 'bitstream' AND position > (SELECT position FROM objects WHERE id = {})",
        file.parent_id,
        file.id,
    ))
}

/// Whether one of the bundle's files was chosen to stand for it.
pub fn has_primary(tx: &Tx, bundle: &Object) -> Result<bool> {
    tx.has_rows(&sql!("SELECT 1 FROM bundles WHERE id = {} AND primary_bitstream_id IS NOT NULL", bundle.id))
}

/// Makes one of the bundle's files its primary one, or with `None` leaves it without.
pub fn set_primary(tx: &Tx, bundle: &Granted<may::Write>, file: Option<ObjectId>) -> Result<()> {
    write_primary(tx, bundle, file)
}

/// As [`set_primary`], with no check of who asks.
pub(crate) fn write_primary(tx: &Tx, bundle: &Object, file: Option<ObjectId>) -> Result<()> {
    if file.is_some() && !tx.has_rows(&sql!("SELECT 1 FROM objects WHERE id = {file} AND parent_id = {}", bundle.id))? {
        return Err(Error::unprocessable("The bitstream is not in this bundle"));
    }
    tx.execute(&sql!("UPDATE bundles SET primary_bitstream_id = {file} WHERE id = {}", bundle.id))?;
    objects::touch(tx, bundle)
}
