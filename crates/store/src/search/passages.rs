//! Passages from the files in which a search found its words.

use std::collections::BTreeSet;

use model::{
    Result,
    ids::{IdMap, ObjectId},
    search::highlight::Highlighter,
};

use super::hits::Hits;
use crate::{Object, files::texts::Stored};

/// One reply reads no more text than this, deflated. That is ten long books, and later hits get no passage.
const MAX_BYTES: u64 = 4 << 20;
/// Nor more than this once it is inflated.
const MAX_INFLATED_BYTES: usize = 16 << 20;

impl Hits<'_> {
    /// What marks the query's words in texts.
    pub fn highlighter(&self) -> Highlighter<'_> {
        Highlighter::new(&self.query, &self.translator.languages)
    }

    /// For each of these hits that has the words in a file that the actor may read, some passages of it as HTML.
    pub fn passages(&self, objects: &[Object]) -> Result<IdMap<Vec<String>>> {
        let shown: BTreeSet<i64> = objects.iter().map(|object| object.id.into()).collect();
        let mut matches = self.translator.in_files.of_items(|item| shown.contains(&item));
        let mut passages = IdMap::default();
        if matches.is_empty() {
            return Ok(passages);
        }
        // An item's best file is the one with most of the query's texts, and then its oldest.
        matches.sort_unstable();
        let best_of = |object: &Object| {
            let start = matches.partition_point(|found| found.item < object.id.into());
            let own = matches[start..]
                .chunk_by(|one, next| one == next)
                .take_while(|same| same[0].item == i64::from(object.id));
            Some(own.min_by_key(|same| usize::MAX - same.len())?[0])
        };
        let best: Vec<_> = objects.iter().filter_map(best_of).collect();
        let highlighter = self.highlighter();
        let mut room = MAX_INFLATED_BYTES;
        for stored in Stored::of_each(self.db, &Vec::from_iter(best.iter().map(|found| found.file)), MAX_BYTES)? {
            let text = stored.text()?;
            let Some(left) = room.checked_sub(text.len()) else { break };
            room = left;
            let item =
                best.iter().find(|found| found.file == i64::from(stored.id)).map(|found| ObjectId::from(found.item));
            passages.extend(item.zip(Some(highlighter.in_file(&text)).filter(|found| !found.is_empty())));
        }
        Ok(passages)
    }
}
