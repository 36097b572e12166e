//! The settings in a backup. Each run has them once for a restore to compare, and once for an operator to start with.

mod comparison;
#[cfg(test)]
mod tests;

use std::{
    fs,
    io::Write,
    path::{Component, Path},
};

use anyhow::{Context, Result, ensure};
use model::records::{ConfigContent, Settings, Summary};

pub use self::comparison::exposed_fields;
use super::{Backup, catalogue::Catalogue};
use crate::{
    client::{Client, status},
    report::Report,
    transfer::files,
};

/// What the server answered. A restore reads only this file.
const AS_GIVEN: &str = "settings.json";
const VARIABLES: &str = "variables.env";

const VARIABLES_HEADER: &str = "\
# The site's variables. Copy this file to .env in the folder where the new site starts.
# Those in comments are secrets, or URLs that may have had one. Fill in any that the site used.
";

fn folder_name(run: usize) -> String {
    format!("settings/{run:06}")
}

/// `None` from a server of an earlier release.
pub fn of_site(client: &Client) -> Result<Option<Settings>> {
    match client.get("transfer/settings") {
        Err(error) if status(&error) == Some(404) => Ok(None),
        settings => settings.map(Some),
    }
}

/// Returns the names of the files that it wrote.
pub fn write(folder: &Path, run: usize, settings: Option<&Settings>) -> Result<Vec<String>> {
    let own = folder.join(folder_name(run));
    // A run that was cut short may have left files that the site no longer has.
    if own.exists() {
        fs::remove_dir_all(&own)?;
    }
    let Some(settings) = settings else { return Ok(Vec::new()) };
    let mut contents = vec![
        (AS_GIVEN.to_owned(), serde_json::to_vec_pretty(settings)?),
        (VARIABLES.to_owned(), as_dotenv(settings).into_bytes()),
    ];
    for (name, content) in &settings.config {
        let stays_inside =
            Path::new(name).components().all(|part| matches!(part, Component::Normal(_) | Component::CurDir));
        ensure!(
            stays_inside && !name.contains(char::is_control),
            "the site names the file {name:?}, which is not in config/"
        );
        let bytes = match content {
            ConfigContent::Text(text) => text.clone().into_bytes(),
            ConfigContent::Hex(digits) => hex::decode(digits)?,
        };
        contents.push((format!("config/{name}"), bytes));
    }
    let mut names = Vec::new();
    for (name, bytes) in contents {
        let path = own.join(&name);
        fs::create_dir_all(path.parent().unwrap_or(&own))?;
        files::write_whole(&path, |file| Ok(file.write_all(&bytes)?))?;
        names.push(format!("{}/{name}", folder_name(run)));
    }
    // Each file has been synced with its folder, but the run's folder is itself new.
    fs::File::open(folder.join("settings"))?.sync_all()?;
    fs::File::open(&own)?.sync_all()?;
    Ok(names)
}

fn as_dotenv(settings: &Settings) -> String {
    let line = |name: &str| {
        let value = settings.variables.get(name).map_or("", String::as_str);
        format!("SPIN_VARIABLE_{}={}\n", name.to_uppercase(), quoted(value))
    };
    let mut text = VARIABLES_HEADER.to_owned();
    for name in &settings.withheld {
        text.push_str(&format!("# {}", line(name)));
    }
    text.push('\n');
    for name in settings.variables.keys().filter(|name| !settings.withheld.contains(name)) {
        text.push_str(&line(name));
    }
    text
}

/// A value as a `.env` file has it, on one line.
fn quoted(value: &str) -> String {
    if !value.contains(['\'', '\n', '\\']) {
        return format!("'{value}'");
    }
    let escaped = value.replace('\\', "\\\\").replace('"', "\\\"").replace('$', "\\$").replace('\n', "\\n");
    format!("\"{escaped}\"")
}

/// Reads a run's settings against its manifest.
pub fn check(backup: &Backup, run: usize) -> Result<()> {
    for line in backup.manifest(run)? {
        let (sum, name) = line?;
        if name.starts_with("settings/") {
            backup.check(&sum, &name)?;
        }
    }
    Ok(())
}

/// `None` for a run by an earlier release.
fn read(backup: &Backup, run: usize) -> Result<Option<Settings>> {
    let wanted = format!("{}/{AS_GIVEN}", folder_name(run));
    for line in backup.manifest(run)? {
        let (sum, name) = line?;
        if name == wanted {
            backup.check(&sum, &name)?;
            let settings = serde_json::from_slice(&fs::read(backup.folder.join(&name))?);
            return settings.map(Some).with_context(|| format!("this Carrel cannot read {name}"));
        }
    }
    Ok(None)
}

/// The fields that the site hid at a run, if the run says.
pub fn hidden_fields(catalogue: &Catalogue) -> Result<Option<Vec<String>>> {
    if let Some(fields) = &catalogue.run.hidden_metadata {
        return Ok(Some(fields.clone()));
    }
    // An earlier release that continues a folder drops from the index what it does not know.
    let saved = read(catalogue.backup, catalogue.run.number)?;
    let Some(list) = saved.and_then(|mut saved| saved.variables.remove("hidden_metadata")) else {
        eprintln!("Warning: this backup does not say which fields its site hid. Check `hidden_metadata` here.");
        return Ok(None);
    };
    Ok(Some(list.split(',').map(str::trim).filter(|field| !field.is_empty()).map(str::to_owned).collect()))
}

/// Refuses a site that would hide less than the one in the backup, or number handles differently.
///
/// It reports any other difference.
pub fn require_the_same_site(client: &Client, report: &Report, catalogue: &Catalogue, site: &Summary) -> Result<()> {
    let hidden = hidden_fields(catalogue)?.unwrap_or_default();
    let mut obstacles = Vec::from_iter(exposed_fields(&hidden, &site.hidden_metadata));
    let run = catalogue.run.number;
    let source = catalogue.backup.folder.join(folder_name(run));
    let mut advice = String::new();
    match (read(catalogue.backup, run)?, of_site(client)?) {
        (Some(saved), Some(here)) => {
            obstacles.extend(comparison::obstacles(&saved, &here));
            advice = format!("\nThe backup's variables and config/ are in {}.", source.display());
            if obstacles.is_empty() {
                for difference in comparison::differences(&saved, &here) {
                    report.say(format!("Note: {difference}"));
                }
            }
        }
        (None, _) => eprintln!("Warning: this run has no settings. Check `handle_prefix` and config/ here."),
        (_, None) => {
            eprintln!("Warning: this site does not give its settings. Compare them with {}.", source.display())
        }
    }
    ensure!(
        obstacles.is_empty(),
        "this would not be the same site, so nothing was restored.\n{}{advice}",
        obstacles.join("\n")
    );
    Ok(())
}
