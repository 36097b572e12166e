//! `carrel import saf`. Nothing is written until every folder has been checked.

use std::{
    collections::{BTreeMap, HashMap, HashSet},
    fs::{self, File},
    io::Write,
    path::{Path, PathBuf},
};

use anyhow::{Context, Result, ensure};
use formats::{
    edits::{Coming, Edit, Links, Package, PackedFile},
    saf::{DUBLIN_CORE, contents::Line, metadata},
};
use model::{
    Metadata,
    metadata::ENTITY_TYPE,
    records::{Content, Status, derived_id},
};

use super::{COLLECTIONS, CONTENTS, FOLDER_NAME, HANDLE, RELATIONSHIPS, folders, zipping};
use crate::{
    client::Client,
    report::{Common, Report},
    transfer::{
        editing,
        files::{self, Digests},
    },
};

#[derive(clap::Args)]
pub struct Options {
    /// A folder or a zip
    archive: PathBuf,
    #[command(flatten)]
    common: Common,
    /// The collection that owns the items, by handle or UUID, in place of their `collections` files. Give more to map them too.
    #[arg(long, short, value_name = "HANDLE")]
    collection: Vec<String>,
    /// A file that gains each folder's handle. Folders that it has already are left as they are.
    #[arg(long, short, value_name = "FILE")]
    map: Option<PathBuf>,
    /// Give the items that the map file names the metadata and the files of their folders
    #[arg(long, requires = "map")]
    replace: bool,
}

/// One item's folder, as read.
struct Folder {
    edit: Edit,
    /// Of each file, in order.
    paths: Vec<PathBuf>,
    /// Labels and the items that they lead to.
    related: Vec<(String, String)>,
}

struct Reader<'a> {
    options: &'a Options,
    root: &'a Path,
    mapped: HashMap<String, String>,
}

pub fn run(options: Options) -> Result<()> {
    let archive = &options.archive;
    let report = Report::new();
    let unpacked = if archive.is_file() {
        Some(zipping::unpack(archive).with_context(|| archive.display().to_string())?)
    } else {
        None
    };
    let root = unpacked.as_ref().map_or(archive.as_path(), |folder| folder.path());
    let reader = Reader {
        options: &options,
        root,
        mapped: options.map.as_deref().map(read_map).transpose()?.unwrap_or_default(),
    };
    let client = Client::as_administrator(options.common.address.clone())?;
    let items = folders::items(root, 0)?;
    let links = check(&client, &report, &reader, &items)?;
    if options.common.dry_run || report.has_problems() {
        return report.end_with_tally(true);
    }
    let mut map = options
        .map
        .as_ref()
        .map(|path| File::options().create(true).append(true).open(path))
        .transpose()
        .context("cannot write the map file")?;
    let ready = items.iter().map(|path| {
        let Folder { edit, paths, .. } = reader.read(path)?;
        let is_left = reader.mapped.contains_key(&folders::name_of(path)) && !options.replace;
        let packed =
            || edit.package.iter().flat_map(|package| &package.files).filter(|_| !is_left).map(|file| &file.content);
        let mut missing: HashSet<_> = files::missing(&client, packed())?.iter().map(|content| content.id).collect();
        for (content, path) in packed().zip(&paths).filter(|(content, _)| missing.remove(&content.id)) {
            files::upload(&client, content, None, &|| Ok(Box::new(File::open(path)?)))
                .with_context(|| path.display().to_string())?;
        }
        Ok((folders::name_of(path), Ok(edit)))
    });
    report.stage("Importing", (items.len() + links.len()) as u64);
    editing::run(&client, &report, false, ready.chain(links.into_iter().map(Ok)), |name, edit, outcome| {
        let is_newly_mapped =
            edit.links.is_none() && outcome.status != Status::Refused && !reader.mapped.contains_key(name);
        if is_newly_mapped
            && let Some(map) = &mut map
            && let Some(handle) = &outcome.handle
        {
            map.write_all(format!("{name} {handle}\n").as_bytes())?;
        }
        Ok(())
    })?;
    report.end_with_tally(false)
}

fn read_map(path: &Path) -> Result<HashMap<String, String>> {
    let text = if path.exists() { formats::encoding::decode(&fs::read(path)?) } else { String::new() };
    let entry = |line: &str| {
        let parts = line.trim().rsplit_once([' ', '\t']).filter(|(_, handle)| handle.contains('/'));
        parts
            .map(|(folder, handle)| (folder.trim().into(), handle.into()))
            .with_context(|| format!("the map file's line `{line}` is not a folder and a handle"))
    };
    text.lines().filter(|line| !line.trim().is_empty()).map(entry).collect()
}

type Named = (String, Result<Edit, String>);

/// Returns the edits that make the relationships.
fn check(client: &Client, report: &Report, reader: &Reader, items: &[PathBuf]) -> Result<Vec<Named>> {
    let mut known = HashMap::new();
    let mut related = Vec::new();
    let mut handles = HashSet::new();
    let edits = items.iter().map(|path| {
        let name = folders::name_of(path);
        let mut read = || {
            let Folder { edit, related: links, .. } = reader.read(path)?;
            ensure!(
                known.insert(name.clone(), (edit.item.clone(), coming(&edit))).is_none(),
                "another folder has this name"
            );
            ensure!(edit.handle.clone().is_none_or(|handle| handles.insert(handle)), "another folder has this handle");
            if !links.is_empty() {
                related.push((name.clone(), links));
            }
            Ok(edit)
        };
        let edit = read().map_err(|error| format!("{error:#}"));
        Ok((name, edit))
    });
    report.stage("Checking", items.len() as u64);
    editing::run(client, report, true, edits, |_, _, _| Ok(()))?;
    let link = |(name, related): (String, Vec<(String, String)>)| {
        let mut by_label = BTreeMap::<_, Vec<_>>::new();
        let mut coming = Vec::new();
        let mut item_of = |folder: &str| {
            let (item, new) = known
                .get(folder)
                .ok_or_else(|| format!("{RELATIONSHIPS}: the archive has no sound folder {folder}"))?;
            coming.extend(new.clone());
            Ok::<_, String>(item.clone())
        };
        let item = related.into_iter().try_for_each(|(label, target)| {
            by_label
                .entry(label)
                .or_default()
                .push(target.strip_prefix(FOLDER_NAME).map_or(Ok(target.clone()), &mut item_of)?);
            Ok(())
        });
        let item = item.and_then(|()| item_of(&name));
        (
            name,
            item.map(|item| Edit {
                links: Some(Links { by_label: by_label.into_iter().collect(), are_all: false, coming }),
                ..Edit::new(item)
            }),
        )
    };
    let links: Vec<_> = related.into_iter().map(link).collect();
    // The summary counts the items, so checking the links must not replace their tally.
    let tally = report.tally.take();
    editing::run(client, report, true, links.iter().cloned().map(Ok), |_, _, _| Ok(()))?;
    report.tally.replace(tally);
    Ok(links)
}

fn coming(edit: &Edit) -> Option<Coming> {
    let entity_type = edit.package.as_ref()?.metadata.first(ENTITY_TYPE).map(str::to_owned);
    Some(Coming { id: edit.item.parse().ok()?, collection: edit.collections.as_ref()?.first()?.clone(), entity_type })
}

impl Reader<'_> {
    fn read(&self, folder: &Path) -> Result<Folder> {
        let name = folders::name_of(folder);
        let mut described = Metadata::default();
        folders::file(folder, DUBLIN_CORE)?.with_context(|| format!("it has no {DUBLIN_CORE}"))?;
        let (files, paths): (Vec<_>, Vec<_>) = folders::lines(folder, CONTENTS)?
            .into_iter()
            .map(|(number, line)| packed(folder, &line).with_context(|| format!("{CONTENTS}, line {number}")))
            .collect::<Result<_>>()?;
        for path in folders::entries(folder)?.into_iter().filter(|path| !paths.contains(path)) {
            let name = folders::name_of(&path);
            let Some(schema) = metadata::schema_of(&name) else { continue };
            // A folder, or a link that leads outside the item, is not a metadata file.
            let Ok(Some(path)) = folders::file(folder, &name) else { continue };
            folders::text(&path).and_then(|text| metadata::read(&text, &schema, &mut described)).context(name)?;
        }
        let related = relationships(folder, &mut described)?;
        let plain = |name| {
            folders::lines(folder, name).map(|lines| lines.into_iter().map(|(_, line)| line).collect::<Vec<_>>())
        };
        let collections =
            if self.options.collection.is_empty() { plain(COLLECTIONS)? } else { self.options.collection.clone() };
        let package = Some(Package { files, ..Package::new(described) });
        let edit = match self.mapped.get(&name) {
            Some(handle) => Edit { package: package.filter(|_| self.options.replace), ..Edit::new(handle.clone()) },
            None => {
                ensure!(!collections.is_empty(), "it has no file `{COLLECTIONS}`. Give --collection.");
                let place = if folder == self.root { "" } else { &name };
                let id = derived_id(serde_json::to_vec(&(place, &collections, &package))?);
                Edit {
                    is_new: true,
                    handle: plain(HANDLE)?.pop(),
                    collections: Some(collections),
                    package,
                    ..Edit::new(id.to_string())
                }
            }
        };
        Ok(Folder { edit, paths, related })
    }
}

fn packed(folder: &Path, line: &str) -> Result<(PackedFile, PathBuf)> {
    let Line { path: name, bundle, metadata, is_primary, permissions } = Line::parse(line)?;
    let path = folders::file(folder, &name)?
        .with_context(|| format!("there is no file `{name}`. Options must follow a tab."))?;
    let Digests { size, md5, sha256 } = Digests::of(&path)?;
    Ok((
        PackedFile { bundle, metadata, content: Content::new(derived_id(sha256), size, md5), is_primary, permissions },
        path,
    ))
}

/// Reads relationships from the file `relationships`, and from the schema `relation`, which DSpace exports.
/// Removes that schema and all virtual values from the metadata.
fn relationships(folder: &Path, described: &mut Metadata) -> Result<Vec<(String, String)>> {
    const PREFIX: &str = "relation.";
    let mut found = Vec::new();
    for (number, line) in folders::lines(folder, RELATIONSHIPS)? {
        let parts = line.strip_prefix(PREFIX).and_then(|rest| rest.split_once([' ', '\t']));
        let (label, target) =
            parts.with_context(|| format!("{RELATIONSHIPS}, line {number}: it must be relation.LABEL and an item"))?;
        found.push((label.into(), target.trim().into()));
    }
    for field in described.fields().map(str::to_owned).collect::<Vec<_>>() {
        if let Some(label) = field.strip_prefix(PREFIX).filter(|label| !label.contains('.')) {
            found.extend(described.values(&field).iter().map(|value| (label.into(), value.value.clone())));
        }
        described.retain_values(&field, |value| {
            !field.starts_with(PREFIX) && value.authority.as_ref().is_none_or(|mark| !mark.starts_with("virtual::"))
        });
    }
    Ok(found)
}
