//! BibTeX and BibLaTeX.

use std::collections::BTreeMap;

use biblatex::{Bibliography, ChunksExt, Entry, Field, ParseError, Person, RawBibliography, RawChunk};
use model::Metadata;

use super::{MAX_BYTES, bare_doi, date, person, push_pages, work_type};

const MAX_NESTING: usize = 50;

const PLAIN_FIELDS: [(&str, &[&str]); 8] = [
    ("dc.title", &["title"]),
    ("dc.description.abstract", &["abstract"]),
    ("dc.publisher", &["publisher", "school", "institution"]),
    ("dc.relation.ispartof", &["journal", "journaltitle", "booktitle"]),
    ("dc.identifier.isbn", &["isbn"]),
    ("dc.identifier.issn", &["issn"]),
    ("oaire.citation.volume", &["volume"]),
    ("oaire.citation.issue", &["number"]),
];

pub(super) fn records(text: &str) -> Result<Vec<Metadata>, String> {
    let located = |error: ParseError| {
        let line = text.bytes().take(error.span.start).filter(|byte| *byte == b'\n').count() + 1;
        format!("line {line}: {}", error.kind)
    };
    let mut raw = RawBibliography::parse(text).map_err(located)?;
    make_safe(&mut raw)?;
    let kinds: Vec<_> = raw.entries.iter().map(|entry| entry.v.kind.v).collect();
    Ok(Bibliography::from_raw(raw)
        .map_err(located)?
        .iter()
        .zip(kinds)
        .map(|(entry, kind)| describe(entry, kind))
        .collect())
}

/// The library follows abbreviations, cross-references and braces without a limit, so it is given none that could loop.
fn make_safe(raw: &mut RawBibliography) -> Result<(), String> {
    let (mut known, mut room) = (BTreeMap::new(), 4 * MAX_BYTES);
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

/// An unknown abbreviation, such as a month, stands for itself.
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

fn nesting(text: &str) -> usize {
    let depths = text.bytes().scan(0_usize, |depth, byte| {
        *depth = (*depth + usize::from(byte == b'{')).saturating_sub(usize::from(byte == b'}'));
        Some(*depth)
    });
    depths.max().unwrap_or(0)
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
    metadata.push("dc.type", work_type(kind));
    PLAIN_FIELDS.into_iter().for_each(|(field, names)| metadata.push_tidied(field, &text(names)));
    for (field, name) in [("dc.contributor.author", "author"), ("dc.contributor.editor", "editor")] {
        for named in entry.get_as::<Vec<Person>>(name).unwrap_or_default().iter().filter(|named| named.name != "others")
        {
            let family = format!("{} {}", named.prefix, named.name);
            metadata.push_tidied(field, &person(&person(&family, &named.given_name), &named.suffix));
        }
    }
    let whole = date(text(&["date"]).split(['-', '/']));
    let by_parts = || date([text(&["year"]), text(&["month"]), text(&["day"])].iter().map(String::as_str));
    metadata.push_tidied("dc.date.issued", &if whole.is_empty() { by_parts() } else { whole });
    metadata.push_tidied("dc.identifier.doi", bare_doi(&text(&["doi"])));
    text(&["keywords"]).split([',', ';']).for_each(|keyword| metadata.push_tidied("dc.subject", keyword));
    push_pages(&mut metadata, &text(&["pages"]));
    metadata
}

/// The library leaves commands such as `\emph{…}` as they are. Metadata is plain text.
fn unstyled(text: &str) -> String {
    let styled =
        regex_lite::Regex::new(r"\\(?:emph|text(?:it|bf|sc|tt|rm|sl|subscript|superscript)|mkbib[a-z]+)\{([^{}]*)\}");
    styled.map_or(text.to_owned(), |styled| styled.replace_all(text, "$1").into_owned())
}
