//! Writes RIS, in UTF-8.

use model::text::one_line;

use crate::{
    names::Name,
    text::joined,
    work::{Person, Work},
};

/// RIS has a suffix last, and no years of life.
fn name(person: &Person) -> String {
    match person.read() {
        Name::Person { family, given, suffix } => joined(&[family, given, suffix], ", "),
        Name::Organisation | Name::Unknown => person.name.clone(),
    }
}

/// The work as one record of a `.ris` file.
pub fn record(work: &Work) -> String {
    let date = work.date.replace('-', "/");
    let summary = one_line(&work.summary);
    let mut lines = vec![("TY", work.genre.ris), ("TI", &work.title)];
    let [authors, editors] = [&work.authors, &work.editors].map(|people| Vec::from_iter(people.iter().map(name)));
    lines.extend(authors.iter().map(|author| ("AU", author.as_str())));
    lines.extend(editors.iter().map(|editor| ("A2", editor.as_str())));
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
    let mut record = String::new();
    for (tag, value) in lines {
        if !value.is_empty() {
            record += &format!("{tag}  - {value}\r\n");
        }
    }
    record + "ER  - \r\n"
}
