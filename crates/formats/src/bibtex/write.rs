//! Writes BibTeX, in UTF-8.

use model::text::{folded, one_line};

use crate::{
    names::Name,
    text::joined,
    work::{Person, Work},
};

/// BibTeX counts braces even after a backslash, so they are written as commands.
fn escaped(text: &str) -> String {
    let escape = |c: char| match c {
        '\\' => r"\textbackslash{}".into(),
        '{' => r"\textbraceleft{}".into(),
        '}' => r"\textbraceright{}".into(),
        '~' => r"\textasciitilde{}".into(),
        '^' => r"\textasciicircum{}".into(),
        '&' | '%' | '$' | '#' | '_' => format!(r"\{c}"),
        _ => c.to_string(),
    };
    one_line(text).chars().map(escape).collect()
}

/// For fields that are read as they stand.
fn verbatim(text: &str) -> String {
    text.replace('{', "%7B").replace('}', "%7D").replace('\\', "%5C")
}

/// BibTeX takes any name without a comma for given names and a family name, unless it is in braces.
fn names(people: &[Person]) -> String {
    let whole = |text: &str| format!("{{{}}}", escaped(text));
    // A bare "and" would begin the next name.
    let part = |text: &str| {
        if text.split(' ').any(|word| word.eq_ignore_ascii_case("and")) { whole(text) } else { escaped(text) }
    };
    let name = |person: &Person| match person.read() {
        Name::Person { family, given, suffix } => joined(&[&part(family), &part(suffix), &part(given)], ", "),
        Name::Organisation | Name::Unknown => whole(&person.name),
    };
    people.iter().map(name).collect::<Vec<_>>().join(" and ")
}

/// The first author, the year and the start of the UUID, such as `curie1903-5f2a`.
pub fn key(work: &Work) -> String {
    let name = work.authors.first().map_or("", |author| match author.read() {
        Name::Person { family, .. } => family,
        Name::Organisation | Name::Unknown => &author.name,
    });
    let name: String = folded(name).filter(char::is_ascii_alphabetic).take(20).collect();
    format!("{}{}-{:.4}", if name.is_empty() { "item" } else { &name }, work.year(), work.uuid)
}

/// The work as one entry of a `.bib` file.
pub fn entry(work: &Work) -> String {
    let (container, publisher) = match work.genre.bibtex {
        "article" => ("journal", "publisher"),
        "incollection" | "inproceedings" => ("booktitle", "publisher"),
        "phdthesis" | "mastersthesis" => ("series", "school"),
        "techreport" => ("series", "institution"),
        _ => ("series", "publisher"),
    };
    let fields = [
        ("author", names(&work.authors)),
        ("editor", names(&work.editors)),
        // The inner braces keep its capitals.
        ("title", format!("{{{}}}", escaped(&work.title))),
        (container, escaped(&work.container)),
        ("volume", escaped(&work.volume)),
        ("number", escaped(&work.issue)),
        ("pages", escaped(&work.pages("--"))),
        (publisher, escaped(&work.publisher)),
        // Without it, a style would call each thesis a master's or a doctor's.
        ("type", if work.genre.csl == "thesis" { escaped(&work.type_name) } else { String::new() }),
        ("year", work.year().into()),
        ("date", work.date.clone()),
        ("isbn", escaped(&work.isbn)),
        ("issn", escaped(&work.issn)),
        ("doi", verbatim(&work.doi)),
        ("url", verbatim(&work.identifier)),
        ("keywords", escaped(&work.keywords().collect::<Vec<_>>().join(", "))),
        ("abstract", escaped(&work.summary)),
    ];
    let mut entry = format!("@{}{{{},\n", work.genre.bibtex, key(work));
    for (name, value) in fields {
        if !value.is_empty() {
            entry += &format!("  {name} = {{{value}}},\n");
        }
    }
    entry + "}\n"
}
