//! Finds a CSV file's encoding, and refuses where two would read it differently.

use std::io::{self, Read};

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, MACINTOSH, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;
use model::{Error, Result};

use super::rows::Rows;

const PIECE_BYTES: u64 = 64 << 10;
/// Of pieces that are not plain ASCII.
const PIECES_TO_GUESS_FROM: usize = 16;

pub struct Choice {
    pub encoding: &'static Encoding,
    /// Another that the bytes may be in.
    pub rival: Option<&'static Encoding>,
}

/// The bytes as UTF-8. A byte-order mark overrides `encoding`.
pub fn decoded<'a>(bytes: Box<dyn Read + 'a>, encoding: &'static Encoding) -> Box<dyn Read + 'a> {
    Box::new(DecodeReaderBytesBuilder::new().encoding(Some(encoding)).bom_override(true).strip_bom(true).build(bytes))
}

/// The encoding that `label` names, or else the one that the bytes suggest.
pub fn choose<'a>(open: &impl Fn() -> io::Result<Box<dyn Read + 'a>>, label: Option<&str>) -> Result<Choice> {
    let certain = |encoding| Ok(Choice { encoding, rival: None });
    let mut bytes = open()?;
    let mut piece = Vec::new();
    bytes.by_ref().take(PIECE_BYTES).read_to_end(&mut piece)?;
    // These start a zip file, an old Excel workbook and a gzip file.
    if [&b"PK\x03\x04"[..], b"\xd0\xcf\x11\xe0", b"\x1f\x8b"].iter().any(|start| piece.starts_with(start)) {
        return Err(Error::unprocessable("The file is a workbook or an archive. Save it as CSV."));
    }
    if let Some(label) = label {
        return match Encoding::for_label(label.as_bytes()) {
            Some(encoding) => certain(encoding),
            None => Err(Error::unprocessable(format!("There is no encoding {label}"))),
        };
    }
    // UTF-16 has a zero in every other byte of a header.
    let zeros = |parity| {
        piece.iter().take(64).skip(parity).step_by(2).filter(|byte| **byte == 0).count() > piece.len().min(64) / 4
    };
    match (Encoding::for_bom(&piece), zeros(0), zeros(1)) {
        (Some((marked, _)), ..) => return certain(marked),
        (_, true, false) => return certain(UTF_16BE),
        (_, false, true) => return certain(UTF_16LE),
        _ => {}
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    let mut sampled = 0;
    // The characters beyond ASCII that are valid UTF-8, and the places that are not.
    let mut sound = 0;
    let mut unsound = 0;
    let mut is_like_mac = false;
    while !piece.is_empty() {
        // A character that is cut in two counts as one fault among the many sound ones around it.
        for chunk in piece.utf8_chunks() {
            sound += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
            unsound += usize::from(!chunk.invalid().is_empty());
        }
        if !piece.is_ascii() && sampled < PIECES_TO_GUESS_FROM {
            sampled += 1;
            detector.feed(&piece, false);
        }
        // Where a Mac has its small accented letters, Windows has capitals and signs.
        is_like_mac |= piece
            .windows(2)
            .any(|pair| pair[0].is_ascii_lowercase() && matches!(pair[1], 0x87..=0x8a | 0x8d..=0x90 | 0x9f));
        piece.clear();
        bytes.by_ref().take(PIECE_BYTES).read_to_end(&mut piece)?;
    }
    if sound >= unsound {
        return certain(UTF_8);
    }
    let guess = if is_like_mac { MACINTOSH } else { detector.guess(None, Utf8Detection::Deny) };
    let rival = if guess != WINDOWS_1252 {
        Some(guess)
    } else if sound > 0 {
        Some(UTF_8)
    } else {
        None
    };
    Ok(Choice { encoding: WINDOWS_1252, rival })
}

/// Refuses a file in which a cell would say something else in the rival encoding. The rows were read as Windows-1252.
pub fn require_one_reading(rows: Rows, rival: &'static Encoding) -> Result<()> {
    for row in rows {
        for (heading, text) in row.named_cells().filter(|(_, text)| !text.is_ascii()) {
            let bytes = WINDOWS_1252.encode(text).0;
            if let Some(other) =
                rival.decode_without_bom_handling_and_without_replacement(&bytes).filter(|other| other != text)
            {
                return Err(Error::unprocessable(format!(
                    "row {}, column {heading}: the file is not in UTF-8, and \
                     this may be `{text:.60}` (windows-1252) or `{other:.60}` ({}). \
                     Save the file as UTF-8, or give --encoding.",
                    row.number,
                    rival.name(),
                )));
            }
        }
    }
    Ok(())
}
