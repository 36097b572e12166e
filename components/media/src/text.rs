//! The text that a reader sees in a file.

use std::io::{BufReader, Cursor, Read};

use anyhow::{Context, Result};
use formats::encoding;
use html5gum::{DefaultEmitter, Token, Tokenizer};
use model::media::Media;
use quick_xml::events::Event;
use zip::ZipArchive;

/// Reading stops once there is this much.
pub const MAX_BYTES: usize = 2 << 20;
/// Of each part of a DOCX, unpacked.
const MAX_XML_BYTES: u64 = 32 << 20;

/// Tags that can stand inside a word.
const INLINE: [&str; 12] = ["a", "abbr", "b", "code", "em", "font", "i", "span", "strong", "sub", "sup", "u"];

/// The text of a file that is read in one step, as all but PDFs are.
pub fn of(media: Media, bytes: &[u8]) -> Result<String> {
    match media {
        Media::PlainText => Ok(encoding::decode(bytes)),
        Media::Html => Ok(html(&encoding::decode(bytes))),
        Media::Docx => docx(bytes),
        Media::Image | Media::Pdf => Ok(String::new()),
    }
}

fn html(page: &str) -> String {
    let mut emitter = DefaultEmitter::default();
    let mut text = String::new();
    let mut is_code = false;
    emitter.naively_switch_states(true);
    for token in Tokenizer::new_with_emitter(page, emitter).flatten() {
        let (name, is_start) = match token {
            Token::StartTag(tag) => (tag.name, true),
            Token::EndTag(tag) => (tag.name, false),
            Token::String(content) if !is_code => {
                text += &String::from_utf8_lossy(&content);
                continue;
            }
            _ => continue,
        };
        is_code = is_start && matches!(&name[..], b"script" | b"style");
        if !INLINE.iter().any(|inline| inline.as_bytes() == &name[..]) {
            text.push(' ');
        }
    }
    text
}

/// Text that tracked changes have deleted is in other elements than `t`, and stays out.
fn docx(bytes: &[u8]) -> Result<String> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).context("it is not a DOCX")?;
    let mut text = String::new();
    archive.index_for_name("word/document.xml").context("it is not a DOCX: it has no word/document.xml")?;
    for name in ["word/document.xml", "word/footnotes.xml", "word/endnotes.xml"] {
        // Most documents have no notes. The text of the other parts is worth having in any case.
        let Ok(part) = archive.by_name(name) else { continue };
        let mut reader = quick_xml::Reader::from_reader(BufReader::new(part.take(MAX_XML_BYTES)));
        let mut buffer = Vec::new();
        let mut is_text = false;
        while text.len() < MAX_BYTES {
            match reader.read_event_into(&mut buffer) {
                Ok(Event::Start(tag)) => is_text = tag.local_name().as_ref() == "t",
                Ok(Event::Text(content)) if is_text => text += &content.xml10_content(),
                Ok(Event::GeneralRef(reference)) if is_text => {
                    text.push(reference.resolve_char_ref().ok().flatten().unwrap_or(' '))
                }
                Ok(Event::End(tag)) => {
                    is_text = false;
                    if tag.local_name().as_ref() == "p" {
                        text.push(' ');
                    }
                }
                Ok(Event::Empty(tag)) if matches!(tag.local_name().as_ref(), "tab" | "br" | "cr" | "noBreakHyphen") => {
                    text.push(' ')
                }
                Ok(Event::Eof) => break,
                Ok(_) => {}
                Err(_) if reader.buffer_position() >= MAX_XML_BYTES => break,
                Err(cause) => return Err(cause).context("its XML is damaged"),
            }
            buffer.clear();
        }
    }
    Ok(text)
}
