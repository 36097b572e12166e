//! `carrel export saf`. Each item's folder is named by its UUID.

use std::{
    collections::{BTreeMap, HashSet},
    fs,
    path::{Path, PathBuf},
};

use anyhow::{Context, Result};
use formats::saf::{contents::Line, metadata};
use model::{
    Action,
    metadata::{TITLE, URI},
    records::{End, Items, Policy, Record},
};
use uuid::Uuid;

use super::{COLLECTIONS, CONTENTS, FOLDER_NAME, HANDLE, RELATIONSHIPS, zipping};
use crate::{
    client::Client,
    report::{Common, Report},
    transfer::{Selection, files},
};

const EVERYONE: &str = "Anonymous";
const NOBODY: &str = "Administrator";
const MAX_NAME_BYTES: usize = 200;

#[derive(clap::Args)]
pub struct Options {
    /// A folder, or a file that ends in .zip
    archive: PathBuf,
    #[command(flatten)]
    common: Common,
    #[command(flatten)]
    selection: Selection,
    /// Leave out handles, so that the items get new ones where they are imported
    #[arg(long)]
    no_handles: bool,
}

struct Writer<'a> {
    client: &'a Client,
    report: &'a Report,
    names: &'a BTreeMap<Uuid, String>,
    today: String,
}

pub fn run(options: Options) -> Result<()> {
    let client = Client::as_administrator(options.common.address)?;
    let report = Report::new();
    let is_zip = options.archive.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("zip"));
    let root = if is_zip { options.archive.with_added_extension("unpacked") } else { options.archive.clone() };
    let mut exported = HashSet::new();
    let mut related = Vec::new();
    report.stage("Exporting", 0);
    options.selection.each_page(&client, |Items { records, names, .. }| {
        report.bar.inc_length(records.len() as u64);
        let writer = Writer {
            client: &client,
            report: &report,
            names: &names,
            today: chrono::Utc::now().date_naive().to_string(),
        };
        for mut record in report.bar.wrap_iter(records.into_iter()) {
            exported.insert(record.id);
            if writer.readers(&record).is_some() {
                report.say(format!(
                    "{record} is not public, and the format cannot say so: import it into a closed collection"
                ));
            }
            if let Some(handle) = record.handle.take_if(|_| options.no_handles) {
                record.metadata.retain_values(URI, |uri| !uri.value.ends_with(&format!("/{handle}")));
            }
            if !options.common.dry_run {
                writer.item(&record, &root.join(record.id.to_string()))?;
            }
            if let Some(item) = record.item
                && !item.relationships.is_empty()
            {
                related.push((record.id, item.relationships));
            }
        }
        Ok(())
    })?;
    if options.common.dry_run {
        return report.end(format!("{} items would be exported. Nothing was written.", exported.len()));
    }
    fs::create_dir_all(&root)?;
    for (id, ends) in &related {
        fs::write(root.join(id.to_string()).join(RELATIONSHIPS), relationships(ends, &exported))?;
    }
    if is_zip {
        zipping::pack(&root, &options.archive)?;
        fs::remove_dir_all(root)?;
    }
    report.end(format!("Exported {} items to {}.", exported.len(), options.archive.display()))
}

/// The text of the file `relationships`. A link between two exported items is written only with its left item.
fn relationships(ends: &[End], exported: &HashSet<Uuid>) -> String {
    let mut lines = String::new();
    for end in ends.iter().filter(|end| end.is_shown) {
        if !exported.contains(&end.other) {
            lines += &format!("relation.{} {}\n", end.label, end.other);
        } else if end.is_left {
            lines += &format!("relation.{} {FOLDER_NAME}{}\n", end.label, end.other);
        }
    }
    lines
}

/// A name that is safe on any system and in `contents`, and that nothing else in the folder has.
fn file_name(title: &str, taken: &mut HashSet<String>) -> String {
    let name = title.replace(|c: char| c.is_control() || "/\\:*?\"<>|".contains(c), "_");
    let name = name[name.ceil_char_boundary(name.len().saturating_sub(MAX_NAME_BYTES))..].trim_matches([' ', '.']);
    let is_reserved =
        name.is_empty() || name.starts_with('-') || name.ends_with(".partial") || metadata::schema_of(name).is_some();
    let mut names = (usize::from(is_reserved)..)
        .map(|number| if number == 0 { name.to_owned() } else { format!("{number}_{name}") });
    names.find(|name| taken.insert(name.to_lowercase())).unwrap_or_default()
}

impl Writer<'_> {
    /// `None` if everyone may read it for good. The format has no dates, and room for one group.
    fn readers(&self, part: &Record) -> Option<&str> {
        let lasts = |Policy { terms, .. }: &&Policy| {
            terms.action == Action::Read
                && terms.end_date.is_none()
                && terms.start_date.as_ref().is_none_or(|start| *start <= self.today)
        };
        let groups: Vec<_> =
            part.policies.iter().filter(lasts).filter_map(|policy| self.names.get(&policy.principal)).collect();
        groups.iter().all(|group| *group != EVERYONE).then(|| groups.first().map_or(NOBODY, |group| group))
    }

    fn item(&self, record: &Record, folder: &Path) -> Result<()> {
        fs::create_dir_all(folder).with_context(|| format!("cannot make {}", folder.display()))?;
        let mut taken = HashSet::from([CONTENTS, COLLECTIONS, HANDLE, RELATIONSHIPS].map(str::to_owned));
        let mut lines = String::new();
        for (bundle, part) in record.parts.iter().flat_map(|bundle| bundle.parts.iter().map(move |part| (bundle, part)))
        {
            let Some(file) = part.file.as_ref().filter(|file| file.source.is_none()) else { continue };
            let line = Line {
                path: file_name(part.metadata.first(TITLE).unwrap_or_default(), &mut taken),
                bundle: bundle.metadata.first(TITLE).unwrap_or("ORIGINAL").into(),
                metadata: part.metadata.clone(),
                is_primary: file.is_primary,
                permissions: self.readers(part).map(|group| (Action::Read, group.into())).into_iter().collect(),
            };
            match files::download(self.client, &file.content, &folder.join(&line.path)) {
                Ok(_) => lines += &format!("{line}\n"),
                Err(error) => {
                    self.report.problem(format!("{record}: the file \"{}\" is left out: {error:#}", line.path))
                }
            }
        }
        let collections = record
            .parent
            .iter()
            .chain(&record.also_in)
            .filter_map(|id| self.names.get(id))
            .map(|handle| format!("{handle}\n"));
        let metadata_files = metadata::write(&record.metadata)?;
        fs::write(folder.join(CONTENTS), lines)?;
        fs::write(folder.join(COLLECTIONS), collections.collect::<String>())?;
        if let Some(handle) = &record.handle {
            fs::write(folder.join(HANDLE), format!("{handle}\n"))?;
        }
        for (name, text) in metadata_files {
            fs::write(folder.join(name), text)?;
        }
        Ok(())
    }
}
