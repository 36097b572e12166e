//! Removes the differences between letters that people do not type when they search.

use unicode_normalization::char::{canonical_combining_class, decompose_compatible};

/// The text in lower case, without optional marks, and with one letter for all of its variants.
pub fn folded(text: &str) -> String {
    if text.is_ascii() {
        return text.to_ascii_lowercase();
    }
    let mut result = String::with_capacity(text.len());
    for c in text.chars() {
        push_folded(&mut result, c);
    }
    result
}

/// Adds what is left of one character: nothing, or one or more characters.
pub fn push_folded(result: &mut String, c: char) {
    if c.is_ascii() {
        return result.push(c.to_ascii_lowercase());
    }
    decompose_compatible(c, |part| {
        for letter in part.to_lowercase().filter(|letter| !is_optional(*letter)) {
            match as_two_letters(letter) {
                Some(letters) => result.push_str(letters),
                None => result.push(usual_variant(letter)),
            }
        }
    });
}

/// Whether the character is invisible or only stretches a line, and so does not part the word that it is in.
pub fn is_invisible(c: char) -> bool {
    matches!(
        c,
        '\u{ad}' // Soft hyphen
        | '\u{34f}' | '\u{200d}' | '\u{2060}' | '\u{feff}' // Joiners
        | '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' // Direction
        | '\u{640}' // Arabic tatweel
        | '\u{180b}'..='\u{180f}' | '\u{fe00}'..='\u{fe0f}' | '\u{e0100}'..='\u{e01ef}' // Variation selectors
    )
}

fn is_optional(c: char) -> bool {
    match canonical_combining_class(c) {
        // The primes, apostrophes and half rings of transliterations, as in "Ismāʿīl", and the hamza that stands alone.
        0 => matches!(c, '\u{2b9}'..='\u{2bf}' | '\u{2c8}'..='\u{2cc}' | 'ء') || is_invisible(c),
        // The voicing of kana, viramas, and the vowels and tones of Telugu, Thai, Lao and Tibetan are always written.
        8 | 9 | 84..=132 => false,
        // Accents, nuktas, and the vowel points of Hebrew, Arabic and Syriac.
        _ => true,
    }
}

fn as_two_letters(letter: char) -> Option<&'static str> {
    Some(match letter {
        'ß' => "ss",
        'æ' => "ae",
        'œ' => "oe",
        'þ' => "th",
        'װ' => "וו",
        'ױ' => "וי",
        'ײ' => "יי",
        _ => return None,
    })
}

/// These letters have no decomposition in Unicode.
fn usual_variant(letter: char) -> char {
    match letter {
        'ɓ' | 'ƀ' => 'b',
        'đ' | 'ð' | 'ɗ' | 'ɖ' => 'd',
        'ə' | 'ǝ' | 'ɛ' => 'e',
        'ħ' => 'h',
        'ı' | 'ɨ' => 'i',
        'ƙ' => 'k',
        'ł' => 'l',
        'ŋ' | 'ɲ' => 'n',
        'ø' | 'ɔ' => 'o',
        'ŧ' => 't',
        'ʉ' => 'u',
        'ƴ' => 'y',
        'ς' => 'σ',
        'ґ' => 'г',
        // Hebrew's final forms each stand just before their letter.
        'ך' | 'ם' | 'ן' | 'ף' | 'ץ' => shifted(letter, 1),
        // Arabic, Persian and Urdu keyboards give different forms of these.
        'ٱ' => 'ا',
        'ة' | 'ە' | 'ہ' | 'ۃ' => 'ه',
        'ى' | 'ی' | 'ے' => 'ي',
        'ک' => 'ك',
        // Devanagari has two marks for a nasal vowel.
        '\u{901}' => '\u{902}',
        // Katakana becomes hiragana.
        'ァ'..='ヶ' => shifted(letter, -0x60),
        _ => ascii_digit(letter).unwrap_or(letter),
    }
}

fn shifted(c: char, by: i32) -> char {
    char::from_u32(u32::from(c).wrapping_add_signed(by)).unwrap_or(c)
}

/// The ASCII digit for one of the scripts from Arabic to Mongolian.
fn ascii_digit(c: char) -> Option<char> {
    let code = u32::from(c);
    let value = match code {
        0x660..=0x669 | 0x6F0..=0x6F9 | 0xE50..=0xE59 | 0xED0..=0xED9 | 0xF20..=0xF29 => code % 16,
        0x1040..=0x1049 | 0x17E0..=0x17E9 | 0x1810..=0x1819 => code % 16,
        // Each script of India has its digits at the same place in its block.
        0x900..=0xDFF => (code % 0x80).checked_sub(0x66)?,
        _ => return None,
    };
    char::from_digit(value, 10)
}
