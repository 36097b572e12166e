//! The relationships that a CSV file asks for, some of them to its own new rows.

use std::collections::HashMap;

use model::{Error, Result, fields::ENTITY_TYPE};

use super::{
    CsvFile, cells,
    rows::{Heading, Row},
};
use crate::edits::{Coming, Edit, ItemAction, Links};

/// By each `rowname:value` or `field:value` in a relation's cell, the rows that it fits.
#[derive(Default)]
pub struct References(Option<HashMap<String, Vec<Fit>>>);

/// A row that a reference fits.
struct Fit {
    item: String,
    /// What is known of the item, if it is new.
    coming: Option<Coming>,
}

/// The label of each relation column, with the items that the row names in it.
fn targets(row: &Row) -> impl Iterator<Item = (&str, impl Iterator<Item = &str>)> {
    row.named_cells().filter_map(|(heading, text)| match heading {
        // DSpace exports the relationship's number after each.
        Heading::Relation(label) => {
            Some((label.as_str(), cells::names(text).map(|name| name.split("::").next().unwrap_or(name))))
        }
        _ => None,
    })
}

fn key(column: &str, value: &str) -> String {
    format!("{}:{}", column.trim().to_lowercase(), value.trim())
}

fn key_of(target: &str) -> Option<String> {
    target.split_once(':').map(|(column, value)| key(column, value))
}

fn coming(row: &Row, edit: &Edit) -> Option<Coming> {
    let typed = row.fields().find(|(column, _)| column.field.eq_ignore_ascii_case(ENTITY_TYPE));
    let entity_type = typed.and_then(|(_, text)| cells::names(text?).next()).map(str::to_owned);
    let collection = edit.collections.as_ref().filter(|_| edit.is_new)?.first()?.clone();
    Some(Coming { id: edit.item.parse().ok()?, collection, entity_type })
}

impl References {
    /// Reads the file twice: for the references that it has, and for the rows that they fit.
    pub fn gather(csv_file: &CsvFile) -> Result<Self> {
        let rows = csv_file.rows()?;
        let mut found: HashMap<String, Vec<Fit>> = HashMap::new();
        if !rows.headings.iter().any(|heading| matches!(heading, Heading::Relation(_))) {
            return Ok(Self(None));
        }
        for row in rows {
            found.extend(targets(&row).flat_map(|(_, names)| names).filter_map(key_of).map(|key| (key, Vec::new())));
        }
        for (row, edit) in csv_file.rows_and_edits()? {
            let Ok(edit) = edit else { continue };
            let by_field = row.fields().flat_map(|(column, text)| {
                cells::names(text.unwrap_or_default()).map(|value| key(&column.field, value))
            });
            for key in by_field.chain(row.cell(&Heading::RowName).map(|name| key("rowname", name))) {
                if let Some(fits) = found.get_mut(&key) {
                    fits.push(Fit { item: edit.item.clone(), coming: coming(&row, &edit) });
                }
            }
        }
        Ok(Self(Some(found)))
    }

    /// Whether the file has a relation column.
    pub fn are_needed(&self) -> bool {
        self.0.is_some()
    }

    /// The second edit of a row, which sets its relationships.
    pub fn links(&self, row: &Row, edit: &Edit) -> Result<Option<Edit>> {
        // Another new row may name this one, so a new row's empty cell removes nothing.
        let mut links =
            Links { are_all: !edit.is_new, coming: coming(row, edit).into_iter().collect(), by_label: Vec::new() };
        for (label, names) in targets(row) {
            let mut resolve = |name: &str| {
                let wrong = |cause| Err(Error::unprocessable(format!("column relation.{label}: `{name}` {cause}")));
                let key = key_of(name).unwrap_or_default();
                match self.0.as_ref().and_then(|found| found.get(&key)).map_or(&[][..], Vec::as_slice) {
                    [] if key.starts_with("rowname:") => wrong("is no row of this file"),
                    [] => Ok(name.to_owned()),
                    [Fit { item, coming }] => {
                        links.coming.extend(coming.clone());
                        Ok(item.clone())
                    }
                    _ => wrong("fits several rows"),
                }
            };
            let names = names.map(&mut resolve).collect::<Result<Vec<_>>>()?;
            if links.are_all || !names.is_empty() {
                links.by_label.push((label.to_owned(), names));
            }
        }
        let is_wanted = !links.by_label.is_empty() && edit.action != Some(ItemAction::Expunge);
        Ok(is_wanted.then(|| Edit { links: Some(links), ..Edit::new(edit.item.clone()) }))
    }
}
