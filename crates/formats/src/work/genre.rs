//! The types of works, in the words of each format.

/// What BibTeX, RIS, CSL and schema.org call a type of work.
pub struct Genre {
    /// The type of a BibTeX entry.
    pub bibtex: &'static str,
    /// The value of RIS's `TY`.
    pub ris: &'static str,
    /// The `type` in CSL-JSON.
    pub csl: &'static str,
    /// The class of schema.org.
    pub schema: &'static str,
}

/// The genre for a value of `dc.type` or an entity type, by the words in it.
pub(super) fn of(type_name: &str) -> Genre {
    let name = type_name.to_lowercase();
    let has = |word: &str| name.contains(word);
    let [bibtex, ris, csl, schema] = match name.as_str() {
        "person" => ["misc", "GEN", "document", "Person"],
        "orgunit" => ["misc", "GEN", "document", "Organization"],
        "project" => ["misc", "GEN", "document", "ResearchProject"],
        _ if has("master") => ["mastersthesis", "THES", "thesis", "Thesis"],
        _ if has("thesis") || has("dissertation") => ["phdthesis", "THES", "thesis", "Thesis"],
        _ if has("conference") || has("proceedings") => {
            ["inproceedings", "CPAPER", "paper-conference", "ScholarlyArticle"]
        }
        _ if has("preprint") => ["misc", "UNPB", "article", "ScholarlyArticle"],
        _ if has("article") => ["article", "JOUR", "article-journal", "ScholarlyArticle"],
        _ if has("chapter") => ["incollection", "CHAP", "chapter", "Chapter"],
        _ if has("book") => ["book", "BOOK", "book", "Book"],
        _ if has("report") || has("working") => ["techreport", "RPRT", "report", "Report"],
        _ if has("dataset") => ["misc", "DATA", "dataset", "Dataset"],
        _ if has("software") => ["misc", "COMP", "software", "SoftwareSourceCode"],
        _ if has("image") => ["misc", "FIGURE", "graphic", "ImageObject"],
        _ if has("video") => ["misc", "VIDEO", "motion_picture", "VideoObject"],
        _ if has("map") => ["misc", "MAP", "map", "Map"],
        _ => ["misc", "GEN", "document", "CreativeWork"],
    };
    Genre { bibtex, ris, csl, schema }
}
