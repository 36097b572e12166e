//! The kinds of file that a thumbnail or a text can be derived from.

/// A kind of file that the program can read.
#[derive(Clone, Copy, PartialEq)]
pub enum Media {
    /// A PDF document.
    Pdf,
    /// A picture made of pixels.
    Image,
    /// Text that is indexed as it stands.
    PlainText,
    /// A web page.
    Html,
    /// A Word document.
    Docx,
}

/// The media types that can be read, each with its kind.
pub const TYPES: [(&str, Media); 13] = [
    ("application/pdf", Media::Pdf),
    ("image/jpeg", Media::Image),
    ("image/png", Media::Image),
    ("image/gif", Media::Image),
    ("image/tiff", Media::Image),
    ("image/webp", Media::Image),
    ("image/bmp", Media::Image),
    ("image/x-ms-bmp", Media::Image),
    ("text/plain", Media::PlainText),
    ("text/csv", Media::PlainText),
    ("text/markdown", Media::PlainText),
    ("text/html", Media::Html),
    ("application/vnd.openxmlformats-officedocument.wordprocessingml.document", Media::Docx),
];

impl Media {
    /// The kind of a media type, in any case.
    pub fn of(mimetype: &str) -> Option<Self> {
        TYPES.iter().find(|(known, _)| known.eq_ignore_ascii_case(mimetype)).map(|(_, media)| *media)
    }

    /// Whether a thumbnail can be made of it.
    pub fn has_picture(self) -> bool {
        matches!(self, Self::Pdf | Self::Image)
    }

    /// Whether text for search can be taken from it.
    pub fn has_text(self) -> bool {
        self != Self::Image
    }
}
