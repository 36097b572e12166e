//! A PDF has its glyphs where they are seen, and mostly draws them from the left. So Arabic and Hebrew come backwards.

use std::ops::Range;

use unicode_bidi::{BidiClass, bidi_class};

/// A glyph in a line.
pub struct Placed {
    /// Its characters in the text. A ligature has several, which are in the order of reading already.
    pub bytes: Range<usize>,
    /// Its edges, in ems.
    pub left: f64,
    pub right: f64,
}

#[derive(Clone, Copy, PartialEq)]
enum Direction {
    Leftwards,
    /// Letters of other scripts, and digits.
    Rightwards,
    /// Spaces and punctuation.
    Either,
}

fn direction(text: &str) -> Direction {
    let of_char = |c| match bidi_class(c) {
        BidiClass::R | BidiClass::AL => Some(Direction::Leftwards),
        BidiClass::L | BidiClass::EN | BidiClass::AN => Some(Direction::Rightwards),
        _ => None,
    };
    text.chars().find_map(of_char).unwrap_or(Direction::Either)
}

/// The text of a line as it is read, or `None` if it has nothing that is written from right to left.
///
/// A gap of more than `word_gap` stands between words.
pub fn in_reading_order(text: &str, mut glyphs: Vec<Placed>, word_gap: f64) -> Option<String> {
    let text_of = |glyph: &Placed| &text[glyph.bytes.clone()];
    let count = |wanted| glyphs.iter().filter(|glyph| direction(text_of(glyph)) == wanted).count();
    if text[glyphs.first()?.bytes.start..].is_ascii() || count(Direction::Leftwards) == 0 {
        return None;
    }
    let is_mostly_leftwards = count(Direction::Leftwards) >= count(Direction::Rightwards);

    glyphs.sort_by(|one, other| one.left.total_cmp(&other.left));
    let mut seen = Vec::new();
    let mut reached = glyphs[0].left;
    for glyph in &glyphs {
        if glyph.left - reached > word_gap {
            seen.push(" ");
        }
        seen.push(text_of(glyph));
        reached = reached.max(glyph.right);
    }

    if is_mostly_leftwards {
        seen.reverse();
        reverse_runs(&mut seen, Direction::Rightwards);
    } else {
        reverse_runs(&mut seen, Direction::Leftwards);
    }
    Some(seen.concat())
}

/// Reverses each stretch of this direction, with the spaces and punctuation inside it.
fn reverse_runs(glyphs: &mut [&str], wanted: Direction) {
    for stretch in glyphs.split_mut(|glyph| ![wanted, Direction::Either].contains(&direction(glyph))) {
        let is_wanted = |glyph: &&str| direction(glyph) == wanted;
        if let (Some(first), Some(last)) = (stretch.iter().position(is_wanted), stretch.iter().rposition(is_wanted)) {
            stretch[first..=last].reverse();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Reads glyphs that are each one em wide, in the order in which they are drawn. An empty one is a gap.
    fn read(drawn: &[&str], step: f64) -> Option<String> {
        let mut glyphs = Vec::new();
        let mut text = String::new();
        for (place, glyph) in (0..).zip(drawn).filter(|(_, glyph)| !glyph.is_empty()) {
            let left = f64::from(place) * step;
            glyphs.push(Placed { bytes: text.len()..text.len() + glyph.len(), left, right: left + 1.0 });
            text += glyph;
        }
        in_reading_order(&text, glyphs, 0.12)
    }

    #[test]
    fn a_line_is_read_from_the_right_however_it_was_drawn() {
        assert_eq!(read(&["2", "0", "", "م", "لا", "س"], 1.0).unwrap(), "سلام 20");
        assert_eq!(read(&["س", "لا", "م", "", "0", "2"], -1.0).unwrap(), "سلام 20");
    }

    #[test]
    fn in_a_latin_line_only_the_quotation_is_turned() {
        assert_eq!(read(&["a", "b", "", "ב", "א", "", "c"], 1.0).unwrap(), "ab אב c");
        assert_eq!(read(&["é", "b"], 1.0), None);
    }
}
