//! Reading XML replies, and taking the tags out of text.

pub use formats::xml::{all, content};
use model::Result;
use quick_xml::events::Event;
use roxmltree::{Document, Node, ParsingOptions};

use crate::Source;

const MAX_NODES: u32 = 500_000;
/// The parser recurses once for each level.
const MAX_DEPTH: usize = 100;

pub(crate) fn parse(source: Source, xml: &str) -> Result<Document<'_>> {
    document(xml).map_err(|cause| source.failed(cause))
}

/// Parses XML from outside, within limits on its depth and size. The error says what is wrong with it.
///
/// A DTD that is named, as PubMed's is, is never fetched. XML that defines entities of its own is refused.
pub fn document(xml: &str) -> Result<Document<'_>, String> {
    let mut reader = quick_xml::Reader::from_str(xml);
    let mut depth = 0_usize;
    loop {
        match reader.read_event().map_err(|cause| format!("its XML is malformed: {cause}"))? {
            Event::DocType(declaration) if declaration.contains("<!ENTITY") => {
                return Err("its XML defines entities".into());
            }
            Event::Start(_) if depth == MAX_DEPTH => {
                return Err(format!("its XML is nested more than {MAX_DEPTH} deep"));
            }
            Event::Start(_) => depth += 1,
            Event::End(_) => depth = depth.saturating_sub(1),
            Event::Eof => break,
            _ => {}
        }
    }
    let options = ParsingOptions { allow_dtd: true, nodes_limit: MAX_NODES, ..ParsingOptions::default() };
    Document::parse_with_options(xml, options).map_err(|cause| format!("its XML is malformed: {cause}"))
}

/// The text of the first element at a path. It is empty if there is no such element.
pub fn first(node: Node, path: &str) -> String {
    all(node, path).into_iter().next().map(content).unwrap_or_default()
}

/// Takes out the JATS or HTML tags that Crossref and DataCite pass on in titles and abstracts.
pub(crate) fn plain(text: &str) -> String {
    let replace = |text: &str, pattern, with| {
        regex_lite::Regex::new(pattern).map_or(text.to_owned(), |tags| tags.replace_all(text, with).into_owned())
    };
    let spaced = replace(text, r"<(jats:)?title>[^<]*</(jats:)?title>|</(jats:)?p>|<br ?/?>", " ");
    let bare = replace(&spaced, r"</?[a-zA-Z][a-zA-Z:-]*( [^<>]*=[^<>]*)?/?>", "");
    [("&lt;", "<"), ("&gt;", ">"), ("&quot;", "\""), ("&amp;", "&")]
        .into_iter()
        .fold(bare, |text, (entity, sign)| text.replace(entity, sign))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tags_go_but_comparisons_stay() {
        assert_eq!(plain("<jats:title>Abstract</jats:title><jats:p>H<sub>2</sub>O</jats:p>").trim(), "H2O");
        assert_eq!(plain("a < b and c > d &amp;lt;"), "a < b and c > d &lt;");
    }

    #[test]
    fn entities_and_deep_nesting_are_refused() {
        let nested = |depth| "<a>".repeat(depth) + &"</a>".repeat(depth);
        assert!(document(&nested(MAX_DEPTH)).is_ok());
        assert!(document(&nested(MAX_DEPTH + 1)).unwrap_err().contains("nested"));
        assert!(document(r#"<!DOCTYPE a SYSTEM "a.dtd"><a/>"#).is_ok());
        assert!(document(r#"<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>"#).unwrap_err().contains("entities"));
    }
}
