//! The kinds of file that a thumbnail or a text can be derived from.

#[derive(Clone, Copy, PartialEq)]
pub enum Media {
    Pdf,
    Image,
    PlainText,
    Html,
    Docx,
}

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
    pub fn of(mimetype: &str) -> Option<Self> {
        TYPES.iter().find(|(known, _)| known.eq_ignore_ascii_case(mimetype)).map(|(_, media)| *media)
    }

    pub fn has_picture(self) -> bool {
        matches!(self, Self::Pdf | Self::Image)
    }

    pub fn has_text(self) -> bool {
        self != Self::Image
    }
}
