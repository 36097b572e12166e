//! Making a new version.

use model::{
    Error, Kind, Result,
    metadata::{ACCESSIONED, PROVENANCE, URI},
};
use platform::params;

use super::{Version, load};
use crate::{
    Actor, Granted, Object, Tx,
    content::items,
    entities::{dois, relationships},
    files::{bitstreams, bundles, derivation},
    legacy::{changes, fragments::WHOLE_ITEM},
    may, now,
    objects::{self, handles},
    policies::inheritance,
    submission::submissions,
};

/// Begins the next version in the actor's workspace, as a copy of any version that is archived.
pub fn create(tx: &Tx, actor: &Actor, original: &Granted<may::Admin>, summary: Option<&str>) -> Result<Version> {
    let on_its_way = "SELECT 1 FROM versions own JOIN versions v USING (history_id) JOIN submissions s ON s.item_id = v.item_id \
                      WHERE own.item_id = ?1";
    let collection = original.parent_id.filter(|_| !original.is_in_progress());
    let (Some(collection), false) = (collection, tx.any(on_its_way, params![original.id])?) else {
        return Err(Error::unprocessable("The latest version is still a draft or in review"));
    };
    let sql = "UPDATE version_histories SET last_number = last_number + 1 WHERE id = ?1 RETURNING last_number, handle";
    let history = history_of(tx, original)?;
    let mut rows = tx.rows(sql, params![history])?;
    let row = rows.first_mut().ok_or_else(|| Error::not_found("version history", history))?;
    let (number, stem): (i64, String) = (row.take()?, row.take()?);

    let (mut metadata, doi) = (original.stored_metadata()?, dois::of_each(tx, &[original.id])?.into_values().next());
    metadata.retain(|field| ![ACCESSIONED, PROVENANCE].contains(&field));
    metadata.retain_values(URI, |uri| {
        !handles::is_url_of(&uri.value, original.handle.as_deref())
            && doi.as_ref().is_none_or(|doi| doi.url() != uri.value)
    });
    let collection = objects::by_id(tx, actor, Kind::Collection, collection)?;
    let draft = submissions::begin(tx, actor, &collection, metadata, Some(format!("{stem}.{number}")))?;
    items::set_discoverable(tx, &draft.item, original.status().is_some_and(|status| status.discoverable))?;
    copy_parts(tx, actor, original, &draft.item)?;
    let id = tx.value(
        "INSERT INTO versions (history_id, item_id, number, created, summary, last_relationship) \
         VALUES (?1, ?2, ?3, ?4, ?5, ?6) RETURNING id",
        params![
            history,
            draft.item.id,
            number,
            now(),
            summary,
            relationships::copy_to_version(tx, original.id, draft.item.id)?
        ],
    )?;
    changes::note_versions(tx, Some(original.id))?;
    load(tx, actor, id)
}

/// The item becomes the first version if it is none yet.
fn history_of(tx: &Tx, item: &Object) -> Result<i64> {
    if let Some(history) = tx.optional("SELECT history_id FROM versions WHERE item_id = ?1", params![item.id])? {
        return Ok(history);
    }
    let sql = "INSERT INTO version_histories (handle, last_number) VALUES (?1, 1) RETURNING id";
    let history = tx.value(sql, params![item.handle])?;
    let metadata = item.stored_metadata()?;
    let archived = metadata.first(ACCESSIONED).filter(|text| chrono::DateTime::parse_from_rfc3339(text).is_ok());
    let sql = "INSERT INTO versions (history_id, item_id, number, created, summary) VALUES (?1, ?2, 1, ?3, '')";
    tx.old_execute(sql, params![history, item.id, archived.unwrap_or(&item.last_modified)]).map(|()| history)
}

/// The copies share their originals' bytes. Thumbnails and texts are derived anew.
fn copy_parts(tx: &Tx, actor: &Actor, original: &Object, item: &Object) -> Result<()> {
    let note = |copy: i64, original: i64| {
        tx.old_execute("INSERT INTO version_copies (id, original_id) VALUES (?1, ?2)", params![copy, original])
    };
    note(item.id, original.id)?;
    let sql = "SELECT o.id, o.metadata, d.primary_bitstream_id FROM objects o CROSS JOIN bundles d ON d.id = o.id \
               WHERE o.parent_id = ?1 AND (d.is_automatic = 0 OR EXISTS (SELECT 1 FROM objects WHERE parent_id = o.id AND source_id IS NULL)) \
               ORDER BY o.id";
    for mut row in tx.rows(sql, params![original.id])? {
        let (old_bundle, document, primary): (i64, String, Option<i64>) = (row.take()?, row.take()?, row.take()?);
        let bundle = bundles::insert(tx, actor, item, &serde_json::from_str(&document)?)?;
        note(bundle.id, old_bundle)?;
        let sql = "SELECT o.id, d.blob_id, d.format_id, d.sequence_id, o.metadata FROM objects o CROSS JOIN bitstreams d ON d.id = o.id \
                   WHERE o.parent_id = ?1 AND o.source_id IS NULL ORDER BY o.position";
        for mut row in tx.rows(sql, params![old_bundle])? {
            let (old_file, blob, format, sequence) = (row.take()?, row.take()?, row.take()?, row.take()?);
            let file = bitstreams::insert(
                tx,
                Some(&bundle),
                blob,
                format,
                sequence,
                &serde_json::from_str(&row.take::<String>()?)?,
            )?;
            note(file, old_file)?;
            inheritance::for_new_file(tx, file, &bundle)?;
            derivation::schedule(tx, file)?;
            if primary == Some(old_file) {
                bundles::write_primary(tx, &bundle, Some(file))?;
            }
        }
    }
    let sql = "UPDATE items SET last_sequence = (SELECT last_sequence FROM items WHERE id = ?2) WHERE id = ?1";
    tx.old_execute(sql, params![item.id, original.id])?;
    // So that the forms show an embargo, and the depositor can change it.
    let sql = format!(
        "INSERT INTO access_conditions (object_id, group_id, name, description, start_date, end_date) \
         SELECT c.id, g.id, p.name, p.description, p.start_date, p.end_date FROM version_copies c \
         CROSS JOIN policies p ON p.object_id = c.original_id CROSS JOIN groups g ON g.id = p.principal_id \
         WHERE c.id IN {WHOLE_ITEM} AND p.action IN ('READ', 'WITHDRAWN_READ') AND p.policy_type = 'TYPE_CUSTOM' AND p.name IS NOT NULL ORDER BY p.id"
    );
    tx.old_execute(&sql, params![item.id])
}
