//! The one map of the types of works: what repositories call each, and what each format does.

use model::language::folding::folded;

/// A type of work.
#[derive(Debug, PartialEq)]
pub struct Genre {
    /// The type of a BibTeX entry.
    pub bibtex: &'static str,
    /// The value of RIS's `TY`.
    pub ris: &'static str,
    /// The `type` in CSL-JSON.
    pub csl: &'static str,
    /// The class of schema.org.
    pub schema: &'static str,
    /// DataCite's `resourceTypeGeneral`.
    pub datacite: &'static str,
    /// Its entry in the default list of types, which an imported record gets.
    pub in_forms: &'static str,
    /// The whole names that BibTeX, RIS, Crossref, DataCite and COAR have for it.
    codes: &'static str,
    /// The starts of words by which it is known in a longer name, without case and accents.
    words: &'static str,
}

impl Genre {
    /// False for a person, an organisation or a research project.
    pub fn is_creative(&self) -> bool {
        !["Person", "Organization", "ResearchProject"].contains(&self.schema)
    }
}

const fn genre(formats: [&'static str; 6], codes: &'static str, words: &'static str) -> Genre {
    let [bibtex, ris, csl, schema, datacite, in_forms] = formats;
    Genre { bibtex, ris, csl, schema, datacite, in_forms, codes, words }
}

/// That of a work whose type is not known.
pub const OTHER: &Genre = &genre(["misc", "GEN", "document", "CreativeWork", "Other", "Other"], "", "");

/// The first one with a word of the name wins, so "book chapter" is a chapter and "book review" an article.
const GENRES: &[Genre] = &[
    genre(["misc", "GEN", "document", "Person", "Other", "Other"], "person", ""),
    genre(["misc", "GEN", "document", "Organization", "Other", "Other"], "orgunit", ""),
    genre(["misc", "GEN", "document", "ResearchProject", "Project", "Other"], "project", ""),
    // BibTeX has no entry for a bachelor's thesis. Its manual has such a one use this entry, with a `type`.
    genre(
        ["mastersthesis", "THES", "thesis", "Thesis", "Dissertation", "Thesis"],
        "mastersthesis cbdcc c7a1f tcc",
        "master bachelor undergraduate honors honours diplom maestria mestrado licenciatura graduacao grado laurea \
         lisans magist memoire skripsi",
    ),
    genre(
        ["phdthesis", "THES", "thesis", "Thesis", "Dissertation", "Thesis"],
        "phdthesis thes etd c46ec cdb06",
        "thesis theses dissert doctoral doktor phd habilitation tesis tese tesi these proefschrift дисерта диссерта",
    ),
    genre(["misc", "GEN", "speech", "Poster", "Poster", "Presentation"], "c6670", "poster"),
    genre(
        ["misc", "SLIDE", "speech", "PresentationDigitalDocument", "Presentation", "Presentation"],
        "slide c8544",
        "presentation presentacion lecture slides vortrag",
    ),
    genre(
        ["proceedings", "CONF", "book", "Book", "ConferenceProceeding", "Book"],
        "proceedings conferenceproceeding cf744",
        "",
    ),
    genre(
        ["inproceedings", "CPAPER", "paper-conference", "ScholarlyArticle", "ConferencePaper", "Article"],
        "inproceedings conf cpaper c5794 cc94f",
        "conferenc proceeding congres konferenz ponencia",
    ),
    genre(
        ["misc", "UNPB", "article", "ScholarlyArticle", "Preprint", "Preprint"],
        "postedcontent unpublished unpb preprint c816b",
        "preprint",
    ),
    genre(["techreport", "RPRT", "report", "Report", "Text", "Working Paper"], "c8042", "working discussion"),
    genre(["misc", "GEN", "review", "Review", "PeerReview", "Other"], "peerreview", ""),
    genre(
        ["article", "JOUR", "article-journal", "ScholarlyArticle", "JournalArticle", "Article"],
        "jour ejour mgzn c6501 c2df8fbb1 cdcae04bc",
        "articl articul articol artigo artikel artykul review editorial postprint makale статья стаття",
    ),
    genre(
        ["incollection", "CHAP", "chapter", "Chapter", "BookChapter", "Book chapter"],
        "inbook incollection chap echap c3248",
        "chapter part section capitul capitol chapitre kapitel buchkapitel",
    ),
    genre(
        ["book", "BOOK", "book", "Book", "Book", "Book"],
        "ebook edbook c2f33",
        "book textbook monograph libro livro livre buch книга",
    ),
    genre(
        ["techreport", "RPRT", "report", "Report", "Report", "Technical Report"],
        "techreport rprt c93fc c18gh",
        "report rapport informe relatorio bericht",
    ),
    genre(["misc", "DATA", "dataset", "Dataset", "Dataset", "Dataset"], "cddb1", "data datos dados donnees"),
    genre(["misc", "COMP", "software", "SoftwareSourceCode", "Software", "Software"], "comp c5ce6", "software"),
    genre(
        ["misc", "VIDEO", "motion_picture", "VideoObject", "Audiovisual", "Video"],
        "c12ce c8a7e",
        "video audiovisual animation film moving",
    ),
    genre(["misc", "SOUND", "song", "AudioObject", "Sound", "Other"], "c18cc", "recording sound audio podcast"),
    genre(["misc", "MUSIC", "musical_score", "SheetMusic", "Other", "Musical Score"], "", "score notated partitur"),
    genre(["misc", "MAP", "map", "Map", "Image", "Map"], "c12cd", "map cartograph"),
    genre(["misc", "FIGURE", "graphic", "ImageObject", "Image", "Image"], "cc513", "image figure photo foto"),
    genre(["misc", "FIGURE", "graphic", "Drawing", "Model", "Plan or blueprint"], "", "blueprint"),
    genre(["misc", "PAT", "patent", "CreativeWork", "Text", "Other"], "pat c15cd", "patent"),
    genre(["misc", "GEN", "document", "LearningResource", "InteractiveResource", "Learning Object"], "", "learning"),
];

/// The genre that a name such as "Bachelor thesis", `inproceedings` or `info:eu-repo/semantics/bookPart` stands for.
pub fn named(name: &str) -> Option<&'static Genre> {
    let name = if name.contains("info:") || name.contains("://") { name.rsplit('/').next()? } else { name };
    let words = words(name);
    let whole = words.concat();
    let has_word =
        |genre: &&Genre| genre.words.split_whitespace().any(|start| words.iter().any(|word| word.starts_with(start)));
    let has_code = |genre: &&Genre| genre.codes.split_whitespace().any(|code| code == whole);
    GENRES.iter().find(has_code).or_else(|| GENRES.iter().find(has_word))
}

/// The entry of the default list of types for what an outside record calls a work.
pub fn in_forms(name: &str) -> &'static str {
    named(name).unwrap_or(OTHER).in_forms
}

/// The name's words, folded. A capital after a small letter begins one, as in "bookPart".
fn words(name: &str) -> Vec<String> {
    let chars: Vec<_> = name.chars().take(200).collect();
    let pieces = chars.chunk_by(|one, next| !(one.is_lowercase() && next.is_uppercase()));
    let spaced = folded(&Vec::from_iter(pieces.map(String::from_iter)).join(" "));
    spaced.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).map(Into::into).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_most_telling_word_of_a_type_decides() {
        let cases = [
            ("Bachelor thesis", "mastersthesis", "Dissertation"),
            ("info:eu-repo/semantics/masterThesis", "mastersthesis", "Dissertation"),
            ("Tesis doctoral", "phdthesis", "Dissertation"),
            ("Conference Paper", "inproceedings", "ConferencePaper"),
            ("article", "article", "JournalArticle"),
            ("Artículo", "article", "JournalArticle"),
            ("http://purl.org/coar/resource_type/c_6501", "article", "JournalArticle"),
            ("Book review", "article", "JournalArticle"),
            ("bookPart", "incollection", "BookChapter"),
            ("Pre-print", "misc", "Preprint"),
            ("Moving image", "misc", "Audiovisual"),
            ("Recording, oral", "misc", "Sound"),
        ];
        for (name, bibtex, datacite) in cases {
            assert_eq!(named(name).map(|genre| (genre.bibtex, genre.datacite)), Some((bibtex, datacite)), "{name}");
        }
        for name in ["Poem", "Synthesis", "Other", "Publication", ""] {
            assert_eq!(named(name), None, "{name}");
        }
    }

    #[test]
    fn an_entry_of_the_forms_is_of_its_own_genre() {
        for genre in GENRES.iter().filter(|genre| genre.in_forms != "Other") {
            assert_eq!(in_forms(genre.in_forms), genre.in_forms);
        }
        assert_eq!(in_forms("proceedings-article"), "Article");
        assert_eq!(in_forms("edited-book"), "Book");
    }
}
