//! Users' text, made fit for a place on a page.

pub use formats::text::cut;
use html5gum::{DefaultEmitter, Token, Tokenizer};

/// DSpace has the introductions of communities and collections, and the alert, in HTML. Only their words are shown.
pub fn plain(html: &str) -> String {
    const BLOCKS: [&str; 10] = ["p", "br", "div", "li", "tr", "h1", "h2", "h3", "h4", "blockquote"];
    let mut emitter = DefaultEmitter::default();
    let mut text = String::new();
    let mut is_code = false;
    emitter.naively_switch_states(true);
    for token in Tokenizer::new_with_emitter(html, emitter).flatten() {
        let (name, opens) = match token {
            Token::String(words) if !is_code => {
                text += &String::from_utf8_lossy(&words);
                continue;
            }
            Token::StartTag(tag) => (tag.name, true),
            Token::EndTag(tag) => (tag.name, false),
            _ => continue,
        };
        is_code = opens && matches!(&name[..], b"script" | b"style");
        if BLOCKS.iter().any(|block| block.as_bytes() == &name[..]) {
            text.push('\n');
        }
    }
    text.trim().into()
}

pub fn paragraphs(text: &str) -> Vec<String> {
    text.lines().map(str::trim).filter(|line| !line.is_empty()).map(Into::into).collect()
}

/// For a filter, a browse or a sort of `config/search.toml`.
pub fn label(name: &str) -> String {
    match name {
        "dateissued" | "dateIssued" => return "Date".into(),
        "dateaccessioned" => return "Date added".into(),
        "has_content_in_original_bundle" => return "Has files".into(),
        "access_status" => return "Access".into(),
        "itemtype" => return "Type".into(),
        "score" => return "Relevance".into(),
        _ => {}
    }
    let mut words = String::new();
    for c in name.chars() {
        match c {
            _ if words.is_empty() => words.push(c.to_ascii_uppercase()),
            'A'..='Z' => words.extend([' ', c.to_ascii_lowercase()]),
            '_' | '-' | '.' => words.push(' '),
            _ => words.push(c),
        }
    }
    words
}

/// With commas between thousands.
pub fn number(number: u64) -> String {
    if number < 1000 { number.to_string() } else { format!("{},{:03}", self::number(number / 1000), number % 1000) }
}

pub fn counted(count: u64, noun: &str) -> String {
    format!("{} {noun}{}", number(count), if count == 1 { "" } else { "s" })
}

pub fn size(bytes: u64) -> String {
    let unit =
        [(1e12, "TB"), (1e9, "GB"), (1e6, "MB"), (1e3, "kB")].into_iter().find(|(unit, _)| bytes as f64 >= *unit);
    unit.map_or(counted(bytes, "byte"), |(unit, name)| format!("{:.1} {name}", bytes as f64 / unit))
}

/// As 5 March 2024, or as much of that as there is.
pub fn date(text: &str) -> String {
    let known = formats::dates::iso(text);
    let written = |day: &str, form| Some(day.parse::<chrono::NaiveDate>().ok()?.format(form).to_string());
    written(&known, "%-d %B %Y").or_else(|| written(&format!("{known}-01"), "%B %Y")).unwrap_or_else(|| cut(text, 60))
}
