//! What citations and descriptions say of an item, from whichever fields have it.

mod person;

use model::{Metadata, fields, metadata::Value, text::one_line};

pub use self::person::Person;
use crate::{
    citation, dates,
    genres::{self, Genre},
    identifiers,
    text::{self, joined},
};

/// What the repository knows an item by, beside its metadata.
pub struct Identifiers {
    /// The item's UUID.
    pub uuid: String,
    /// The address of its page.
    pub url: String,
    /// The URL to cite it by: that of its own DOI, or else of its handle, or else of its page.
    pub permanent_url: String,
    /// The DOI that the repository has registered for it.
    pub own_doi: Option<String>,
}

/// One of a work's files.
pub struct File<'a> {
    /// The file's name.
    pub name: &'a str,
    /// Where it is downloaded.
    pub url: &'a str,
    /// Its media type, such as `application/pdf`.
    pub media_type: &'a str,
    /// Its size in bytes.
    pub size: u64,
    /// Anybody may download it today.
    pub is_open: bool,
}

/// An item as a work to cite. A text that is not known is empty, and all but `summary` are one line.
pub struct Work {
    /// The item's UUID.
    pub uuid: String,
    /// The address of its page.
    pub url: String,
    /// The URL to cite it by.
    pub identifier: String,
    /// The DOI that the repository gave it, or else the one in its metadata.
    pub doi: String,
    /// Its title, or the name of a person or an organisation.
    pub title: String,
    /// The two letters of its language.
    pub language: Option<String>,
    /// Its type in the repository's own words.
    pub type_name: String,
    /// Its type in each format's words.
    pub genre: &'static Genre,
    /// Its authors in order.
    pub authors: Vec<Person>,
    /// Its editors in order.
    pub editors: Vec<Person>,
    /// As much of YYYY-MM-DD as is known.
    pub date: String,
    /// Its abstract, or else its description.
    pub summary: String,
    /// Each keyword, after the field that it is from.
    pub keywords: Vec<(String, String)>,
    /// Who published it.
    pub publisher: String,
    /// The journal, the book or the series that it is in.
    pub container: String,
    /// The container's volume.
    pub volume: String,
    /// The container's issue.
    pub issue: String,
    /// The page on which it begins.
    pub first_page: String,
    /// The page on which it ends.
    pub last_page: String,
    /// The number of the book.
    pub isbn: String,
    /// The number of the journal or the series.
    pub issn: String,
    /// Its statement of rights.
    pub rights: String,
    /// The URL of its licence.
    pub licence: String,
}

/// The text of the first of these fields that begins with one.
fn first<'a>(metadata: &'a Metadata, fields: &[&str]) -> &'a str {
    fields.iter().filter_map(|field| metadata.first(field)).find(|text| !text.trim().is_empty()).unwrap_or_default()
}

/// What to call an object. People and organisations have names in other fields.
pub fn title(metadata: &Metadata) -> String {
    let person = citation::person(first(metadata, &["person.familyName"]), first(metadata, &["person.givenName"]));
    let names = [first(metadata, &[fields::TITLE, "organization.legalName"]), &person];
    one_line(names.into_iter().find(|name| !name.is_empty()).unwrap_or("Untitled"))
}

/// The values that name an item's authors.
pub fn authors(metadata: &Metadata) -> impl Iterator<Item = &Value> {
    [fields::AUTHOR, fields::CREATOR]
        .into_iter()
        .flat_map(|field| metadata.values(field))
        .filter(|value| !value.value.trim().is_empty())
}

/// When the work was published or made, as much of YYYY-MM-DD as is known.
pub fn date(metadata: &Metadata) -> String {
    let values = [fields::ISSUED, "creativework.datePublished", fields::CREATED].map(|field| metadata.values(field));
    let date = values.into_iter().flatten().find_map(|value| dates::read(&value.value));
    date.map(|date| date.to_string()).unwrap_or_default()
}

/// The genre of the first of an item's types that has one. Beside "Article" may stand "Peer reviewed" or a version.
pub fn genre(metadata: &Metadata) -> &'static Genre {
    let types = metadata.values(fields::TYPE).iter().filter(|name| !name.value.to_lowercase().contains("reviewed"));
    // A student's "Project" is a work to cite. Only an entity type makes an item something else.
    let of_work = types.filter_map(|name| genres::named(&name.value)).find(|genre| genre.is_creative());
    of_work.or_else(|| metadata.first(fields::ENTITY_TYPE).and_then(genres::named)).unwrap_or(genres::OTHER)
}

/// The DOI in an item's metadata. Those of other works stand in other fields, such as `dc.relation`.
fn doi(metadata: &Metadata) -> Option<String> {
    let values = [fields::DOI, fields::URI, "dc.identifier", "dc.identifier.other"].map(|field| metadata.values(field));
    values.into_iter().flatten().find_map(|value| identifiers::doi(&value.value))
}

/// An item's type of work, or else its entity type.
pub fn type_name(metadata: &Metadata) -> &str {
    first(metadata, &[fields::TYPE, fields::ENTITY_TYPE])
}

/// The work's language, or else that of its title.
fn language(metadata: &Metadata) -> Option<String> {
    let of_title = metadata.values(fields::TITLE).first().and_then(|title| title.language.as_deref());
    metadata.first(fields::LANGUAGE).and_then(text::language).or(of_title.and_then(text::language))
}

fn keywords(metadata: &Metadata) -> Vec<(String, String)> {
    let mut keywords = Vec::new();
    for field in metadata.fields().filter(|field| field.starts_with(fields::SUBJECT)) {
        for value in metadata.values(field) {
            let keyword = one_line(&value.value);
            if !keyword.is_empty() {
                keywords.push((field.to_owned(), keyword));
            }
        }
    }
    keywords
}

impl Work {
    /// Reads a work from an item's public metadata.
    pub fn of(metadata: &Metadata, known: Identifiers) -> Self {
        let line = |fields: &[&str]| one_line(first(metadata, fields));
        let licence = line(&[fields::RIGHTS_URI]);
        Self {
            uuid: known.uuid,
            url: known.url,
            identifier: known.permanent_url,
            doi: known.own_doi.or_else(|| doi(metadata)).unwrap_or_default(),
            title: title(metadata),
            language: language(metadata),
            type_name: one_line(type_name(metadata)),
            genre: genre(metadata),
            authors: Person::each(authors(metadata), metadata),
            editors: Person::each(metadata.values(fields::EDITOR).iter(), metadata),
            date: date(metadata),
            summary: first(metadata, &[fields::ABSTRACT, fields::DESCRIPTION]).trim().into(),
            keywords: keywords(metadata),
            publisher: line(&[fields::PUBLISHER, "creativework.publisher"]),
            container: line(&[fields::PART_OF, "oaire.citation.title", "journal.title", "dc.relation.ispartofseries"]),
            volume: line(&[fields::VOLUME, "publicationvolume.volumeNumber", "journalvolume.identifier.volume"]),
            issue: line(&[fields::ISSUE, "publicationissue.issueNumber"]),
            first_page: line(&[fields::START_PAGE]),
            last_page: line(&[fields::END_PAGE]),
            isbn: line(&[fields::ISBN]),
            issn: line(&[fields::ISSN, "creativeworkseries.issn"]),
            rights: line(&[fields::RIGHTS]),
            licence: if text::is_web_address(&licence) { licence } else { String::new() },
        }
    }

    /// False for the entity of a person, an organisation or a project.
    pub fn is_creative(&self) -> bool {
        self.genre.is_creative()
    }

    /// The four digits of its year, or nothing.
    pub fn year(&self) -> &str {
        self.date.get(..4).unwrap_or_default()
    }

    /// The URL of its DOI, or nothing.
    pub fn doi_url(&self) -> String {
        if self.doi.is_empty() { String::new() } else { identifiers::doi_url(&self.doi) }
    }

    /// Its first and last page, with this dash between them.
    pub fn pages(&self, dash: &str) -> String {
        joined(&[&self.first_page, &self.last_page], dash)
    }

    /// Its keywords, without their fields.
    pub fn keywords(&self) -> impl Iterator<Item = &str> {
        self.keywords.iter().map(|(_, word)| word.as_str())
    }

    /// Where it was published, as "Journal, 3(2), 10–20".
    pub fn source(&self) -> String {
        let issue = if self.issue.is_empty() { String::new() } else { format!("({})", self.issue) };
        joined(&[&self.container, &format!("{}{issue}", self.volume), &self.pages("–")], ", ")
    }
}

#[cfg(test)]
mod tests;
