//! References in the styles of APA, Chicago and MLA, made by Hayagriva from the Citation Style Language's own files.

use std::{cell::RefCell, rc::Rc};

use anyhow::{Context, Result, bail};
use hayagriva::{
    BibliographyDriver, BibliographyRequest, CitationItem, CitationRequest, ElemChild, ElemChildren,
    citationberg::{Citation, FontStyle, IndependentStyle, Locale, Style, json::Item},
};
use serde::de::DeserializeOwned;
use serde_json::Value;

macro_rules! archived {
    ($name:literal) => {
        include_bytes!(concat!(env!("OUT_DIR"), "/", $name))
    };
}

const STYLES: [(&str, &[u8]); 3] =
    [("APA", archived!("apa")), ("Chicago", archived!("chicago")), ("MLA", archived!("mla"))];
/// APA names the first 19 authors and the last, and the others fewer. So any between those can be left out.
const MAX_NAMES: usize = 25;

struct Styles {
    named: Vec<(&'static str, IndependentStyle)>,
    locales: [Locale; 1],
}

thread_local! {
    static LOADED: RefCell<Option<Rc<Styles>>> = const { RefCell::new(None) };
}

/// A work's entry in a list of references.
pub struct Reference {
    /// The name of its style.
    pub style: &'static str,
    /// Its text, in order.
    pub pieces: Vec<Piece>,
}

/// A part of a reference. It is plain text, which a page must escape.
pub struct Piece {
    /// The text.
    pub text: String,
    /// Whether it is set in italics.
    pub is_italic: bool,
}

fn decode<T: DeserializeOwned>(bytes: &[u8]) -> Result<T> {
    ciborium::from_reader(bytes).context("reading a citation style")
}

fn styles() -> Result<Rc<Styles>> {
    if let Some(styles) = LOADED.with_borrow(Clone::clone) {
        return Ok(styles);
    }
    let mut named = Vec::new();
    for (name, bytes) in STYLES {
        let Style::Independent(style) = decode(bytes)? else { bail!("the style {name} only points to another") };
        named.push((name, for_one_reference(style)));
    }
    let styles = Rc::new(Styles { named, locales: [decode(archived!("english"))?] });
    LOADED.set(Some(styles.clone()));
    Ok(styles)
}

/// Sorting, and the citation in the text, would each take as long again as the reference itself.
fn for_one_reference(mut style: IndependentStyle) -> IndependentStyle {
    style.citation.layout.elements.clear();
    style.citation = Citation::with_layout(style.citation.layout);
    if let Some(bibliography) = &mut style.bibliography {
        bibliography.sort = None;
    }
    style
}

/// A work in each style. `work` is one item of CSL-JSON.
pub fn references(mut work: Value) -> Result<Vec<Reference>> {
    for role in ["author", "editor"] {
        if let Some(Value::Array(names)) = work.get_mut(role).filter(|names| names.get(MAX_NAMES).is_some()) {
            names.drain(MAX_NAMES - 1..names.len() - 1);
        }
    }
    let item: Item = serde_json::from_value(work).context("reading a work as CSL-JSON")?;
    let styles = styles()?;
    let locales = &styles.locales;
    let mut references = Vec::new();
    for (name, style) in &styles.named {
        let mut driver = BibliographyDriver::new();
        driver.citation(CitationRequest::from_items(vec![CitationItem::with_entry(&item)], style, locales));
        let list = driver.finish(BibliographyRequest::new(style, None, locales)).bibliography;
        let entry = list.and_then(|list| list.items.into_iter().next()).context("a style has no list of references")?;
        let mut pieces = Vec::new();
        flatten(entry.content, &mut pieces);
        references.push(Reference { style: name, pieces });
    }
    Ok(references)
}

fn flatten(children: ElemChildren, pieces: &mut Vec<Piece>) {
    for child in children.0 {
        let (text, is_italic) = match child {
            ElemChild::Text(text) | ElemChild::Link { text, .. } => {
                (text.text, text.formatting.font_style == FontStyle::Italic)
            }
            ElemChild::Markup(text) => (text, false),
            ElemChild::Elem(element) => {
                flatten(element.children, pieces);
                continue;
            }
            ElemChild::Transparent { .. } => continue,
        };
        match pieces.last_mut() {
            Some(last) if last.is_italic == is_italic => last.text += &text,
            _ => pieces.push(Piece { text, is_italic }),
        }
    }
}

#[cfg(test)]
mod tests;
