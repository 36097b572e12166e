//! Makes up records. As in real catalogues, a few words, authors and collections are common and most are rare.

use fastrand::Rng;
use serde_json::{Value, json};

pub const FIELDS: [(&str, [&str; 3]); 4] = [
    ("Natural sciences", ["Biological sciences", "Physical sciences", "Mathematics"]),
    ("Social sciences", ["Economics and business", "Education", "Law"]),
    ("Humanities and the arts", ["History and archaeology", "Languages and literature", "Arts"]),
    ("Engineering and technology", ["Civil engineering", "Materials engineering", "Nanotechnology"]),
];

const THINGS: &str = "dragon moon river cloud lantern teapot labyrinth giant mermaid clock island griffin bridge comet forest \
    mirror library whale garden phoenix tower glacier harbour kite marmalade orchard puzzle rainbow shadow telescope umbrella \
    volcano windmill yeti zeppelin anchor balloon candle desert echo";
const QUALITIES: &str =
    "invisible floating singing clockwork frozen golden upside-down whispering enchanted miniature migrating sleepy";
const STUDIES: &str =
    "Habits History Economics Geometry Care Origins Taxonomy Acoustics Repair Etiquette Decline Mapping";
const TYPES: [&str; 6] = ["Article", "Thesis", "Book chapter", "Dataset", "Technical Report", "Preprint"];
const SYLLABLES: [&str; 24] = [
    "qua", "zor", "bim", "fen", "lu", "ox", "wib", "tar", "gle", "ny", "pom", "dri", "vash", "ko", "ëm", "snu", "ith",
    "ra", "jol", "ub", "cle", "mo", "yaf", "hé",
];
const VOCABULARY: u32 = 50_000;

pub struct Record {
    pub metadata: Value,
    pub collection: usize,
    pub text: String,
    pub has_file: bool,
    pub is_embargoed: bool,
}

pub struct Generator {
    rng: Rng,
    authors: u32,
}

pub fn metadata<const N: usize>(fields: [(&str, Vec<String>); N]) -> Value {
    fields
        .into_iter()
        .map(|(field, texts)| (field, texts.into_iter().map(|text| json!({"value": text})).collect::<Value>()))
        .collect()
}

/// A different made-up word for each number.
fn nonsense(number: usize) -> String {
    let mut word = String::new();
    let mut rest = number + SYLLABLES.len();
    while rest > 0 {
        word.push_str(SYLLABLES[rest % SYLLABLES.len()]);
        rest /= SYLLABLES.len();
    }
    word
}

fn capitalised(word: &str) -> String {
    word.chars().take(1).flat_map(char::to_uppercase).chain(word.chars().skip(1)).collect()
}

impl Generator {
    pub fn new(seed: u64, items: u32) -> Self {
        Self { rng: Rng::with_seed(seed), authors: items.max(20) }
    }

    /// A random number below `count`, distributed by Zipf's law with its first `flat` ranks left out.
    fn skewed(&mut self, count: u32, flat: f64) -> usize {
        (flat * ((f64::from(count) + flat) / flat).powf(self.rng.f64()) - flat) as usize % count as usize
    }

    fn one_of(&mut self, list: &'static str) -> &'static str {
        self.rng.choice(list.split_whitespace().collect::<Vec<_>>()).unwrap_or_default()
    }

    /// The commonest words are English.
    fn word(&mut self) -> String {
        let rank = self.skewed(VOCABULARY, 30.0);
        THINGS.split_whitespace().nth(rank).map_or_else(|| nonsense(rank), str::to_owned)
    }

    fn author(&mut self) -> String {
        let rank = self.skewed(self.authors, f64::from(self.authors) / 200.0 + 2.0);
        format!("{}, {}", capitalised(&nonsense(rank)), capitalised(&nonsense(rank * 7 % 500)))
    }

    /// The order of the random draws decides which records a seed gives, so it must not change.
    pub fn record(&mut self) -> Record {
        let collection = self.skewed(3 * FIELDS.len() as u32, 3.0);
        let (field, topics) = FIELDS[collection / 3];
        let title = format!(
            "{} of the {} {} of {}",
            self.one_of(STUDIES),
            self.one_of(QUALITIES),
            self.one_of(THINGS),
            capitalised(&self.word())
        );
        let words: Vec<_> = (0..self.rng.usize(30..90)).map(|_| self.word()).collect();
        let summary = format!("This record is fictional. {}.", capitalised(&words.join(" ")));
        let date = format!("{}-{:02}-{:02}", 2025 - self.skewed(75, 6.0), self.rng.u8(1..=12), self.rng.u8(1..=28));
        let subjects = [format!("{field}::{}", topics[collection % 3]), self.word(), self.word()];
        let text = format!("{title}\n\n{summary}\n");
        let metadata = metadata([
            ("dc.title", vec![title]),
            ("dc.contributor.author", (0..=self.skewed(8, 1.5)).map(|_| self.author()).collect()),
            ("dc.date.issued", vec![date]),
            ("dc.type", vec![TYPES[self.skewed(TYPES.len() as u32, 1.0)].into()]),
            ("dc.subject", subjects.into()),
            ("dc.description.abstract", vec![summary]),
        ]);
        Record { metadata, collection, text, has_file: self.rng.u8(..10) < 8, is_embargoed: self.rng.u8(..10) == 0 }
    }
}
