use model::config::{ConfigFile, submission::Submissions, workflows::Workflows};

use super::{
    comparison::{differences, obstacles},
    *,
};

/// The default settings, once `from` is replaced by `to` in each value and file.
fn settings_with(from: &str, to: &str) -> Settings {
    let variables = [("handle_prefix", "4711"), ("count_items", "true"), ("hidden_metadata", "dc.rights.holder")];
    let config = [(Submissions::NAME, Submissions::DEFAULT), (Workflows::NAME, Workflows::DEFAULT)];
    Settings::new(
        variables.map(|(name, value)| (name.into(), value.replace(from, to))).into(),
        Vec::new(),
        config.map(|(name, text)| (name.into(), ConfigContent::Text(text.replace(from, to)))).into(),
    )
}

fn usual() -> Settings {
    settings_with("", "")
}

#[test]
fn a_site_that_hides_less_is_told_what_to_set() {
    let mut uncounted = usual();
    uncounted.variables.insert("count_items".into(), "false".into());
    let embargo = "group = \"Anonymous\"\nstarts";
    for (saved, here, expected) in [
        (usual(), settings_with("4711", "1"), "Set `handle_prefix` to \"4711\""),
        (uncounted, usual(), "Set `count_items` to \"false\""),
        (usual(), settings_with("\"dc.publisher\"", "\"dc.rights.holder\""), "the hidden field dc.rights.holder"),
        (settings_with(embargo, "group = \"Staff\"\nstarts"), usual(), "embargo would let Anonymous read, not Staff"),
        (usual(), settings_with("starts_within_months = 36", ""), "embargo would lose a date"),
        (usual(), settings_with("[\"reviewstep\", ", "["), "skip the review step reviewstep"),
    ] {
        let found = obstacles(&saved, &here);
        assert!(found.len() == 1 && found[0].contains(expected), "{found:?}");
    }
}

#[test]
fn a_site_that_hides_as_much_has_only_differences() {
    let fewer_steps = settings_with("[\"reviewstep\", ", "[");
    assert_eq!(obstacles(&fewer_steps, &usual()), [""; 0]);
    assert_eq!(differences(&fewer_steps, &usual()), ["config/workflows.toml is not the backup's."]);
    assert_eq!(differences(&usual(), &settings_with("\n", "\r\n")), [""; 0]);
}

#[test]
fn the_variables_are_read_back_as_they_were() {
    let mut settings = usual();
    settings.withheld = vec!["mail_api_url".into(), "jobs_secret".into()];
    settings.variables.insert("mail_api_url".into(), "https://mail.example.org\nA=1".into());
    for value in ["", "#1f5562", " a, b ", "St Mary's \"$HOME\"", "$HOME", "a\\", "two\nlines", "Bücher"] {
        settings.variables.insert("site_name".into(), value.into());
        let text = as_dotenv(&settings);
        let read: Vec<_> = dotenvy::from_read_iter(text.as_bytes()).map(Result::unwrap).collect();
        assert_eq!(read.len(), 4, "{text}");
        assert_eq!(read[3], ("SPIN_VARIABLE_SITE_NAME".into(), value.into()));
    }
}

#[test]
fn no_file_is_written_outside_the_backup() {
    let folder = tempfile::tempdir().unwrap();
    let mut settings = usual();
    settings.config.insert("../../../../logo.png".into(), ConfigContent::Hex("89".into()));
    assert!(write(folder.path(), 1, Some(&settings)).unwrap_err().to_string().contains("not in config/"));
}
