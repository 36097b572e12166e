//! What a query asks for beyond its syntax: an identifier, a pasted title, or words like a misspelt one.

use formats::identifiers;
use model::{
    Error, Result,
    language::Languages,
    search::{
        query::{self, Match, Node, Text},
        spellings,
    },
};

use super::{known_words::KnownWords, phrases, vocabulary::Vocabulary};
use crate::{Db, db::full_text::Words};

/// A prefix or a fuzzy word stands for many words.
const MAX_WIDE_WORDS: usize = 16;
/// The most tokens that a query may come to, with each spelling in each field that it names.
const MAX_TOKENS: usize = 4000;

/// The query that a text stands for. One that would cost too much gives 400.
pub(super) fn query(db: &Db, typed: &str, vocabulary: &Vocabulary, languages: &Languages) -> Result<Node> {
    // An identifier can have spaces, brackets and hyphens in it, which would be read as syntax.
    if let Some(found) = identifier(typed, None) {
        return Ok(found);
    }
    let mut parsed = query::parse(typed, &|name| vocabulary.is_field(name), languages);
    // Escapes and tags are read otherwise in a query than in a title.
    let is_plain = parsed.is_plain() && !typed.contains(['\\', '<', '&']);
    widen_identifiers(&mut parsed, vocabulary);
    add_similar_words(db, &mut parsed)?;
    check_size(&parsed, vocabulary, languages)?;
    // "Ice cores stored at -80 degrees" would exclude itself.
    if !is_plain && db.has_rows(&Words::OfIndexEntries.ids_matching(&phrases::title(typed)))? {
        return Ok(Node::Any(vec![parsed, Node::anywhere(typed, Match::Title)]));
    }
    Ok(parsed)
}

/// A node that finds the text as it was typed or in its usual form, if it is an identifier and those differ.
fn identifier(typed: &str, field: Option<&str>) -> Option<Node> {
    let words =
        |field: Option<&str>, text: String| Node::Text(Text { field: field.map(Into::into), text, how: Match::Words });
    let usual = match identifiers::handle(typed) {
        Some(handle) if field.is_none() => words(Some("handle"), handle),
        _ => words(field, identifiers::any(typed)?),
    };
    let as_typed = words(field, typed.trim().into());
    Some(if usual == as_typed { usual } else { Node::Any(vec![as_typed, usual]) })
}

fn widen_identifiers(node: &mut Node, vocabulary: &Vocabulary) {
    match node {
        Node::Text(Text { field, text, how: Match::Words }) => {
            let is_in_metadata = field.as_ref().is_none_or(|name| !vocabulary.fields(name).is_empty());
            if is_in_metadata && let Some(widened) = identifier(text, field.as_deref()) {
                *node = widened;
            }
        }
        Node::Not(inner) => widen_identifiers(inner, vocabulary),
        Node::All(parts) | Node::Any(parts) => parts.iter_mut().for_each(|part| widen_identifiers(part, vocabulary)),
        Node::Text(_) | Node::Range { .. } => {}
    }
}

fn add_similar_words(db: &Db, query: &mut Node) -> Result<()> {
    let is_wide = |text: &&Text| matches!(text.how, Match::Prefix | Match::Fuzzy { .. });
    if query.texts().into_iter().filter(is_wide).count() > MAX_WIDE_WORDS {
        return Err(Error::bad_request(format!("A query may have {MAX_WIDE_WORDS} words that end in * or ~")));
    }
    let mut known = None;
    for Text { text, how, .. } in query.texts_mut() {
        if let Match::Fuzzy { edits, similar } = how {
            let known = match &known {
                Some(known) => known,
                None => known.insert(KnownWords::load(db)?),
            };
            *similar = known.similar_to(text, *edits)?;
        }
    }
    Ok(())
}

fn check_size(query: &Node, vocabulary: &Vocabulary, languages: &Languages) -> Result<()> {
    let tokens = |text: &Text| {
        let fields = text.field.as_ref().map_or(1, |name| vocabulary.fields(name).len());
        fields * spellings::of(&text.text, &text.how, languages).iter().map(|one| one.tokens.len()).sum::<usize>()
    };
    if query.texts().into_iter().map(tokens).sum::<usize>() > MAX_TOKENS {
        return Err(Error::bad_request(format!(
            "The query comes to over {MAX_TOKENS} words, with each of their spellings in each field. Use fewer."
        )));
    }
    Ok(())
}
