//! The files of an archive's folder.

use formats::edits::PackedFile;
use model::{
    Action, Error, Kind, Result,
    ids::ObjectId,
    metadata::TITLE,
    policy::{PolicyType, Terms},
    text,
};
use sql::{FromRow, sql};

use super::editor::{Editor, Run, quoted};
use crate::{
    Object, Tx, deletion,
    files::{bitstreams, bundles},
    objects, policies,
    registry::{bitstream_formats, fields},
    transfer::contents,
};

impl Editor<'_> {
    /// Refuses a file whose bundle has no fit name, or that names a field or a group that is not here.
    pub(super) fn check_files(&self, files: &[PackedFile]) -> Result<()> {
        for file in files {
            text::name("name of a bundle", Some(&file.bundle))?;
            fields::require_registered(self.db, file.metadata.fields())?;
            for (_, group) in &file.permissions {
                self.group_named(group)?;
            }
        }
        Ok(())
    }

    /// Gives the item just these files, and returns each change in words.
    ///
    /// A file with the same bundle, name and bytes stays, so that links to it do.
    pub(super) fn replace_files(&self, run: Run, item: &Object, files: &[PackedFile]) -> Result<Vec<String>> {
        self.check_files(files)?;
        let mut unmatched = self.stored_files(item)?;
        let mut notes = Vec::new();
        for file in files {
            let name = quoted(file.metadata.first(TITLE));
            let Some(namesake) = take_namesake(&mut unmatched, file)? else {
                notes.push(format!("add the file {name}"));
                if let Run::Real(tx) = run {
                    self.add_file(tx, item, file, None)?;
                }
                continue;
            };
            if namesake.file()?.md5 != file.content.md5 {
                notes.push(format!("replace the file {name}"));
                if let Run::Real(tx) = run {
                    self.add_file(tx, item, file, Some(namesake.id))?;
                    deletion::delete(tx, self.admin.grant(tx, namesake))?;
                }
            } else if !has_same_metadata(&namesake, file)? || !self.has_same_permissions(&namesake, file)? {
                notes.push(format!("describe or restrict the file {name} anew"));
                if let Run::Real(tx) = run {
                    self.set_permissions(tx, item, file, namesake.id)?;
                    objects::save_metadata(tx, &namesake, &file.metadata)?;
                }
            }
        }
        for gone in unmatched {
            notes.push(format!("delete the file {}", quoted(gone.name.as_deref())));
            if let Run::Real(tx) = run {
                deletion::delete(tx, self.admin.grant(tx, gone))?;
            }
        }
        Ok(notes)
    }

    /// A file that takes another's place takes its policies too, so that no embargo is lost.
    pub(super) fn add_file(&self, tx: &Tx, item: &Object, file: &PackedFile, replaced: Option<ObjectId>) -> Result<()> {
        let bundle = bundles::named_or_new(tx, self.actor, item, &file.bundle)?;
        let name = file.metadata.first(TITLE).unwrap_or_default();
        let format = if file.bundle == "LICENSE" && name == "license.txt" {
            bitstream_formats::named(tx, "License")?
        } else {
            bitstream_formats::detect(tx, [name, ""], None)?
        };
        let blob = contents::take(tx, &file.content)?;
        let id = bitstreams::create_on(tx, self.actor, &bundle, blob, format, &file.metadata)?.id;
        if let Some(replaced) = replaced {
            tx.execute(&sql!("DELETE FROM policies WHERE object_id = {id}"))?;
            tx.execute(&sql!("UPDATE policies SET object_id = {id} WHERE object_id = {replaced}"))?;
        }
        self.set_permissions(tx, item, file, id)?;
        if file.is_primary {
            bundles::write_primary(tx, &bundle, Some(id))?;
        }
        Ok(())
    }

    /// The item's files, apart from those that a job made.
    fn stored_files(&self, item: &Object) -> Result<Vec<Object>> {
        let ids = self.db.fetch_column(&sql!(
            "SELECT id FROM objects WHERE id IN {} AND kind = 'bitstream' AND source_id IS NULL ORDER BY id",
            objects::whole_item(item.id),
        ))?;
        ids.into_iter().map(|id| objects::by_id(self.db, self.actor, Kind::Bitstream, id)).collect()
    }

    fn group_named(&self, name: &str) -> Result<ObjectId> {
        let id = self.db.fetch_optional_value(&sql!("SELECT id FROM groups WHERE name = {name}"))?;
        id.ok_or_else(|| Error::not_found("group named", name))
    }

    /// If the archive gives the file any permissions, they become its only policies.
    fn set_permissions(&self, tx: &Tx, item: &Object, file: &PackedFile, id: ObjectId) -> Result<()> {
        if file.permissions.is_empty() {
            return Ok(());
        }
        tx.execute(&sql!("DELETE FROM policies WHERE object_id = {id}"))?;
        for (action, group) in &file.permissions {
            let action = if *action == Action::Read && item.is_withdrawn() { Action::WithdrawnRead } else { *action };
            let terms = Terms { policy_type: Some(PolicyType::Custom), ..Terms::open_ended(action) };
            policies::insert(tx, id, self.group_named(group)?, &terms)?;
        }
        Ok(())
    }

    fn has_same_permissions(&self, stored: &Object, file: &PackedFile) -> Result<bool> {
        #[derive(FromRow)]
        struct Row {
            action: Action,
            name: String,
        }

        if file.permissions.is_empty() {
            return Ok(true);
        }
        let rows = self.db.fetch_all(&sql!(
            "SELECT p.action, who.name FROM policies p JOIN objects who ON who.id = p.principal_id
             WHERE p.object_id = {}
             ORDER BY p.id",
            stored.id,
        ))?;
        let mut permissions = Vec::new();
        for Row { action, name } in rows {
            let action = if action == Action::WithdrawnRead { Action::Read } else { action };
            permissions.push((action, name));
        }
        Ok(permissions == file.permissions)
    }
}

/// Takes out the first stored file that has the same bundle and name.
fn take_namesake(stored: &mut Vec<Object>, file: &PackedFile) -> Result<Option<Object>> {
    for (index, candidate) in stored.iter().enumerate() {
        let has_same_name = candidate.name.as_deref() == file.metadata.first(TITLE);
        if has_same_name && candidate.file()?.bundle_name.as_ref() == Some(&file.bundle) {
            return Ok(Some(stored.remove(index)));
        }
    }
    Ok(None)
}

fn has_same_metadata(stored: &Object, file: &PackedFile) -> Result<bool> {
    Ok(stored.stored_metadata()?.to_document()? == file.metadata.to_document()?)
}
