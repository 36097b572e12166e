//! Finds a query's words in the files that the actor may read.
//!
//! The matches are grouped by the cohorts of their files, and permission is checked once for each cohort.

use model::{
    Error, Kind, Result,
    language::Languages,
    search::{
        query::{Match, Node, Text},
        spellings,
    },
};
use sql::{FromRow, Sql, sql};

use super::{phrases, vocabulary::is_uuid};
use crate::{
    Db, Need,
    access::{O, Permissions},
    db::full_text::Words,
};

/// Each token can make the index read a list with all files in it. Words past this many tokens are not sought in files.
const MAX_TOKENS: usize = 120;
/// A prefix reads the lists of many words, so it counts as this many tokens.
const TOKENS_OF_A_PREFIX: usize = 20;
/// A shorter prefix would read much of the index. In files, it is taken as a whole word.
const MIN_BYTES_OF_PREFIX: usize = 3;
/// The matches of all of a query's words are held in memory.
const MAX_MATCHES: usize = 1_000_000;

/// The matches in files of those of a query's texts that name no field.
pub(super) struct InFiles(Vec<Matches>);

/// The files that have one text. There is at least one.
struct Matches {
    text: Text,
    expression: String,
    /// The query asks for the text, and does not exclude it.
    is_wanted: bool,
    files: Vec<i64>,
    /// The item of each of those.
    items: Vec<i64>,
    /// The same as a table, so that it is bound once.
    table: Sql,
}

/// A file that has a wanted text.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct FileMatch {
    pub item: i64,
    pub file: i64,
}

#[derive(FromRow)]
struct Cohort {
    #[row(json)]
    files: Vec<i64>,
    #[row(json)]
    items: Vec<i64>,
}

impl InFiles {
    pub fn find(db: &Db, permissions: &Permissions, query: &Node, languages: &Languages) -> Result<Self> {
        let wanted = query.wanted_texts();
        let mut found = Self(Vec::new());
        for (text, expression) in expressions(query, languages) {
            let (mut files, mut items) = (Vec::new(), Vec::new());
            for cohort in readable_matches(db, permissions, &expression)? {
                files.extend(cohort.files);
                items.extend(cohort.items);
            }
            if !files.is_empty() {
                let table = sql::each_number(items.iter().copied());
                let is_wanted = wanted.contains(&text);
                found.0.push(Matches { text: text.clone(), expression, is_wanted, files, items, table });
            }
            if found.0.iter().map(|matches| matches.files.len()).sum::<usize>() > MAX_MATCHES {
                return Err(Error::bad_request(format!(
                    "The query's words have over {MAX_MATCHES} matches in files. Use fewer common words, or name a field."
                )));
            }
        }
        Ok(found)
    }

    /// A table of the items whose files have the text, if there are any.
    pub fn items_with(&self, text: &Text) -> Option<&Sql> {
        self.0.iter().find(|matches| matches.text == *text).map(|matches| &matches.table)
    }

    fn wanted(&self) -> impl Iterator<Item = &Matches> {
        self.0.iter().filter(|matches| matches.is_wanted)
    }

    /// An expression for the files that have any wanted text. `None` if there is no such file.
    pub fn expression(&self) -> Option<String> {
        phrases::joined(&Vec::from_iter(self.wanted().map(|matches| matches.expression.clone())), " OR ")
    }

    /// The files of some items that have a wanted text. One that has several comes once for each.
    pub fn of_items(&self, is_among: impl Fn(i64) -> bool) -> Vec<FileMatch> {
        let pairs = self.wanted().flat_map(|matches| matches.items.iter().zip(&matches.files));
        pairs.filter(|(item, _)| is_among(**item)).map(|(item, file)| FileMatch { item: *item, file: *file }).collect()
    }
}

/// Each text that is sought in files once, with its expression.
fn expressions<'a>(query: &'a Node, languages: &Languages) -> Vec<(&'a Text, String)> {
    let mut sought: Vec<(&Text, String)> = Vec::new();
    let mut room = MAX_TOKENS;
    for text in query.texts() {
        let is_of_words = text.field.is_none() && text.how != Match::Title && !is_uuid(&text.text);
        if !is_of_words || sought.iter().any(|(known, _)| *known == text) {
            continue;
        }
        let mut all = spellings::of(&text.text, &text.how, languages);
        all.retain(|one| !one.is_prefix || one.tokens.last().is_some_and(|last| last.len() >= MIN_BYTES_OF_PREFIX));
        // The spelling as it was typed comes first, and may fit where the others do not.
        all.retain(|one| {
            let cost = one.tokens.len() + if one.is_prefix { TOKENS_OF_A_PREFIX } else { 0 };
            room.checked_sub(cost).inspect(|left| room = *left).is_some()
        });
        sought.extend(phrases::any_of("", &all, &text.how).map(|expression| (text, expression)));
    }
    sought
}

/// A file without a cohort makes a group by itself.
fn readable_matches(db: &Db, permissions: &Permissions, expression: &str) -> Result<Vec<Cohort>> {
    db.fetch_all(&sql!(
        "SELECT cohort.files, cohort.items
         FROM (
             SELECT min(t.id) AS member, json_group_array(t.id) AS files, json_group_array(t.item_id) AS items
             FROM file_words CROSS JOIN file_texts t ON t.id = file_words.rowid
             WHERE {}
             GROUP BY coalesce(t.cohort, CAST(t.id AS TEXT))
         ) cohort CROSS JOIN objects o ON o.id = cohort.member
         WHERE {}",
        Words::OfFiles.matching(expression),
        permissions.grants(O, Kind::Bitstream, Need::Read),
    ))
}
