//! What citations and descriptions say of an item, from whichever fields have it.

use api::Context;
use formats::citation;
use model::{
    Kind, Metadata, Result,
    metadata::{ENTITY_TYPE, TITLE, Value},
    search::terms,
};
use store::{Object, entities::dois};

use crate::{listing, site::Site, text};

pub const ABSTRACT: &str = "dc.description.abstract";
pub const AUTHOR: &str = "dc.contributor.author";

/// What BibTeX, RIS, CSL and schema.org call a type of work.
pub struct Genre {
    pub bibtex: &'static str,
    pub ris: &'static str,
    pub csl: &'static str,
    pub schema: &'static str,
}

fn genre(type_name: &str) -> Genre {
    let name = type_name.to_lowercase();
    let has = |words: &str| words.split(' ').any(|word| name.contains(word));
    let [bibtex, ris, csl, schema] = match name.as_str() {
        "person" => ["misc", "GEN", "document", "Person"],
        "orgunit" => ["misc", "GEN", "document", "Organization"],
        "project" => ["misc", "GEN", "document", "ResearchProject"],
        _ if has("master") => ["mastersthesis", "THES", "thesis", "Thesis"],
        _ if has("thesis dissertation") => ["phdthesis", "THES", "thesis", "Thesis"],
        _ if has("conference proceedings") => ["inproceedings", "CPAPER", "paper-conference", "ScholarlyArticle"],
        _ if has("preprint") => ["misc", "UNPB", "article", "ScholarlyArticle"],
        _ if has("article") => ["article", "JOUR", "article-journal", "ScholarlyArticle"],
        _ if has("chapter") => ["incollection", "CHAP", "chapter", "Chapter"],
        _ if has("book") => ["book", "BOOK", "book", "Book"],
        _ if has("report working") => ["techreport", "RPRT", "report", "Report"],
        _ if has("dataset") => ["misc", "DATA", "dataset", "Dataset"],
        _ if has("software") => ["misc", "COMP", "software", "SoftwareSourceCode"],
        _ if has("image") => ["misc", "FIGURE", "graphic", "ImageObject"],
        _ if has("video") => ["misc", "VIDEO", "motion_picture", "VideoObject"],
        _ if has("map") => ["misc", "MAP", "map", "Map"],
        _ => ["misc", "GEN", "document", "CreativeWork"],
    };
    Genre { bibtex, ris, csl, schema }
}

pub struct Person {
    pub name: String,
    /// As a URL.
    pub orcid: Option<String>,
}

impl Person {
    fn of(value: &Value) -> Self {
        let id = value.authority.as_deref().map(|key| key.trim_start_matches("https://orcid.org/"));
        let is_orcid = |id: &&str| {
            id.split('-').map(str::len).eq([4; 4]) && id.bytes().all(|c| c.is_ascii_digit() || b"-X".contains(&c))
        };
        Self {
            name: text::one_line(&value.value),
            orcid: id.filter(is_orcid).map(|id| format!("https://orcid.org/{id}")),
        }
    }

    /// The family name and the given names, where one comma parts them.
    pub fn parts(&self) -> Option<(&str, &str)> {
        self.name
            .split_once(',')
            .filter(|(_, given)| !given.contains(','))
            .map(|(family, given)| (family.trim(), given.trim()))
    }
}

/// A text that is not known is empty. All but `summary` are one line.
pub struct Work {
    pub uuid: String,
    pub url: String,
    /// The URL to cite it by.
    pub identifier: String,
    pub doi: String,
    pub title: String,
    pub language: Option<String>,
    pub type_name: String,
    pub genre: Genre,
    pub authors: Vec<Person>,
    pub editors: Vec<Person>,
    /// As much of YYYY-MM-DD as is known.
    pub date: String,
    pub summary: String,
    /// Each with its field.
    pub keywords: Vec<(String, String)>,
    pub publisher: String,
    pub container: String,
    pub volume: String,
    pub issue: String,
    pub first_page: String,
    pub last_page: String,
    pub isbn: String,
    pub issn: String,
    pub rights: String,
    /// A URL.
    pub licence: String,
}

fn first<'a>(metadata: &'a Metadata, fields: &[&str]) -> &'a str {
    fields.iter().filter_map(|field| metadata.first(field)).find(|text| !text.trim().is_empty()).unwrap_or_default()
}

/// People and organisations have names in other fields.
pub fn title(metadata: &Metadata) -> String {
    let person = citation::person(first(metadata, &["person.familyName"]), first(metadata, &["person.givenName"]));
    let names = [first(metadata, &[TITLE, "organization.legalName"]), &person];
    text::one_line(names.into_iter().find(|name| !name.is_empty()).unwrap_or("Untitled"))
}

pub fn authors(metadata: &Metadata) -> impl Iterator<Item = &Value> {
    [AUTHOR, "dc.creator"]
        .into_iter()
        .flat_map(|field| metadata.values(field))
        .filter(|value| !value.value.trim().is_empty())
}

pub fn date(metadata: &Metadata) -> String {
    terms::date(first(metadata, &["dc.date.issued", "creativework.datePublished", "dc.date.created"]))
}

pub fn type_name(metadata: &Metadata) -> &str {
    first(metadata, &["dc.type", ENTITY_TYPE])
}

impl Work {
    /// With the public metadata that it was read from.
    pub fn of(cx: &Context, item: &Object) -> Result<(Self, Metadata)> {
        let (site, metadata) = (Site::at(&cx.server_url)?, listing::metadata_of(cx, item)?);
        let (line, url) =
            (|fields: &[&str]| text::one_line(first(&metadata, fields)), site.url(Kind::Item, &item.uuid));
        let own_doi = dois::of_each(&cx.db, &[item.id])?.remove(&item.id).filter(dois::Doi::is_registered);
        let handle = item.handle.as_ref().map(|handle| site.handle_url(handle)).transpose()?;
        let subjects = metadata.fields().filter(|field| field.starts_with("dc.subject"));
        let title_language = metadata.values(TITLE).first().and_then(|title| title.language.as_deref());
        let work = Self {
            uuid: item.uuid.clone(),
            identifier: own_doi.as_ref().map(dois::Doi::url).or(handle).unwrap_or(url.clone()),
            url,
            doi: own_doi.map_or_else(|| citation::bare_doi(&line(&["dc.identifier.doi"])).into(), |doi| doi.name),
            title: title(&metadata),
            language: metadata
                .first("dc.language.iso")
                .and_then(text::language)
                .or(title_language.and_then(text::language)),
            type_name: text::one_line(type_name(&metadata)),
            genre: genre(type_name(&metadata)),
            authors: authors(&metadata).map(Person::of).collect(),
            editors: metadata.values("dc.contributor.editor").iter().map(Person::of).collect(),
            date: date(&metadata),
            summary: first(&metadata, &[ABSTRACT, "dc.description"]).trim().into(),
            keywords: subjects
                .flat_map(|field| {
                    metadata.values(field).iter().map(|value| (field.into(), text::one_line(&value.value)))
                })
                .filter(|(_, word): &(_, String)| !word.is_empty())
                .collect(),
            publisher: line(&["dc.publisher", "creativework.publisher"]),
            container: line(&[
                "dc.relation.ispartof",
                "oaire.citation.title",
                "journal.title",
                "dc.relation.ispartofseries",
            ]),
            volume: line(&[
                "oaire.citation.volume",
                "publicationvolume.volumeNumber",
                "journalvolume.identifier.volume",
            ]),
            issue: line(&["oaire.citation.issue", "publicationissue.issueNumber"]),
            first_page: line(&["oaire.citation.startPage"]),
            last_page: line(&["oaire.citation.endPage"]),
            isbn: line(&["dc.identifier.isbn"]),
            issn: line(&["dc.identifier.issn", "creativeworkseries.issn"]),
            rights: line(&["dc.rights"]),
            licence: Some(line(&["dc.rights.uri"])).filter(|url| text::is_web_address(url)).unwrap_or_default(),
        };
        Ok((work, metadata))
    }

    /// False for the entity of a person, an organisation or a project.
    pub fn is_creative(&self) -> bool {
        !["Person", "Organization", "ResearchProject"].contains(&self.genre.schema)
    }

    pub fn year(&self) -> &str {
        self.date.get(..4).unwrap_or_default()
    }

    pub fn doi_url(&self) -> String {
        if self.doi.is_empty() {
            String::new()
        } else {
            format!("https://doi.org/{}", self.doi.replace('#', "%23").replace('?', "%3F"))
        }
    }

    pub fn pages(&self, dash: &str) -> String {
        joined(&[&self.first_page, &self.last_page], dash)
    }

    pub fn keywords(&self) -> impl Iterator<Item = &str> {
        self.keywords.iter().map(|(_, word)| word.as_str())
    }

    /// As "Journal, 3(2), 10–20".
    pub fn source(&self) -> String {
        let issue = if self.issue.is_empty() { String::new() } else { format!("({})", self.issue) };
        joined(&[&self.container, &format!("{}{issue}", self.volume), &self.pages("–")], ", ")
    }

    /// For a reader to copy.
    pub fn citation(&self) -> String {
        const NAMED: usize = 6;
        let names: Vec<_> = self.authors.iter().take(NAMED).map(|author| text::cut(&author.name, 80)).collect();
        let names = names.join("; ") + if self.authors.len() > NAMED { " et al." } else { "" };
        let (year, title) =
            (format!("({})", if self.date.is_empty() { "no date" } else { self.year() }), text::cut(&self.title, 600));
        let start = if names.is_empty() {
            [format!("{title} {year}"), String::new()]
        } else {
            [format!("{names} {year}"), title]
        };
        let parts = start.into_iter().chain([text::cut(&self.source(), 300), text::cut(&self.publisher, 200)]);
        let ended = |part: String| if part.ends_with(['.', '?', '!']) { part + " " } else { part + ". " };
        parts.filter(|part| !part.is_empty()).map(ended).collect::<String>() + &self.identifier
    }
}

fn joined(parts: &[&str], between: &str) -> String {
    parts.iter().filter(|part| !part.is_empty()).copied().collect::<Vec<_>>().join(between)
}
