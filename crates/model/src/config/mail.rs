//! The mails that the site sends.

use serde::Deserialize;
use toml::Spanned;

use super::{ConfigFile, Mistake};

/// The contents of `mail.toml`.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Mail {
    /// For somebody who asked for an account.
    pub register: MailTemplate,
    /// For somebody who asked for a new password.
    pub forgot: MailTemplate,
    /// For reviewers, when an item waits for them.
    pub task: MailTemplate,
    /// For a depositor whose item was sent back.
    pub rejected: MailTemplate,
    /// For a depositor whose item was archived.
    pub archived: MailTemplate,
}

/// The template of a mail. A name in braces, such as `{link}`, stands for a value.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct MailTemplate {
    /// The subject line.
    pub subject: String,
    /// The body, as plain text.
    pub text: Spanned<String>,
}

impl MailTemplate {
    /// The subject and the text. A value is never searched for further names.
    pub fn filled(&self, values: &[(&str, &str)]) -> (String, String) {
        let subject = fill(&self.subject, values).replace(char::is_control, " ");
        (subject, fill(self.text.get_ref(), values))
    }
}

impl ConfigFile for Mail {
    const NAME: &'static str = "mail.toml";
    const DEFAULT: &'static str = include_str!("../../../../config/mail.toml");

    fn check(&self) -> Result<(), Mistake> {
        for text in [&self.register.text, &self.forgot.text] {
            if !text.get_ref().contains("{link}") {
                return Err(Mistake::at(text, "the text must contain {link}"));
            }
        }
        Ok(())
    }
}

/// Braces around anything but a value's name stay as they are.
fn fill(template: &str, values: &[(&str, &str)]) -> String {
    let mut pieces = template.split('{');
    let mut text = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        if let Some((name, rest)) = piece.split_once('}')
            && let Some((_, value)) = values.iter().find(|(known, _)| *known == name)
        {
            text.extend([*value, rest]);
        } else {
            text.extend(["{", piece]);
        }
    }
    text
}
