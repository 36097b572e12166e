//! The files of an archive's folder.

use formats::edits::PackedFile;
use model::{
    Action, Error, Kind, Result,
    metadata::TITLE,
    policy::{PolicyType, Terms},
    text,
};
use platform::params;

use super::{Editor, Writing};
use crate::{
    Object, Tx, deletion,
    files::{bitstreams, bundles},
    legacy::fragments::WHOLE_ITEM,
    objects, policies,
    registry::{bitstream_formats, fields},
    transfer::contents,
};

impl Editor<'_> {
    fn group(&self, name: &str) -> Result<i64> {
        self.db
            .optional("SELECT id FROM groups WHERE name = ?1", params![name])?
            .ok_or_else(|| Error::not_found("group named", name))
    }

    pub(super) fn check_files(&self, files: &[PackedFile]) -> Result<()> {
        for file in files {
            text::name("name of a bundle", Some(&file.bundle))?;
            fields::require_registered(self.db, file.metadata.fields())?;
            file.permissions.iter().try_for_each(|(_, group)| self.group(group).map(drop))?;
        }
        Ok(())
    }

    /// A file that takes another's place takes its policies too, so that no embargo is lost.
    pub(super) fn add_file(&self, tx: &Tx, item: &Object, file: &PackedFile, replaced: Option<i64>) -> Result<()> {
        let (bundle, name) = (
            bundles::named_or_new(tx, self.actor, item, &file.bundle)?,
            file.metadata.first(TITLE).unwrap_or_default(),
        );
        let format = match (file.bundle.as_str(), name) {
            ("LICENSE", "license.txt") => bitstream_formats::named(tx, "License")?,
            _ => bitstream_formats::detect(tx, [name, ""], None)?,
        };
        let id =
            bitstreams::create_on(tx, self.actor, &bundle, contents::take(tx, &file.content)?, format, &file.metadata)?
                .id;
        if replaced.is_some() {
            tx.old_execute("DELETE FROM policies WHERE object_id = ?1", params![id])?;
            tx.old_execute("UPDATE policies SET object_id = ?1 WHERE object_id = ?2", params![id, replaced])?;
        }
        self.give_permissions(tx, item, file, id)?;
        if file.is_primary { bundles::write_primary(tx, &bundle, Some(id)) } else { Ok(()) }
    }

    fn give_permissions(&self, tx: &Tx, item: &Object, file: &PackedFile, id: i64) -> Result<()> {
        if !file.permissions.is_empty() {
            tx.old_execute("DELETE FROM policies WHERE object_id = ?1", params![id])?;
        }
        for (action, group) in &file.permissions {
            let action = if *action == Action::Read && item.is_withdrawn() { Action::WithdrawnRead } else { *action };
            policies::insert(
                tx,
                id,
                self.group(group)?,
                &Terms { policy_type: Some(PolicyType::Custom), ..Terms::open_ended(action) },
            )?;
        }
        Ok(())
    }

    /// A file with the same bundle, name and bytes stays, so that links to it do.
    pub(super) fn replace_files(&self, tx: Writing, item: &Object, files: &[PackedFile]) -> Result<Vec<String>> {
        self.check_files(files)?;
        let sql = format!(
            "SELECT id FROM objects WHERE id IN {WHOLE_ITEM} AND kind = 'bitstream' AND source_id IS NULL ORDER BY id"
        );
        let load = |id| objects::by_id(self.db, self.actor, Kind::Bitstream, id);
        let mut old = self.db.column(&sql, params![item.id])?.into_iter().map(load).collect::<Result<Vec<_>>>()?;
        let mut notes = Vec::new();
        for file in files {
            let name = file.metadata.first(TITLE);
            let is_namesake = |old: &Object| {
                old.name.as_deref() == name
                    && old.file().is_ok_and(|old| old.bundle_name.as_ref() == Some(&file.bundle))
            };
            let namesake = old.iter().position(is_namesake).map(|place| old.remove(place));
            let name = text::quoted(name.unwrap_or_default());
            match namesake {
                Some(same) if same.file()?.md5 == file.content.md5 => {
                    let is_described_anew = same.stored_metadata()?.to_document()? != file.metadata.to_document()?;
                    if is_described_anew || !self.has_permissions(file, same.id)? {
                        notes.push(format!("describe or restrict the file {name} anew"));
                        tx.map_or(Ok(()), |tx| {
                            self.give_permissions(tx, item, file, same.id)
                                .and_then(|()| objects::save_metadata(tx, &same, &file.metadata))
                        })?;
                    }
                }
                other => {
                    notes.push(format!("{} the file {name}", if other.is_some() { "replace" } else { "add" }));
                    let Some(tx) = tx else { continue };
                    self.add_file(tx, item, file, other.as_ref().map(|old| old.id))?;
                    other.map_or(Ok(()), |old| deletion::delete(tx, self.admin.grant(tx, old)))?;
                }
            }
        }
        for gone in old {
            notes.push(format!("delete the file {}", text::quoted(gone.name.as_deref().unwrap_or_default())));
            tx.map_or(Ok(()), |tx| deletion::delete(tx, self.admin.grant(tx, gone)))?;
        }
        Ok(notes)
    }

    fn has_permissions(&self, file: &PackedFile, id: i64) -> Result<bool> {
        let sql = "SELECT replace(p.action, 'WITHDRAWN_', '') || ' ' || who.name FROM policies p JOIN objects who ON who.id = p.principal_id WHERE p.object_id = ?1 ORDER BY p.id";
        let wanted = file.permissions.iter().map(|(action, group)| format!("{action} {group}"));
        Ok(file.permissions.is_empty() || wanted.eq(self.db.column::<String>(sql, params![id])?))
    }
}
