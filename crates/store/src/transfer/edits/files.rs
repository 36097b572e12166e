//! The files of an archive's folder.

use std::collections::{BTreeMap, VecDeque};

use formats::edits::{Package, PackedFile};
use model::{
    Action, Error, Kind, Result,
    ids::ObjectId,
    metadata::TITLE,
    policy::{PolicyType, Terms},
    records::List,
    text,
};
use sql::{FromRow, sql};

use super::editor::{Editor, Run, quoted};
use crate::{
    Object, Tx, deletion,
    files::{bitstreams, bundles},
    objects, policies,
    registry::{bitstream_formats, fields},
    transfer::{contents, staging},
};

/// The ids of an item's files, oldest first, by the name of their bundle and their own.
type FilesByName = BTreeMap<(Option<String>, Option<String>), VecDeque<ObjectId>>;

impl Editor<'_> {
    /// Visits each file of the folder, whether it came with the edit or in a piece.
    pub(super) fn each_file(&self, package: &Package, visit: impl FnMut(&PackedFile) -> Result<()>) -> Result<()> {
        staging::for_each(self.db, &package.files, package.staged.as_ref(), List::Parts, visit)
    }

    /// Refuses a file whose bundle has no fit name, or that names a field or a group that is not here.
    pub(super) fn check_files(&self, package: &Package) -> Result<()> {
        self.each_file(package, |file| {
            text::name("name of a bundle", Some(&file.bundle))?;
            fields::require_registered(self.db, file.metadata.fields())?;
            for (_, group) in &file.permissions {
                self.group_named(group)?;
            }
            Ok(())
        })
    }

    /// Gives the item just the folder's files, and returns each change in words.
    ///
    /// A file with the same bundle, name and bytes stays, so that links to it do.
    pub(super) fn replace_files(&self, run: Run, item: &Object, package: &Package) -> Result<Vec<String>> {
        self.check_files(package)?;
        let mut unmatched = self.stored_files(item)?;
        let mut notes = Vec::new();
        let mut doomed = Vec::new();
        self.each_file(package, |file| {
            let key = (Some(file.bundle.clone()), file.metadata.first(TITLE).map(str::to_owned));
            let namesake = unmatched.get_mut(&key).and_then(VecDeque::pop_front);
            notes.extend(self.replace_file(run, item, file, namesake, &mut doomed)?);
            Ok(())
        })?;
        let mut left_over: Vec<_> = unmatched.into_values().flatten().collect();
        left_over.sort();
        for id in left_over {
            let gone = objects::by_id(self.db, self.actor, Kind::Bitstream, id)?;
            notes.push(format!("delete the file {}", quoted(gone.name.as_deref())));
            doomed.push(id);
        }
        if let Run::Real(tx) = run
            && !doomed.is_empty()
        {
            // Each file is loaded only when it is asked for, as all together may not fit in memory.
            let mut failure = Ok(());
            let files = doomed.into_iter().map_while(|id| {
                objects::by_id(tx, self.actor, Kind::Bitstream, id).map_err(|error| failure = Err(error)).ok()
            });
            deletion::delete_files(tx, files.map(|file| self.admin.grant(tx, file)))?;
            failure?;
        }
        Ok(notes)
    }

    /// Returns the change in words, if there is one. A file that is replaced joins `doomed`.
    fn replace_file(
        &self,
        run: Run,
        item: &Object,
        file: &PackedFile,
        namesake: Option<ObjectId>,
        doomed: &mut Vec<ObjectId>,
    ) -> Result<Option<String>> {
        let name = quoted(file.metadata.first(TITLE));
        let Some(namesake) = namesake else {
            if let Run::Real(tx) = run {
                self.add_file(tx, item, file, None)?;
            }
            return Ok(Some(format!("add the file {name}")));
        };
        let namesake = objects::by_id(self.db, self.actor, Kind::Bitstream, namesake)?;
        if namesake.file()?.md5 != file.content.md5 {
            if let Run::Real(tx) = run {
                self.add_file(tx, item, file, Some(namesake.id))?;
            }
            doomed.push(namesake.id);
            return Ok(Some(format!("replace the file {name}")));
        }
        if has_same_metadata(&namesake, file)? && self.has_same_permissions(&namesake, file)? {
            return Ok(None);
        }
        if let Run::Real(tx) = run {
            self.set_permissions(tx, item, file, namesake.id)?;
            objects::save_metadata(tx, &namesake, &file.metadata)?;
        }
        Ok(Some(format!("describe or restrict the file {name} anew")))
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
            // They are copied, so that the old file reaches the trash with its own.
            tx.execute(&sql!(
                "INSERT INTO policies
                     (object_id, action, principal_id, start_date, end_date, policy_type, name, description)
                 SELECT {id}, action, principal_id, start_date, end_date, policy_type, name, description
                 FROM policies WHERE object_id = {replaced}
                 ORDER BY id"
            ))?;
        }
        self.set_permissions(tx, item, file, id)?;
        if file.is_primary {
            bundles::write_primary(tx, &bundle, Some(id))?;
        }
        Ok(())
    }

    /// The item's files, apart from those that a job made.
    fn stored_files(&self, item: &Object) -> Result<FilesByName> {
        #[derive(FromRow)]
        struct Row {
            id: ObjectId,
            bundle: Option<String>,
            name: Option<String>,
        }

        let rows = self.db.fetch_all(&sql!(
            "SELECT f.id, b.name AS bundle, f.name FROM objects b CROSS JOIN objects f ON f.parent_id = b.id
             WHERE b.parent_id = {} AND b.kind = 'bundle' AND f.source_id IS NULL
             ORDER BY f.id",
            item.id,
        ))?;
        let mut files = FilesByName::new();
        for Row { id, bundle, name } in rows {
            files.entry((bundle, name)).or_default().push_back(id);
        }
        Ok(files)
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

fn has_same_metadata(stored: &Object, file: &PackedFile) -> Result<bool> {
    Ok(stored.stored_metadata()?.to_document()? == file.metadata.to_document()?)
}
