//! The Creative Commons licences, without a call to their service.

use crate::{Error, Result, fields};

/// The field that has the name of an item's licence.
pub const NAME_FIELD: &str = fields::RIGHTS;
/// The field that has the URI of an item's licence.
pub const URI_FIELD: &str = fields::RIGHTS_URI;

const HOST: &str = "creativecommons.org/";

/// A family of licences, and the questions that choose one of it.
pub struct Class {
    /// Names it in the REST API.
    pub id: &'static str,
    /// What a depositor is shown.
    pub name: &'static str,
    /// What the depositor is asked. A family of one licence has no questions.
    pub questions: &'static [Question],
    /// What comes before and after the answers' codes in a licence's URI.
    path: (&'static str, &'static str),
}

/// A choice between the licences of a family.
pub struct Question {
    /// The answer is sent as `answer_` and this.
    pub id: &'static str,
    /// The question in words.
    pub label: &'static str,
    /// Each answer's id and label, and what it adds to the licence's code.
    pub answers: &'static [[&'static str; 3]],
}

/// The families that a depositor can choose from.
pub const CLASSES: &[Class] = &[
    Class {
        id: "standard",
        name: "Creative Commons",
        path: ("licenses/by", "/4.0/"),
        questions: &[
            Question {
                id: "commercial",
                label: "May others use your work commercially?",
                answers: &[["y", "Yes", ""], ["n", "No", "-nc"]],
            },
            Question {
                id: "derivatives",
                label: "May others share changed versions of your work?",
                answers: &[["y", "Yes", ""], ["sa", "Yes, under the same licence", "-sa"], ["n", "No", "-nd"]],
            },
        ],
    },
    Class { id: "zero", name: "CC0", path: ("publicdomain/zero", "/1.0/"), questions: &[] },
    Class { id: "mark", name: "Public Domain Mark", path: ("publicdomain/mark", "/1.0/"), questions: &[] },
];

impl Class {
    /// The family with this id, or a 404.
    pub fn named(id: &str) -> Result<&'static Self> {
        CLASSES.iter().find(|class| class.id == id).ok_or_else(|| Error::not_found("Creative Commons licence", id))
    }

    /// The URI of the licence that the answers choose. `answer_to` gives the answer to a question's id.
    pub fn uri<'a>(&self, answer_to: impl Fn(&str) -> Option<&'a str>) -> Result<String> {
        let mut codes = String::new();
        for question in self.questions {
            let given = answer_to(question.id);
            let Some([_, _, code]) = question.answers.iter().find(|[id, ..]| Some(*id) == given) else {
                let allowed: Vec<_> = question.answers.iter().map(|[id, ..]| *id).collect();
                return Err(Error::bad_request(format!(
                    "answer_{} must be one of: {}",
                    question.id,
                    allowed.join(", ")
                )));
            };
            codes.push_str(code);
        }
        let (before, after) = self.path;
        Ok(format!("https://{HOST}{before}{codes}{after}"))
    }
}

/// One licence of Creative Commons.
pub struct Licence {
    /// Its address at creativecommons.org.
    pub uri: String,
    /// Its name in English, such as "Attribution 4.0 International".
    pub name: String,
}

impl Licence {
    /// The licence at this URI. Older and national versions are known too, for works that already have one.
    pub fn at(uri: &str) -> Result<Self> {
        let path = ["https://", "http://"].iter().find_map(|scheme| uri.strip_prefix(scheme)?.strip_prefix(HOST));
        let name = match path.unwrap_or_default().trim_end_matches('/').split('/').collect::<Vec<_>>()[..] {
            ["publicdomain", "zero", "1.0"] => Some("CC0 1.0 Universal".into()),
            ["publicdomain", "mark", "1.0"] => Some("Public Domain Mark 1.0".into()),
            ["licenses", code, "4.0"] => title(code, "4.0", "International"),
            ["licenses", code, "3.0"] => title(code, "3.0", "Unported"),
            ["licenses", code, version @ ("1.0" | "2.0" | "2.5")] => title(code, version, "Generic"),
            ["licenses", code, version @ ("2.0" | "2.5" | "3.0"), place]
                if (2..=3).contains(&place.len()) && place.bytes().all(|byte| byte.is_ascii_lowercase()) =>
            {
                title(code, version, &place.to_uppercase())
            }
            _ => None,
        };
        let name =
            name.ok_or_else(|| Error::unprocessable(format!("{uri} is not the URI of a Creative Commons licence")))?;
        Ok(Self { uri: uri.to_owned(), name })
    }

    /// The licence as RDF, for an item's files. Nothing needs escaping, as `at` admits only plain characters.
    pub fn rdf(&self) -> String {
        let Self { uri, name } = self;
        format!(
            r#"<?xml version="1.0" encoding="UTF-8"?>
<rdf:RDF xmlns="http://creativecommons.org/ns#" xmlns:dc="http://purl.org/dc/elements/1.1/"
         xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">
  <Work rdf:about=""><license rdf:resource="{uri}"/></Work>
  <License rdf:about="{uri}"><dc:title>{name}</dc:title></License>
</rdf:RDF>
"#
        )
    }
}

fn title(code: &str, version: &str, place: &str) -> Option<String> {
    let terms = match code {
        "by" => "",
        "by-sa" => "-ShareAlike",
        "by-nd" => "-NoDerivatives",
        "by-nc" => "-NonCommercial",
        "by-nc-sa" => "-NonCommercial-ShareAlike",
        "by-nc-nd" => "-NonCommercial-NoDerivatives",
        _ => return None,
    };
    Some(format!("Attribution{terms} {version} {place}"))
}

#[cfg(test)]
mod tests;
