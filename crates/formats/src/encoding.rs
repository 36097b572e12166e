//! Reads text in whichever encoding it was saved.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

/// The text of a file. Bytes that fit no character become U+FFFD.
pub fn decode(bytes: &[u8]) -> String {
    // UTF-16 has a zero in every other byte of Latin text.
    let zeros = |parity| bytes.iter().skip(parity).step_by(2).filter(|byte| **byte == 0).count() > bytes.len() / 4;
    let encoding = match (zeros(0), zeros(1)) {
        (true, false) => UTF_16BE,
        (false, true) => UTF_16LE,
        _ if is_mostly_utf8(bytes) => UTF_8,
        _ => declared_encoding(bytes).unwrap_or_else(|| {
            let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
            detector.feed(bytes, true);
            detector.guess(None, Utf8Detection::Deny)
        }),
    };
    // A byte-order mark overrides the choice.
    encoding.decode(bytes).0.into_owned()
}

/// One damaged byte must not turn every other accent into mojibake.
fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let sound = bytes.utf8_chunks().flat_map(|chunk| chunk.valid().chars()).filter(|c| !c.is_ascii()).count();
    sound >= 3 * bytes.utf8_chunks().filter(|chunk| !chunk.invalid().is_empty()).count()
}

/// JabRef names the encoding in a comment.
fn declared_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    let start = String::from_utf8_lossy(&bytes[..bytes.len().min(200)]);
    let name = start.split_once("Encoding: ")?.1.split_whitespace().next()?;
    Encoding::for_label(name.replace("ISO8859_", "ISO-8859-").replace("MacRoman", "macintosh").as_bytes())
}
