//! The JSON of the Citation Style Language.

use serde_json::{Value, json};

use crate::{
    json::pruned,
    names::Name,
    work::{Person, Work},
};

fn names(people: &[Person]) -> Vec<Value> {
    let name = |person: &Person| match person.read() {
        Name::Person { family, given, suffix } => pruned(json!({"family": family, "given": given, "suffix": suffix})),
        Name::Organisation | Name::Unknown => json!({"literal": person.name}),
    };
    people.iter().map(name).collect()
}

/// A list with the work as its one reference.
pub fn list(work: &Work) -> Value {
    let date: Vec<u32> = work.date.split('-').filter_map(|part| part.parse().ok()).collect();
    json!([pruned(json!({
        "id": work.uuid,
        "type": work.genre.csl,
        "genre": (work.genre.csl == "thesis").then_some(&work.type_name),
        "title": work.title,
        "author": names(&work.authors),
        "editor": names(&work.editors),
        "issued": (!date.is_empty()).then(|| json!({"date-parts": [date]})),
        "container-title": work.container,
        "volume": work.volume,
        "issue": work.issue,
        "page": work.pages("-"),
        "publisher": work.publisher,
        "ISBN": work.isbn,
        "ISSN": work.issn,
        "DOI": work.doi,
        "URL": work.identifier,
        "language": work.language,
        "keyword": work.keywords().collect::<Vec<_>>().join(", "),
        "abstract": work.summary,
    }))])
}
