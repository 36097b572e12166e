//! The settings that a backup keeps: all that makes this the same site, and none of its secrets.

use std::collections::BTreeMap;

use model::{
    Error, Result,
    config::{
        ConfigFile, entities::Entities, mail::Mail, search::Search, submission::Submissions,
        vocabularies::Vocabularies, workflows::Workflows,
    },
    records::{ConfigContent, Settings},
};
use platform::{log, site_files, variables};

use super::config::LICENCE;
use crate::SiteAdmin;

/// Each file's name and default. Other files in the folder are no part of the site, and could hold secrets.
const FILES: [(&str, &str); 7] = [
    (Entities::NAME, Entities::DEFAULT),
    LICENCE,
    (Mail::NAME, Mail::DEFAULT),
    (Search::NAME, Search::DEFAULT),
    (Submissions::NAME, Submissions::DEFAULT),
    (Vocabularies::NAME, Vocabularies::DEFAULT),
    (Workflows::NAME, Workflows::DEFAULT),
];

/// The settings as this instance sees them.
///
/// `declared` has a line for each variable: its name, and ` secret` if it is one. A `#` starts a comment.
pub fn read(_: SiteAdmin, declared: &'static str) -> Result<Settings> {
    let mut settings = Settings::new(BTreeMap::new(), Vec::new(), BTreeMap::new());
    for line in declared.lines().filter(|line| !line.starts_with('#')) {
        if let Some(secret) = line.strip_suffix(" secret") {
            settings.withheld.push(secret.into());
            continue;
        }
        let value = variables::optional(line)?.unwrap_or_default();
        let shown = without_credentials(&value);
        if shown != value {
            settings.withheld.push(line.into());
        }
        settings.variables.insert(line.into(), shown);
    }
    for (name, default) in FILES {
        let own = site_files::bytes(name).map_err(|error| Error::misconfigured(format!("config/{name}: {error}")))?;
        settings.config.insert(name.into(), own.map_or_else(|| ConfigContent::Text(default.into()), content));
    }
    if let Some(name) = variables::optional("site_logo")? {
        // The pages have no logo then either, and that must not stop a backup.
        match site_files::bytes(&name) {
            Ok(logo) => settings.config.extend(logo.map(|bytes| (name, content(bytes)))),
            Err(error) => log::warn!("the logo could not be read for a backup: {error}"),
        }
    }
    Ok(settings)
}

fn content(bytes: Vec<u8>) -> ConfigContent {
    String::from_utf8(bytes).map_or_else(|other| ConfigContent::Hex(hex::encode(other.as_bytes())), ConfigContent::Text)
}

/// Takes the user, the password, the query and the fragment out of each URL in a value.
///
/// A password may hold any character, so all up to the last `@` counts as one. That can cut too much, never too little.
fn without_credentials(value: &str) -> String {
    let mut stretches = value.split("://");
    let mut kept = stretches.next().unwrap_or_default().to_owned();
    for stretch in stretches {
        let address = match stretch.rsplit_once('@') {
            // The `@` may be in the query, and then what follows it is too.
            Some((before, _)) if before.contains(['?', '#']) => "",
            Some((_, address)) => address,
            None => stretch,
        };
        kept.push_str("://");
        match address.split_once(['?', '#']) {
            Some((path, _)) => return kept + path,
            None if address.is_empty() => return kept,
            None => kept.push_str(address),
        }
    }
    kept
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use platform::testing::{set_site_file, set_variable};

    use super::*;
    use crate::Actor;

    #[test]
    fn a_url_loses_all_that_can_hold_a_secret() {
        for (value, expected) in [
            ("someone@example.org", "someone@example.org"),
            ("#1f5562", "#1f5562"),
            ("https://example.org:8/a, http://b", "https://example.org:8/a, http://b"),
            ("https://api:s3cret@example.org/send", "https://example.org/send"),
            ("https://api:s3/c,r@et@example.org", "https://example.org"),
            ("https://example.org/send?key=s3cret", "https://example.org/send"),
            ("https://example.org/send?from=a@b&key=s3cret", "https://"),
            ("https://example.org/send?to=http://b&key=s3cret", "https://example.org/send"),
            ("a.org, https://u:s3cret@b.org, https://u:s3cret@c.org", "a.org, https://b.org, https://c.org"),
        ] {
            assert_eq!(without_credentials(value), expected);
        }
    }

    #[test]
    fn every_file_of_config_is_kept_with_the_logo_and_no_secret() {
        set_variable("site_logo", "logo.png");
        set_variable("jobs_secret", "s3cret");
        set_site_file("logo.png", [0x89, 0x50]);
        let declared = "# Variables.\nsite_logo\njobs_secret secret\n";
        let mut settings = read(Actor::system().require_site_admin().unwrap(), declared).unwrap();
        assert_eq!(Vec::from_iter(settings.variables), [("site_logo".into(), "logo.png".into())]);
        assert_eq!(settings.withheld, ["jobs_secret"]);
        assert_eq!(settings.config.remove("logo.png"), Some(ConfigContent::Hex("8950".into())));
        let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../../config")).unwrap();
        let names: BTreeSet<_> = folder.map(|file| file.unwrap().file_name().into_string().unwrap()).collect();
        assert_eq!(names, settings.config.into_keys().collect());
    }
}
