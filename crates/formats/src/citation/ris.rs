//! RIS: a line for each value, such as `TI  - Title`.

use super::{bare_doi, date, push_pages, work_type};
use model::Metadata;

type Record<'a> = Vec<(&'a str, String)>;

fn tagged(line: &str) -> Option<(&str, &str)> {
    let (tag, rest) = line.trim_start().split_at_checked(2)?;
    let is_tag = tag.bytes().all(|byte| byte.is_ascii_uppercase() || byte.is_ascii_digit())
        && tag.starts_with(char::is_alphabetic);
    let value = rest.strip_prefix(char::is_whitespace)?.trim_start().strip_prefix(['-', '–', '—'])?;
    is_tag.then_some((tag, value))
}

pub(super) fn records(text: &str) -> Vec<Metadata> {
    let (mut records, mut is_open) = (Vec::<Record>::new(), false);
    for line in text.lines() {
        match (tagged(line), records.last_mut().filter(|_| is_open)) {
            (Some(("TY", kind)), _) => {
                records.push(vec![("TY", kind.into())]);
                is_open = true;
            }
            (Some(("ER", _)), _) => is_open = false,
            (Some((tag, value)), Some(record)) => record.push((tag, value.into())),
            // A line with no tag goes on with the value before it. EndNote lists keywords so.
            (None, Some(record)) => match record.last_mut() {
                Some(("KW", _)) | None => record.push(("KW", line.into())),
                Some((_, value)) => value.extend([" ", line]),
            },
            (_, None) => {}
        }
    }
    records.iter().map(describe).collect()
}

fn describe(record: &Record) -> Metadata {
    let all = |tag: &'static str| record.iter().filter(move |(known, _)| *known == tag).map(|(_, value)| value.trim());
    let first = |tags: &[&'static str]| {
        tags.iter().flat_map(|tag| all(tag)).find(|value| !value.is_empty()).unwrap_or_default()
    };
    let mut metadata = Metadata::default();
    let dates = ["PY", "Y1", "DA"]
        .into_iter()
        .flat_map(all)
        .map(|text| date(text.split(['/', '-'])))
        .filter(|date| date.as_str() >= "1000");
    let single = [
        ("dc.type", work_type(first(&["TY"]))),
        ("dc.title", first(&["TI", "T1", "BT"])),
        ("dc.date.issued", &dates.min_by_key(|date| std::cmp::Reverse(date.len())).unwrap_or_default()),
        ("dc.description.abstract", first(&["AB", "N2"])),
        ("dc.publisher", first(&["PB"])),
        ("dc.relation.ispartof", first(&["JF", "T2", "JO", "JA"])),
        ("dc.identifier.doi", bare_doi(first(&["DO"]))),
        ("oaire.citation.volume", first(&["VL"])),
        ("oaire.citation.issue", first(&["IS"])),
    ];
    single.into_iter().for_each(|(field, value)| metadata.push_tidied(field, value));
    push_pages(&mut metadata, &format!("{}-{}", first(&["SP"]), first(&["EP"])));
    for (tag, value) in record {
        let field = match *tag {
            "AU" | "A1" => "dc.contributor.author",
            "A2" | "ED" => "dc.contributor.editor",
            "KW" => "dc.subject",
            "SN" if value.chars().filter(char::is_ascii_digit).count() > 8 => "dc.identifier.isbn",
            "SN" => "dc.identifier.issn",
            _ => continue,
        };
        metadata.push_tidied(field, value);
    }
    metadata
}
