//! The tags and character references that publishers leave in titles and abstracts, as in `CO<sub>2</sub>`.
//!
//! Only known tags count, since a title can also say "a<b and c>d".

/// What a tag inside a line reads as. It is Unicode's invisible separator.
pub const INLINE_TAG: char = '\u{2063}';

const MAX_TAG_BYTES: usize = 300;
const MAX_REFERENCE_BYTES: usize = 10;

/// Those of HTML, JATS and MathML.
const INLINE_TAGS: &str = "a b i u em strong sub sup inf sc scp small span font tt italic bold underline monospace \
                           math mi mn mo mrow msub msup msubsup mtext inline-formula";
const BLOCK_TAGS: &str = "p br div ul ol li h1 h2 h3 h4 sec title list list-item";
/// What follows the letter in a reference such as `&eacute;`, and the mark that it stands for.
const ACCENTS: [(&str, char); 9] = [
    ("grave", '\u{300}'),
    ("acute", '\u{301}'),
    ("circ", '\u{302}'),
    ("tilde", '\u{303}'),
    ("uml", '\u{308}'),
    ("ring", '\u{30a}'),
    ("caron", '\u{30c}'),
    ("cedil", '\u{327}'),
    ("ogon", '\u{328}'),
];

/// The first character that a reader sees in the text, and how many bytes stand for it.
#[inline]
pub fn first_character(text: &str) -> Option<(char, usize)> {
    let first = text.chars().next()?;
    let markup = match first {
        '<' => tag(text),
        '&' => reference(text),
        _ => None,
    };
    markup.or(Some((first, first.len_utf8())))
}

/// The characters that a reader sees in the text.
pub fn characters(mut text: &str) -> impl Iterator<Item = char> {
    let all = std::iter::from_fn(move || {
        let (c, bytes) = first_character(text)?;
        text = &text[bytes..];
        Some(c)
    });
    all.filter(|c| *c != INLINE_TAG)
}

/// What stands after the text's first byte and before `end`, if that comes soon and before another such first byte.
fn enclosed(text: &str, end: u8, max_bytes: usize) -> Option<&str> {
    let (start, rest) = text.as_bytes().split_first()?;
    let length = rest.iter().take(max_bytes).position(|byte| [*start, end].contains(byte))?;
    (rest[length] == end).then(|| &text[1..=length])
}

fn tag(text: &str) -> Option<(char, usize)> {
    let inside = enclosed(text, b'>', MAX_TAG_BYTES)?;
    let bare = inside.trim_start_matches('/').trim_end_matches(['/', ' ']);
    let (name, attributes) = bare.split_once(' ').unwrap_or((bare, ""));
    if !attributes.is_empty() && !attributes.contains('=') {
        return None;
    }
    let local_name = name.rsplit(':').next()?;
    let is_among = |names: &str| names.split(' ').any(|known| known.eq_ignore_ascii_case(local_name));
    let seen = if is_among(INLINE_TAGS) { INLINE_TAG } else { is_among(BLOCK_TAGS).then_some(' ')? };
    Some((seen, inside.len() + 2))
}

fn reference(text: &str) -> Option<(char, usize)> {
    let name = enclosed(text, b';', MAX_REFERENCE_BYTES)?;
    let seen = match name.strip_prefix('#') {
        Some(number) => numbered(number),
        None => named(name),
    };
    Some((seen?, name.len() + 2))
}

fn numbered(number: &str) -> Option<char> {
    let code = match number.strip_prefix(['x', 'X']) {
        Some(hex) => u32::from_str_radix(hex, 16),
        None => number.parse(),
    };
    char::from_u32(code.ok()?)
}

fn named(name: &str) -> Option<char> {
    Some(match name {
        "amp" => '&',
        "lt" => '<',
        "gt" => '>',
        "quot" | "ldquo" | "rdquo" | "laquo" | "raquo" => '"',
        "apos" | "lsquo" | "rsquo" => '\'',
        "nbsp" | "thinsp" => ' ',
        "ndash" => '–',
        "mdash" => '—',
        "shy" => '\u{ad}',
        "szlig" => 'ß',
        "aelig" => 'æ',
        "AElig" => 'Æ',
        "oslash" => 'ø',
        "Oslash" => 'Ø',
        _ => {
            let (_, mark) = ACCENTS.iter().find(|(accent, _)| name.get(1..) == Some(accent))?;
            unicode_normalization::char::compose(name.chars().next()?, *mark)?
        }
    })
}
