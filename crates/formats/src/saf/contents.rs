//! The lines of the file `contents`: a file's name, and options between tabs.

use anyhow::{Context, Result, bail, ensure};
use model::{Action, Metadata, fields};

/// Options that are a file's metadata.
const FIELDS: [(&str, &str); 5] = [
    ("description", fields::DESCRIPTION),
    ("iiif-label", "iiif.label"),
    ("iiif-toc", "iiif.toc"),
    ("iiif-width", "iiif.image.width"),
    ("iiif-height", "iiif.image.height"),
];

/// One file of an item. `Display` writes the line that `parse` reads.
#[derive(Debug, PartialEq)]
pub struct Line {
    /// Where the file is in the item's folder, with `/` between the parts.
    pub path: String,
    /// The name of its bundle.
    pub bundle: String,
    /// Its name, and what the options say of it.
    pub metadata: Metadata,
    /// It is the main file of its bundle.
    pub is_primary: bool,
    /// Actions, each with the name of the group that may do it.
    pub permissions: Vec<(Action, String)>,
}

impl Line {
    /// Reads a line. An unknown option is an error.
    pub fn parse(text: &str) -> Result<Self> {
        ensure!(
            !text.starts_with("-r -s "),
            "a file cannot be registered in place. Put it in the item's folder, and give its name."
        );
        let mut parts = text.split('\t').map(str::trim).filter(|part| !part.is_empty());
        let path = parts.next().unwrap_or_default().replace('\\', "/");
        let bundle = if path == "license.txt" { "LICENSE" } else { "ORIGINAL" }.into();
        let mut line = Self { path, bundle, metadata: Metadata::default(), is_primary: false, permissions: Vec::new() };
        line.metadata.set(fields::TITLE, line.path.rsplit('/').next().unwrap_or_default());
        for option in parts {
            let (name, value) =
                option.split_once(':').map_or((option, ""), |(name, value)| (name.trim(), value.trim()));
            match name.to_lowercase().as_str() {
                "bundle" => line.bundle = value.into(),
                "primary" => line.is_primary = value.to_lowercase().parse().context("primary must be true or false")?,
                "permissions" => {
                    let permission =
                        permission(value).with_context(|| format!("`{option}` must be like permissions:-r 'Group'"))?;
                    line.permissions.push(permission);
                }
                // An option that is not understood may be one that closes the file.
                other => match FIELDS.iter().find(|(known, _)| *known == other) {
                    Some((_, field)) if !value.is_empty() => line.metadata.push(field, value),
                    Some(_) => {}
                    None => bail!("there is no option `{name}`"),
                },
            }
        }
        Ok(line)
    }
}

/// Reads `-r 'Group'` or `-w 'Group'`. The quotes may be double, or missing.
fn permission(text: &str) -> Option<(Action, String)> {
    let (action, name) = match text.split_at_checked(2)? {
        ("-r", name) => (Action::Read, name.trim()),
        ("-w", name) => (Action::Write, name.trim()),
        _ => return None,
    };
    let name = ['\'', '"'].into_iter().find_map(|quote| name.strip_prefix(quote)?.strip_suffix(quote)).unwrap_or(name);
    if name.is_empty() { None } else { Some((action, name.into())) }
}

impl std::fmt::Display for Line {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let plain = |text: &str| text.replace(char::is_control, " ");
        write!(f, "{}\tbundle:{}", self.path, plain(&self.bundle))?;
        for (action, group) in &self.permissions {
            write!(f, "\tpermissions:{} '{group}'", if *action == Action::Read { "-r" } else { "-w" })?;
        }
        for (option, field) in FIELDS {
            if let Some(text) = self.metadata.first(field) {
                write!(f, "\t{option}:{}", plain(text))?;
            }
        }
        if self.is_primary { f.write_str("\tprimary:true") } else { Ok(()) }
    }
}
