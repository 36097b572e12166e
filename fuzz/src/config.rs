//! The checks of the files in `config/`, the names in vocabularies, and the templates of mails.

use model::config::{
    ConfigFile, entities::Entities, mail::Mail, search::Search, submission::Submissions, vocabularies::Vocabularies,
    workflows::Workflows,
};

use crate::survives;

pub fn feed(input: &[u8]) {
    let text = String::from_utf8_lossy(input);
    survives(read::<Entities>(&text));
    survives(read::<Workflows>(&text));
    survives(read::<Submissions>(&text));

    if let Some(search) = read::<Search>(&text) {
        survives(search.configuration(None));
    }
    if let Some(mail) = read::<Mail>(&text) {
        let (subject, _) = mail.register.filled(&[("link", &text), ("site", &text)]);
        assert!(!subject.contains(['\r', '\n']));
    }
    if let Some(vocabularies) = read::<Vocabularies>(&text)
        && let Some(vocabulary) = vocabularies.named("a")
    {
        for entry in vocabulary.entries() {
            survives((entry.label(), entry.id()));
            assert!(entry.parent().is_none_or(|parent| entry.value().starts_with(parent)));
        }
    }
}

/// A file that is refused is refused with its name and a line.
fn read<File: ConfigFile>(text: &str) -> Option<File> {
    match File::parse(text) {
        Ok(file) => Some(file),
        Err(message) => {
            assert!(message.starts_with(&format!("config/{}, line ", File::NAME)));
            None
        }
    }
}
