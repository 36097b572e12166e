//! Finds a query's words in the files that the actor may read.

use std::collections::BTreeMap;

use model::{Kind, Result, search::query::Node};
use sql::{Sql, sql};

use super::phrases;
use crate::{
    Db, Need,
    access::{O, Permissions},
    db::{full_text::Words, id_list::IdList},
};

/// The matches in files of those of a query's phrases that name no field.
pub(super) struct InFiles {
    /// For each phrase that some files have, the ids of their items, the best first.
    items: BTreeMap<String, IdList>,
    /// An expression for any of the phrases.
    any_phrase: String,
}

impl InFiles {
    pub fn find(db: &Db, permissions: &Permissions, query: &Node) -> Result<Self> {
        let mut texts = Vec::new();
        query.free_texts(&mut texts);
        let mut wanted = Vec::new();
        for (text, is_prefix) in texts {
            if text.contains(char::is_alphanumeric) {
                wanted.extend(phrases::anywhere(text, is_prefix));
            }
        }
        let mut found = Self { items: BTreeMap::new(), any_phrase: wanted.join(" OR ") };
        for phrase in wanted {
            let items: IdList = db.fetch_value(&sql!(
                "SELECT json_group_array(item_id) FROM (
                     SELECT o.item_id
                     FROM file_words CROSS JOIN objects o ON o.id = file_words.rowid
                     WHERE {} AND {}
                     ORDER BY {}, o.id
                 )",
                Words::OfFiles.matching(&phrase),
                permissions.grants(O, Kind::Bitstream, Need::Read),
                Words::OfFiles.rank(&phrase),
            ))?;
            if !items.is_empty() {
                found.items.insert(phrase, items);
            }
        }
        Ok(found)
    }

    /// Whether no file has any of the phrases.
    pub fn is_empty(&self) -> bool {
        self.items.is_empty()
    }

    /// The items whose files have the phrase, if there are any.
    pub fn items_with(&self, phrase: &str) -> Option<&IdList> {
        self.items.get(phrase)
    }

    /// A table of each entry's `id` and `score`. Any match in metadata is better than all matches in files.
    pub fn scores(&self) -> Sql {
        let mut matches = sql!(
            "SELECT rowid AS id, {} AS score FROM listing_text WHERE {}",
            Words::OfIndexEntries.rank(&self.any_phrase),
            Words::OfIndexEntries.matching(&self.any_phrase),
        );
        for items in self.items.values() {
            matches = sql!("{matches} UNION ALL SELECT value, -0.000000000001 / (key + 1) FROM {}", items.table());
        }
        sql!("(SELECT id, total(score) AS score FROM ({matches}) GROUP BY id)")
    }
}
