//! What an item's metadata says, in DataCite's terms.

use std::collections::BTreeSet;

use model::{Metadata, fields, metadata::Value as Text, text::one_line};
use serde_json::{Value, json};

use super::{Attributes, Facts};
use crate::{
    dates, identifiers,
    json::pruned,
    names::Name,
    text::{is_web_address, language_tag},
    work::{self, Person},
};

/// The `dateType` of each qualifier of `dc.date`.
const DATE_TYPES: [(&str, &str); 7] = [
    ("issued", "Issued"),
    ("accessioned", "Accepted"),
    ("available", "Available"),
    ("copyright", "Copyrighted"),
    ("created", "Created"),
    ("submitted", "Submitted"),
    ("updated", "Updated"),
];
/// The `relationType` of each qualifier of `dc.relation`.
const RELATION_TYPES: [(&str, &str); 9] = [
    ("ispartof", "IsPartOf"),
    ("haspart", "HasPart"),
    ("isversionof", "IsVersionOf"),
    ("hasversion", "HasVersion"),
    ("isbasedon", "IsDerivedFrom"),
    ("isreferencedby", "IsReferencedBy"),
    ("requires", "Requires"),
    ("replaces", "Obsoletes"),
    ("isreplacedby", "IsObsoletedBy"),
];
/// DataCite takes no more people in one list.
const MAX_PEOPLE: usize = 8000;

/// Each list is there even if it is empty, since that is how its last entry is removed. A value that is unknown is not.
pub(super) fn all(metadata: &Metadata, facts: &Facts) -> Attributes {
    let lists = [
        ("creators", creators(metadata)),
        ("titles", each(metadata, fields::TITLE, title)),
        ("subjects", each(metadata, fields::SUBJECT, subject)),
        ("contributors", contributors(metadata)),
        ("dates", each(metadata, fields::DATE, date)),
        ("alternateIdentifiers", each(metadata, "dc.identifier", |kind, text| identifier(kind, text, facts.doi))),
        ("relatedIdentifiers", related(metadata, facts)),
        ("sizes", each(metadata, "dc.format", |kind, text| (kind == "extent").then(|| line(text)))),
        ("formats", each(metadata, "dc.format", |kind, text| (kind != "extent").then(|| line(text)))),
        ("rightsList", each(metadata, fields::RIGHTS, rights)),
        ("descriptions", each(metadata, fields::DESCRIPTION, description)),
    ];
    let type_name = one_line(work::type_name(metadata));
    let types = json!({"resourceTypeGeneral": work::genre(metadata).datacite, "resourceType": type_name});
    let language = [fields::LANGUAGE, "dc.language"].map(|field| metadata.first(field).and_then(language_tag));
    let known = pruned(json!({
        "publisher": metadata.first(fields::PUBLISHER).map(one_line),
        "publicationYear": dates::read(&work::date(metadata)).map(|date| date.year),
        "types": (!type_name.is_empty()).then_some(types),
        "language": language.into_iter().flatten().next(),
        "version": facts.version.map(|number| number.to_string()),
    }));
    let mut attributes = if let Value::Object(known) = known { known } else { Attributes::new() };
    attributes.extend(lists.map(|(name, entries)| (name.to_owned(), entries.into())));
    attributes
}

/// The values of a field and of all its qualifiers, each with its qualifier. Blank ones are left out.
fn qualified<'a>(metadata: &'a Metadata, element: &'a str) -> impl Iterator<Item = (&'a str, &'a Text)> {
    let qualifier_of = move |field: &'a str| match field.strip_prefix(element)? {
        "" => Some((field, "")),
        rest => Some((field, rest.strip_prefix('.')?)),
    };
    let values = |(field, qualifier)| metadata.values(field).iter().map(move |text| (qualifier, text));
    metadata.fields().filter_map(qualifier_of).flat_map(values).filter(|(_, text)| !text.value.trim().is_empty())
}

/// An entry for each such value that gives one. The schema allows no entry twice.
fn each(metadata: &Metadata, element: &str, entry: impl Fn(&str, &Text) -> Option<Value>) -> Vec<Value> {
    let mut seen = BTreeSet::new();
    let entries = qualified(metadata, element).filter_map(|(qualifier, text)| entry(qualifier, text));
    entries.map(pruned).filter(|entry| seen.insert(entry.to_string())).collect()
}

fn line(text: &Text) -> Value {
    one_line(&text.value).into()
}

fn language(text: &Text) -> Option<String> {
    language_tag(text.language.as_deref()?)
}

fn named(table: &[(&str, &'static str)], qualifier: &str) -> Option<&'static str> {
    table.iter().find(|(known, _)| *known == qualifier).map(|(_, name)| *name)
}

fn person(person: &Person, role: Option<&str>) -> Value {
    let (name_type, family, given) = match person.read() {
        Name::Person { family, given, .. } => ("Personal", family, given),
        _ if person.orcid.is_some() => ("Personal", "", ""),
        Name::Organisation => ("Organizational", "", ""),
        Name::Unknown => ("", "", ""),
    };
    let identifier =
        |url| json!({"nameIdentifier": url, "nameIdentifierScheme": "ORCID", "schemeUri": "https://orcid.org"});
    pruned(json!({
        "name": person.name,
        "nameType": name_type,
        "familyName": family,
        "givenName": given,
        "nameIdentifiers": Vec::from_iter(person.orcid.as_ref().map(identifier)),
        "contributorType": role,
    }))
}

/// A work with no author is cited by its editors.
fn creators(metadata: &Metadata) -> Vec<Value> {
    let mut people = Person::each(work::authors(metadata), metadata);
    if people.is_empty() {
        people = Person::each(metadata.values(fields::EDITOR).iter(), metadata);
    }
    people.iter().take(MAX_PEOPLE).map(|one| person(one, None)).collect()
}

fn contributors(metadata: &Metadata) -> Vec<Value> {
    let mut contributors = Vec::new();
    for field in metadata.fields().filter(|field| field.starts_with("dc.contributor") && *field != fields::AUTHOR) {
        let role = match field.rsplit('.').next() {
            Some("editor") => "Editor",
            Some("advisor" | "supervisor") => "Supervisor",
            Some("translator") => "Translator",
            _ => "Other",
        };
        contributors
            .extend(Person::each(metadata.values(field).iter(), metadata).iter().map(|one| person(one, Some(role))));
    }
    contributors.truncate(MAX_PEOPLE);
    contributors
}

fn title(qualifier: &str, text: &Text) -> Option<Value> {
    let kind = match qualifier {
        "" => "",
        "alternative" => "AlternativeTitle",
        "subtitle" => "Subtitle",
        "translated" => "TranslatedTitle",
        _ => "Other",
    };
    Some(json!({"title": line(text), "titleType": kind, "lang": language(text)}))
}

fn subject(scheme: &str, text: &Text) -> Option<Value> {
    Some(json!({"subject": line(text), "subjectScheme": scheme, "lang": language(text)}))
}

fn date(qualifier: &str, text: &Text) -> Option<Value> {
    Some(json!({"date": dates::read(&text.value)?.to_string(), "dateType": named(&DATE_TYPES, qualifier)?}))
}

fn identifier(qualifier: &str, text: &Text, own_doi: &str) -> Option<Value> {
    if identifiers::doi(&text.value).is_some_and(|doi| doi.eq_ignore_ascii_case(own_doi)) {
        return None;
    }
    let kind = if qualifier.is_empty() { "other" } else { qualifier };
    Some(json!({"alternateIdentifier": line(text), "alternateIdentifierType": kind}))
}

/// Only an identifier can be related to. The name of a journal cannot.
fn relation(kind: &str, text: &str) -> Option<Value> {
    let text = text.trim();
    let (scheme, identifier) = match identifiers::doi(text) {
        Some(doi) => ("DOI", doi),
        None => ("URL", is_web_address(text).then(|| text.to_owned())?),
    };
    Some(json!({"relatedIdentifier": identifier, "relatedIdentifierType": scheme, "relationType": kind}))
}

fn related(metadata: &Metadata, facts: &Facts) -> Vec<Value> {
    let mut related = each(metadata, "dc.relation", |kind, text| relation(named(&RELATION_TYPES, kind)?, &text.value));
    let versions = [("IsNewVersionOf", facts.previous_version), ("IsPreviousVersionOf", facts.next_version)];
    related.extend(versions.into_iter().filter_map(|(kind, identifier)| relation(kind, identifier?)));
    related
}

fn rights(qualifier: &str, text: &Text) -> Option<Value> {
    let uri = Some(text.value.trim()).filter(|uri| qualifier == "uri" && is_web_address(uri));
    Some(json!({"rights": line(text), "rightsUri": uri}))
}

/// Other qualifiers, such as the provenance, are the repository's own notes.
fn description(qualifier: &str, text: &Text) -> Option<Value> {
    let kind = named(&[("abstract", "Abstract"), ("tableofcontents", "TableOfContents"), ("", "Other")], qualifier)?;
    Some(json!({"description": text.value.trim(), "descriptionType": kind, "lang": language(text)}))
}
