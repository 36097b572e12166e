//! Finds a query's words in the files that the actor may read.

use std::collections::BTreeMap;

use model::{Kind, Result, search::query::Node};

use super::conditions::phrase;
use crate::{
    Actor, Db, Need,
    legacy::{
        dialect::Words::{OfFiles, OfListings},
        query::Query,
    },
};

/// For each FTS5 phrase that such files have, the ids of their items as JSON, the best first.
#[derive(Default)]
pub(super) struct InFiles {
    pub items: BTreeMap<String, String>,
    /// Any of the query's free phrases, as an expression.
    any: String,
}

impl InFiles {
    pub fn find(db: &Db, actor: &Actor, node: &Node) -> Result<Self> {
        let mut texts = Vec::new();
        node.free_texts(&mut texts);
        let has_words = |(text, _): &(&str, bool)| text.contains(char::is_alphanumeric);
        let phrases: Vec<_> =
            texts.into_iter().filter(has_words).filter_map(|(text, is_prefix)| phrase("", text, is_prefix)).collect();
        let mut found = Self { items: BTreeMap::new(), any: phrases.join(" OR ") };
        for wanted in phrases {
            let query = Query::by(actor);
            let sql = format!(
                "SELECT json_group_array(item_id) FROM (SELECT o.item_id FROM file_words CROSS JOIN objects o ON o.id = file_words.rowid \
                 WHERE {} AND {} ORDER BY {}, o.id)",
                OfFiles.matching(&query, &wanted),
                query.grants("o", Kind::Bitstream, Need::Read),
                OfFiles.rank(&query, &wanted),
            );
            found.items.extend(Some((wanted, query.value::<String>(db, &sql)?)).filter(|(_, items)| items != "[]"));
        }
        Ok(found)
    }

    /// A table of each listing's `id` and `score`. Any match in metadata is better than all in files.
    pub fn scores(&self, query: &Query) -> String {
        let in_files = |items| {
            format!(" UNION ALL SELECT value, -0.000000000001 / (key + 1) FROM json_each({})", query.bind(items))
        };
        format!(
            "(SELECT id, total(score) AS score FROM (SELECT rowid AS id, {} AS score FROM listing_text WHERE {}{}) GROUP BY id)",
            OfListings.rank(query, &self.any),
            OfListings.matching(query, &self.any),
            self.items.values().map(in_files).collect::<String>(),
        )
    }
}
