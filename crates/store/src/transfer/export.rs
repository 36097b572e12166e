//! Reads whole records, with one statement for each table.

use std::collections::BTreeMap;

use model::{
    Action, Kind, Result,
    kind::ItemState,
    policy::{PolicyType, Terms},
    records::{
        Account, Condition, Content, Copy, Doi, End, File, FormatName, Group, Harvest, Harvested, Item, Policy, Record,
        Task, Usage, Version,
    },
};
use platform::{params, sql::Row};

use crate::{
    Db,
    legacy::{fragments::ENDS, predicate::present, query::variant},
};

/// The ids in `?1`.
const THESE: &str = "(SELECT value FROM json_each(?1))";
pub(super) const DOI_COLUMNS: &str = "d.doi, d.is_registered, d.sent_revision = d.revision, d.sent_digest";

pub(super) fn doi(row: &mut Row) -> Result<Doi> {
    Ok(Doi { name: row.take()?, is_registered: row.take()?, is_sent: row.take()?, sent_digest: row.take()? })
}

/// The UUID of the object that a column names, unless it is gone.
fn uuid_of(column: &str) -> String {
    format!("(SELECT uuid FROM objects named WHERE id = {column} AND {})", present("named"))
}

/// Records and their parts by id, not yet put together.
struct Loose<'a> {
    db: &'a Db,
    records: BTreeMap<i64, Record>,
}

impl Loose<'_> {
    /// The statement gives rows that start with the id of an object of one of the kinds, or of any if none is named.
    fn fill(
        &mut self,
        kinds: &[Kind],
        sql: &str,
        mut read: impl FnMut(&mut Record, &mut Row) -> Result<()>,
    ) -> Result<()> {
        let ids: Vec<_> = self
            .records
            .iter()
            .filter(|(_, record)| kinds.is_empty() || kinds.contains(&record.kind))
            .map(|(id, _)| id)
            .collect();
        if ids.is_empty() {
            return Ok(());
        }
        for mut row in self.db.rows(sql, params![serde_json::to_string(&ids)?])? {
            self.records.get_mut(&row.take()?).map_or(Ok(()), |record| read(record, &mut row))?;
        }
        Ok(())
    }

    fn fill_items(&mut self, sql: &str, mut read: impl FnMut(&mut Item, &mut Row) -> Result<()>) -> Result<()> {
        self.fill(&[Kind::Item], sql, |record, row| record.item.as_mut().map_or(Ok(()), |item| read(item, row)))
    }
}

/// Each comes as an id, and a record that has only its UUID and kind.
pub(super) fn present_or_deleted(db: &Db, named: Vec<(Option<i64>, Record)>) -> Result<Vec<Record>> {
    let mut found = records(db, &named.iter().filter_map(|(id, _)| *id).collect::<Vec<_>>())?;
    let gone = named.iter().filter_map(|(id, bare)| Some((id.filter(|id| !found.contains_key(id))?, bare.clone())));
    let mut gone = Loose { db, records: gone.collect() };
    former_offers(&mut gone, "TRUE")?;
    let whole = |(id, bare): (Option<i64>, Record)| {
        let deleted =
            || Record { is_deleted: true, number: id, ..id.and_then(|id| gone.records.remove(&id)).unwrap_or(bare) };
        id.and_then(|id| found.remove(&id)).unwrap_or_else(deleted)
    };
    Ok(named.into_iter().map(whole).collect())
}

pub(super) fn records(db: &Db, ids: &[i64]) -> Result<BTreeMap<i64, Record>> {
    let sql = format!(
        "SELECT o.id, o.parent_id, o.uuid, o.kind, o.handle, o.last_modified, o.metadata, \
         (SELECT uuid FROM objects WHERE id = CASE o.kind WHEN 'item' THEN o.container_id ELSE o.parent_id END) \
         FROM (SELECT value AS id FROM json_each(?1) \
         UNION ALL SELECT id FROM objects WHERE parent_id IN {THESE} AND kind IN ('bundle', 'bitstream', 'itemtemplate') \
         UNION ALL SELECT f.id FROM objects b CROSS JOIN objects f ON f.parent_id = b.id WHERE b.parent_id IN {THESE} AND b.kind = 'bundle') chosen \
         CROSS JOIN objects o ON o.id = chosen.id WHERE {} ORDER BY o.kind <> 'bitstream', o.position, o.id",
        present("o")
    );
    let (mut loose, mut parts) = (Loose { db, records: BTreeMap::new() }, Vec::<(i64, i64)>::new());
    for mut row in db.rows(&sql, params![serde_json::to_string(ids)?])? {
        let (id, holder): (i64, Option<i64>) = (row.take()?, row.take()?);
        let mut record = Record::new(row.take()?, variant(&mut row, Kind::from_name)?);
        (record.number, record.handle, record.last_modified) = (Some(id), row.take()?, row.take()?);
        record.metadata = serde_json::from_str(&row.take::<String>()?)?;
        match record.kind {
            Kind::Bundle | Kind::Bitstream | Kind::Template => parts.extend(holder.map(|holder| (id, holder))),
            _ => record.parent = row.take()?,
        }
        loose.records.insert(id, record);
    }
    [access, accounts, containers, items, links, files].iter().try_for_each(|fill| fill(&mut loose))?;
    former_offers(&mut loose, "r.is_live = 0")?;
    // Files come first, so each bundle is whole when its item takes it.
    for (id, holder) in parts {
        if let (Some(part), Some(holder)) = (loose.records.remove(&id), loose.records.get_mut(&holder)) {
            holder.parts.push(part);
        }
    }
    Ok(loose.records)
}

fn access(loose: &mut Loose) -> Result<()> {
    let sql = format!(
        "SELECT p.object_id, p.id, who.uuid, p.name, p.description, p.policy_type, p.action, p.start_date, p.end_date \
         FROM policies p CROSS JOIN objects who ON who.id = p.principal_id WHERE p.object_id IN {THESE} AND {} ORDER BY p.id",
        present("who")
    );
    loose.fill(&[], &sql, |record, row| {
        let (number, principal) = (row.take()?, row.take()?);
        let terms = Terms {
            name: row.take()?,
            description: row.take()?,
            policy_type: row.take::<Option<String>>()?.as_deref().and_then(PolicyType::from_name),
            action: variant(row, Action::from_name)?,
            start_date: row.take()?,
            end_date: row.take()?,
        };
        record.policies.push(Policy { number, principal, terms });
        Ok(())
    })?;
    let sql = format!(
        "SELECT c.object_id, c.id, c.name, {}, c.description, c.start_date, c.end_date FROM access_conditions c WHERE c.object_id IN {THESE} ORDER BY c.id",
        uuid_of("c.group_id")
    );
    loose.fill(&[], &sql, |record, row| {
        record.conditions.push(Condition {
            number: row.take()?,
            name: row.take()?,
            group: row.take()?,
            description: row.take()?,
            start_date: row.take()?,
            end_date: row.take()?,
        });
        Ok(())
    })?;
    let sql = format!(
        "SELECT c.id, c.keeps_readers, {} FROM version_copies c WHERE c.id IN {THESE}",
        uuid_of("c.original_id")
    );
    loose.fill(&[], &sql, |record, row| {
        record.copy = Some(Copy { keeps_readers: row.take()?, original: row.take()? });
        Ok(())
    })?;
    let sql = format!("SELECT object_id, event, month, count FROM usage WHERE object_id IN {THESE} ORDER BY 1, 2, 3");
    loose.fill(&[], &sql, |record, row| {
        record.usage.push(Usage::new(row.take()?, row.take()?, row.take()?));
        Ok(())
    })
}

fn accounts(loose: &mut Loose) -> Result<()> {
    let sql = format!(
        "SELECT id, email, netid, can_log_in, require_certificate, self_registered, last_active, password_hash FROM people WHERE id IN {THESE}"
    );
    loose.fill(&[Kind::Person], &sql, |record, row| {
        record.account = Some(Account {
            email: row.take()?,
            netid: row.take()?,
            can_log_in: row.take()?,
            require_certificate: row.take()?,
            self_registered: row.take()?,
            last_active: row.take()?,
            password_hash: row.take()?,
        });
        Ok(())
    })?;
    let sql = format!(
        "SELECT g.id, g.name, g.role, who.uuid FROM groups g LEFT JOIN members m ON m.group_id = g.id \
         LEFT JOIN objects who ON who.id = m.member_id WHERE g.id IN {THESE} ORDER BY g.id, who.id"
    );
    loose.fill(&[Kind::Group], &sql, |record, row| {
        let group = Group { name: row.take()?, role: row.take()?, members: Vec::new() };
        record.group.get_or_insert(group).members.extend(row.take::<Option<uuid::Uuid>>()?);
        Ok(())
    })
}

fn containers(loose: &mut Loose) -> Result<()> {
    let sql = format!(
        "SELECT * FROM (SELECT t.descendant_id, {} AS holder FROM container_tree t CROSS JOIN objects o ON o.id = t.descendant_id \
         WHERE t.descendant_id IN {THESE} AND t.depth = 1 AND t.ancestor_id <> o.parent_id \
         UNION ALL SELECT m.item_id, {} FROM mappings m WHERE m.item_id IN {THESE}) places WHERE holder IS NOT NULL ORDER BY 2",
        uuid_of("t.ancestor_id"),
        uuid_of("m.collection_id"),
    );
    loose.fill(&[Kind::Community, Kind::Collection, Kind::Item], &sql, |record, row| {
        record.also_in.push(row.take()?);
        Ok(())
    })?;
    let sql = format!(
        "SELECT collection_id, harvest_type, source, format, set_id, has_failed, message, started_at, harvested_at, since \
         FROM harvests WHERE collection_id IN {THESE}"
    );
    loose.fill(&[Kind::Collection], &sql, |record, row| {
        record.harvest = Some(Box::new(Harvest {
            harvest_type: row.take()?,
            source: row.take()?,
            format: row.take()?,
            set: row.take()?,
            has_failed: row.take()?,
            message: row.take()?,
            started_at: row.take()?,
            harvested_at: row.take()?,
            since: row.take()?,
        }));
        Ok(())
    })
}

fn items(loose: &mut Loose) -> Result<()> {
    let sql = format!(
        "SELECT d.id, d.state, d.discoverable, d.is_superseded, {}, d.last_sequence, s.id, t.id, t.step, {}, {} FROM items d \
         LEFT JOIN submissions s ON s.item_id = d.id LEFT JOIN tasks t ON t.submission_id = s.id WHERE d.id IN {THESE}",
        uuid_of("d.submitter_id"),
        uuid_of("t.group_id"),
        uuid_of("t.owner_id"),
    );
    loose.fill(&[Kind::Item], &sql, |record, row| {
        let mut item = Item::new(variant(row, ItemState::from_name)?, row.take()?);
        (item.is_superseded, item.submitter, item.last_sequence, item.submission) =
            (row.take()?, row.take()?, row.take()?, row.take()?);
        if let (Some(number), Some(step), Some(group)) = (row.take()?, row.take()?, row.take()?) {
            item.task = Some(Task { number, step, group, owner: row.take()? });
        }
        record.item = Some(item.into());
        Ok(())
    })?;
    let sql = format!(
        "SELECT h.id, {}, h.identifier, h.digest, h.needs_files FROM harvested_items h WHERE h.id IN {THESE}",
        uuid_of("h.collection_id")
    );
    loose.fill_items(&sql, |item, row| {
        if let Some(collection) = row.take()? {
            item.harvested = Some(Harvested::new(collection, row.take()?, row.take()?, row.take()?));
        }
        Ok(())
    })
}

fn links(loose: &mut Loose) -> Result<()> {
    let sql = format!(
        "SELECT v.item_id, v.id, h.id, h.handle, v.number, v.created, h.last_number, v.summary, v.last_relationship \
         FROM versions v CROSS JOIN version_histories h ON h.id = v.history_id WHERE v.item_id IN {THESE}"
    );
    loose.fill_items(&sql, |item, row| {
        let version = Version::new(row.take()?, row.take()?, row.take()?, row.take()?, row.take()?);
        item.version = Some(Version {
            last_version: row.take()?,
            summary: row.take()?,
            last_relationship: row.take()?,
            ..version
        });
        Ok(())
    })?;
    loose.fill_items(
        &format!("SELECT d.item_id, {DOI_COLUMNS} FROM dois d WHERE d.item_id IN {THESE}"),
        |item, row| doi(row).map(|doi| item.doi = Some(doi)),
    )?;
    let sql = format!(
        "SELECT e.item_id, r.id, e.label, e.is_left, other.uuid, e.place, e.is_shown, r.type_id, e.other_name FROM {ENDS} \
         CROSS JOIN relationships r ON r.id = e.relationship_id CROSS JOIN objects other ON other.id = twin.item_id \
         WHERE e.item_id IN {THESE} ORDER BY e.item_id, e.label, e.place, r.id"
    );
    loose.fill_items(&sql, |item, row| {
        let end =
            End::new(row.take()?, row.take()?, row.take()?, row.take()?, row.take::<u64>()?.try_into()?, row.take()?);
        item.relationships.push(End { type_id: row.take()?, other_name: row.take()?, ..end });
        Ok(())
    })
}

fn files(loose: &mut Loose) -> Result<()> {
    loose.fill(
        &[Kind::Bundle],
        &format!("SELECT id, is_automatic FROM bundles WHERE id IN {THESE}"),
        |record, row| {
            record.is_automatic = row.take()?;
            Ok(())
        },
    )?;
    let sql = format!(
        "SELECT d.id, coalesce(b.content_id, b.key), b.size, b.md5, d.format_id, d.sequence_id, \
         EXISTS (SELECT 1 FROM bundles WHERE primary_bitstream_id = d.id), EXISTS (SELECT 1 FROM harvested_files WHERE id = d.id), {} \
         FROM bitstreams d CROSS JOIN blobs b ON b.id = d.blob_id CROSS JOIN objects o ON o.id = d.id WHERE d.id IN {THESE}",
        uuid_of("o.source_id")
    );
    loose.fill(&[Kind::Bitstream], &sql, |record, row| {
        let file = File::new(Content::new(row.take()?, row.take()?, row.take()?), FormatName::Number(row.take()?));
        record.file = Some(File {
            sequence: row.take()?,
            is_primary: row.take()?,
            is_harvested: row.take()?,
            source: row.take()?,
            ..file
        });
        Ok(())
    })
}

fn former_offers(loose: &mut Loose, condition: &str) -> Result<()> {
    let sql = format!(
        "SELECT r.id, r.handle, {} FROM oai_records r, json_each(r.places) s WHERE r.id IN {THESE} AND {condition}",
        uuid_of("s.value")
    );
    loose.fill(&[Kind::Item], &sql, |record, row| {
        record.handle = row.take()?;
        record.was_offered_in.get_or_insert_default().extend(row.take::<Option<uuid::Uuid>>()?);
        Ok(())
    })
}
