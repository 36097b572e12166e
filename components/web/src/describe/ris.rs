//! RIS, in UTF-8.

use super::work::Work;
use crate::text;

pub fn record(work: &Work) -> String {
    let (date, summary) = (work.date.replace('-', "/"), text::one_line(&work.summary));
    let mut lines = vec![("TY", work.genre.ris), ("TI", &work.title)];
    lines.extend(work.authors.iter().map(|author| ("AU", author.name.as_str())));
    lines.extend(work.editors.iter().map(|editor| ("A2", editor.name.as_str())));
    lines.extend([
        ("PY", work.year()),
        ("DA", &date),
        ("T2", &work.container),
        ("VL", &work.volume),
        ("IS", &work.issue),
        ("SP", &work.first_page),
        ("EP", &work.last_page),
        ("PB", &work.publisher),
        ("SN", if work.isbn.is_empty() { &work.issn } else { &work.isbn }),
        ("DO", &work.doi),
        ("UR", &work.identifier),
        ("LA", work.language.as_deref().unwrap_or_default()),
        ("AB", &summary),
    ]);
    lines.extend(work.keywords().map(|word| ("KW", word)));
    let lines = lines.iter().filter(|(_, value)| !value.is_empty()).map(|(tag, value)| format!("{tag}  - {value}\r\n"));
    lines.collect::<String>() + "ER  - \r\n"
}
