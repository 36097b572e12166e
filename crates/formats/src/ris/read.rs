//! Reads RIS.

use model::{Metadata, fields};

use crate::{citation::push_pages, dates, genres, identifiers};

/// The tag and the value of each line.
type Record<'a> = Vec<(&'a str, String)>;

/// The tag and the value of a line that has a tag.
fn tagged(line: &str) -> Option<(&str, &str)> {
    let (tag, rest) = line.trim_start().split_at_checked(2)?;
    let is_tag = tag.bytes().all(|byte| byte.is_ascii_uppercase() || byte.is_ascii_digit())
        && tag.starts_with(char::is_alphabetic);
    let value = rest.strip_prefix(char::is_whitespace)?.trim_start().strip_prefix(['-', '–', '—'])?;
    is_tag.then_some((tag, value))
}

/// The metadata of each record. Text outside the records is passed over.
pub(crate) fn records(text: &str) -> Vec<Metadata> {
    let mut records: Vec<Record> = Vec::new();
    let mut is_open = false;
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
        .map(|text| dates::from_parts(text.split(['/', '-'])))
        .filter(|date| date.as_str() >= "1000");
    let fullest_date = dates.min_by_key(|date| std::cmp::Reverse(date.len())).unwrap_or_default();
    let single = [
        (fields::TYPE, genres::in_forms(first(&["TY"]))),
        (fields::TITLE, first(&["TI", "T1", "BT"])),
        (fields::ISSUED, &fullest_date),
        (fields::ABSTRACT, first(&["AB", "N2"])),
        (fields::PUBLISHER, first(&["PB"])),
        (fields::PART_OF, first(&["JF", "T2", "JO", "JA"])),
        (fields::DOI, &identifiers::doi(first(&["DO"])).unwrap_or_default()),
        (fields::VOLUME, first(&["VL"])),
        (fields::ISSUE, first(&["IS"])),
    ];
    for (field, value) in single {
        metadata.push_tidied(field, value);
    }
    push_pages(&mut metadata, &format!("{}-{}", first(&["SP"]), first(&["EP"])));
    for (tag, value) in record {
        let field = match *tag {
            "AU" | "A1" => fields::AUTHOR,
            "A2" | "ED" => fields::EDITOR,
            "KW" => fields::SUBJECT,
            "SN" if value.chars().filter(char::is_ascii_digit).count() > 8 => fields::ISBN,
            "SN" => fields::ISSN,
            _ => continue,
        };
        metadata.push_tidied(field, value);
    }
    metadata
}
