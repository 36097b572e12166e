//! Reads BibTeX and BibLaTeX.

use std::collections::BTreeMap;

use biblatex::{Bibliography, ChunksExt, Entry, Field, ParseError, Person, RawBibliography, RawChunk};
use model::{Metadata, fields};

use crate::{
    citation::{MAX_BYTES, person, push_pages},
    dates, genres, identifiers,
};

const MAX_NESTING: usize = 50;

/// Each metadata field that takes a text as it is, with the BibTeX fields to look for it in.
const PLAIN_FIELDS: [(&str, &[&str]); 8] = [
    (fields::TITLE, &["title"]),
    (fields::ABSTRACT, &["abstract"]),
    (fields::PUBLISHER, &["publisher", "school", "institution"]),
    (fields::PART_OF, &["journal", "journaltitle", "booktitle"]),
    (fields::ISBN, &["isbn"]),
    (fields::ISSN, &["issn"]),
    (fields::VOLUME, &["volume"]),
    (fields::ISSUE, &["number"]),
];

/// The metadata of each entry, or what is wrong with the file.
pub(crate) fn records(text: &str) -> Result<Vec<Metadata>, String> {
    let located = |error: ParseError| {
        let line = text.bytes().take(error.span.start).filter(|byte| *byte == b'\n').count() + 1;
        format!("line {line}: {}", error.kind)
    };
    let mut raw = RawBibliography::parse(text).map_err(located)?;
    make_safe(&mut raw)?;
    let kinds: Vec<_> = raw.entries.iter().map(|entry| entry.v.kind.v).collect();
    let bibliography = Bibliography::from_raw(raw).map_err(located)?;
    Ok(bibliography.iter().zip(kinds).map(|(entry, kind)| describe(entry, kind)).collect())
}

/// The library follows abbreviations, cross-references and braces without a limit, so it is given none that could loop.
fn make_safe(raw: &mut RawBibliography) -> Result<(), String> {
    let mut known = BTreeMap::new();
    let mut room = 4 * MAX_BYTES;
    for pair in std::mem::take(&mut raw.abbreviations) {
        let value = expand(pair.value.v, &known, &mut room)?;
        known.insert(pair.key.v.to_lowercase(), value);
    }
    for entry in &mut raw.entries {
        entry.v.fields.retain(|pair| !["crossref", "xdata"].contains(&pair.key.v.to_lowercase().as_str()));
        for pair in &mut entry.v.fields {
            pair.value.v = expand(std::mem::take(&mut pair.value.v), &known, &mut room)?;
        }
    }
    Ok(())
}

/// Puts their meanings in place of abbreviations.
/// An unknown one, such as a month, stands for itself.
/// `room` is how many more bytes the whole file may take.
fn expand<'a>(field: Field<'a>, known: &BTreeMap<String, Field<'a>>, room: &mut usize) -> Result<Field<'a>, String> {
    let mut expanded = Vec::new();
    for mut chunk in field {
        let (RawChunk::Normal(text) | RawChunk::Abbreviation(text)) = chunk.v;
        let meaning = known.get(&text.to_lowercase()).filter(|_| matches!(chunk.v, RawChunk::Abbreviation(_)));
        chunk.v = RawChunk::Normal(text);
        for part in meaning.map_or(std::slice::from_ref(&chunk), Vec::as_slice) {
            let (RawChunk::Normal(text) | RawChunk::Abbreviation(text)) = part.v;
            *room = room.checked_sub(text.len() + 32).ok_or("its abbreviations make it too long")?;
            if nesting(text) > MAX_NESTING {
                return Err(format!("braces may be nested {MAX_NESTING} deep"));
            }
            expanded.push(part.clone());
        }
    }
    Ok(expanded)
}

/// How deep the braces go.
fn nesting(text: &str) -> usize {
    let mut depth = 0_usize;
    let mut deepest = 0;
    for byte in text.bytes() {
        match byte {
            b'{' => depth += 1,
            b'}' => depth = depth.saturating_sub(1),
            _ => {}
        }
        deepest = deepest.max(depth);
    }
    deepest
}

fn describe(entry: &Entry, kind: &str) -> Metadata {
    let text = |names: &[&str]| {
        names
            .iter()
            .find_map(|name| entry.get(name))
            .map(|chunks| unstyled(&chunks.format_verbatim()))
            .unwrap_or_default()
    };
    let mut metadata = Metadata::default();
    metadata.push(fields::TYPE, genres::in_forms(kind));
    for (field, names) in PLAIN_FIELDS {
        metadata.push_tidied(field, &text(names));
    }
    for (field, name) in [(fields::AUTHOR, "author"), (fields::EDITOR, "editor")] {
        // This fails for an entry that lacks the field.
        let Ok(people) = entry.get_as::<Vec<Person>>(name) else { continue };
        for named in people.iter().filter(|named| named.name != "others") {
            let family = format!("{} {}", named.prefix, named.name);
            metadata.push_tidied(field, &person(&person(&family, &named.given_name), &named.suffix));
        }
    }
    let mut issued = dates::from_parts(text(&["date"]).split(['-', '/']));
    if issued.is_empty() {
        issued = dates::from_parts([text(&["year"]), text(&["month"]), text(&["day"])].iter().map(String::as_str));
    }
    metadata.push_tidied(fields::ISSUED, &issued);
    metadata.push_tidied(fields::DOI, &identifiers::doi(&text(&["doi"])).unwrap_or_default());
    for keyword in text(&["keywords"]).split([',', ';']) {
        metadata.push_tidied(fields::SUBJECT, keyword);
    }
    push_pages(&mut metadata, &text(&["pages"]));
    metadata
}

/// The library leaves commands such as `\emph{…}` as they are. Metadata is plain text.
fn unstyled(text: &str) -> String {
    let styled =
        regex_lite::Regex::new(r"\\(?:emph|text(?:it|bf|sc|tt|rm|sl|subscript|superscript)|mkbib[a-z]+)\{([^{}]*)\}");
    styled.map_or(text.to_owned(), |styled| styled.replace_all(text, "$1").into_owned())
}
