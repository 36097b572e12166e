//! The lines of the file `contents`: a file's name, and options between tabs.

use anyhow::{Context, Result, bail, ensure};
use model::{Action, Metadata, metadata::TITLE};

/// Options that are a file's metadata.
const FIELDS: [(&str, &str); 5] = [
    ("description", "dc.description"),
    ("iiif-label", "iiif.label"),
    ("iiif-toc", "iiif.toc"),
    ("iiif-width", "iiif.image.width"),
    ("iiif-height", "iiif.image.height"),
];

pub struct Line {
    pub path: String,
    pub bundle: String,
    pub metadata: Metadata,
    pub is_primary: bool,
    pub permissions: Vec<(Action, String)>,
}

impl Line {
    pub fn parse(text: &str) -> Result<Self> {
        ensure!(
            !text.starts_with("-r -s "),
            "a file cannot be registered in place. Put it in the item's folder, and give its name."
        );
        let mut parts = text.split('\t').map(str::trim).filter(|part| !part.is_empty());
        let path = parts.next().unwrap_or_default().replace('\\', "/");
        let bundle = if path == "license.txt" { "LICENSE" } else { "ORIGINAL" }.into();
        let mut line = Self { path, bundle, metadata: Metadata::default(), is_primary: false, permissions: Vec::new() };
        line.metadata.set(TITLE, line.path.rsplit('/').next().unwrap_or_default());
        for option in parts {
            let (name, value) =
                option.split_once(':').map_or((option, ""), |(name, value)| (name.trim(), value.trim()));
            match name.to_lowercase().as_str() {
                "bundle" => line.bundle = value.into(),
                "primary" => line.is_primary = value.to_lowercase().parse().context("primary must be true or false")?,
                "permissions" => line.permissions.push(
                    permission(value).with_context(|| format!("`{option}` must be like permissions:-r 'Group'"))?,
                ),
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

fn permission(text: &str) -> Option<(Action, String)> {
    let action = [("-r", Action::Read), ("-w", Action::Write)].into_iter().find(|(flag, _)| text.starts_with(flag))?.1;
    let name = text[2..].trim();
    let name = ['\'', '"'].into_iter().find_map(|quote| name.strip_prefix(quote)?.strip_suffix(quote)).unwrap_or(name);
    Some((action, name.into())).filter(|_| !name.is_empty())
}

impl std::fmt::Display for Line {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let plain = |text: &str| text.replace(char::is_control, " ");
        write!(f, "{}\tbundle:{}", self.path, plain(&self.bundle))?;
        for (action, group) in &self.permissions {
            write!(f, "\tpermissions:{} '{group}'", if *action == Action::Read { "-r" } else { "-w" })?;
        }
        FIELDS.iter().try_for_each(|(option, field)| {
            self.metadata.first(field).map_or(Ok(()), |text| write!(f, "\t{option}:{}", plain(text)))
        })?;
        if self.is_primary { f.write_str("\tprimary:true") } else { Ok(()) }
    }
}
