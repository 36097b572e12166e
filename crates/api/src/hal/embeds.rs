//! The `embed`, `embed.size` and `projection` parameters.

use std::{borrow::Cow, collections::BTreeMap};

use model::{
    Error, Result,
    paging::{DEFAULT_SIZE, MAX_SIZE},
};

/// How many links one path of an `embed` may have.
const MAX_DEPTH: usize = 10;
/// How many paths a request may name, in `embed` and `embed.size` together.
const MAX_PATHS: usize = 100;
/// How deep `projection=full` embeds.
const FULL_LEVELS: u8 = 2;
/// The largest `embedLevelDepth`.
const MAX_LEVELS: u8 = 5;

/// Which links to embed, and which of theirs.
#[derive(Clone, Default)]
pub struct Embeds {
    named: BTreeMap<String, Embeds>,
    /// Every link is embedded, to this depth.
    levels: u8,
    /// False for an entry that only carries a size.
    is_asked_for: bool,
    size: Option<u64>,
}

impl Embeds {
    pub(crate) fn parse(query: &[(String, String)]) -> Result<Self> {
        let values = |name| {
            let lists = query.iter().filter(move |(known, _)| known == name);
            lists.flat_map(|(_, list)| list.split(',')).map(str::trim).filter(|value| !value.is_empty())
        };
        if values("embed").chain(values("embed.size")).count() > MAX_PATHS {
            return Err(Error::bad_request(format!("A request may name {MAX_PATHS} embeds")));
        }
        let mut embeds = Self::default();
        for path in values("embed") {
            embeds.entry(path, true)?;
        }
        for setting in values("embed.size") {
            let parsed = setting.split_once('=').and_then(|(path, size)| Some((path, size.parse::<u64>().ok()?)));
            let invalid = || Error::bad_request(format!("embed.size must look like bundles=10, not `{setting}`"));
            let (path, size) = parsed.filter(|(_, size)| *size > 0).ok_or_else(invalid)?;
            embeds.entry(path, false)?.size = Some(size.min(MAX_SIZE));
        }
        for projection in values("projection") {
            let levels = match projection {
                "default" => 0,
                "full" => FULL_LEVELS,
                "level" => {
                    let depth = values("embedLevelDepth").next().and_then(|depth| depth.parse().ok());
                    let invalid = || {
                        Error::bad_request(format!("projection=level needs an embedLevelDepth of 0 to {MAX_LEVELS}"))
                    };
                    depth.filter(|depth| *depth <= MAX_LEVELS).ok_or_else(invalid)?
                }
                other => return Err(Error::bad_request(format!("There is no projection `{other}`"))),
            };
            embeds.levels = embeds.levels.max(levels);
        }
        Ok(embeds)
    }

    /// The node for a path such as `bundles/bitstreams`. It is made if it is not there yet.
    fn entry(&mut self, path: &str, is_asked_for: bool) -> Result<&mut Self> {
        if path.split('/').count() > MAX_DEPTH {
            return Err(Error::bad_request(format!("Embeds may be nested {MAX_DEPTH} deep")));
        }
        let mut node = self;
        for name in path.split('/') {
            node = node.named.entry(name.to_owned()).or_default();
            node.is_asked_for |= is_asked_for;
        }
        Ok(node)
    }

    /// What to embed in the targets of the link `name`, if that link is to be embedded.
    pub(crate) fn below(&self, name: &str) -> Option<Cow<'_, Self>> {
        let named = self.named.get(name);
        match self.levels.checked_sub(1) {
            Some(levels) => Some(Cow::Owned(Self { levels, ..named.cloned().unwrap_or_default() })),
            None => named.filter(|named| named.is_asked_for).map(Cow::Borrowed),
        }
    }

    /// How many targets of a link are embedded.
    pub(crate) fn size(&self) -> u64 {
        self.size.unwrap_or(DEFAULT_SIZE)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(query: &str) -> Result<Embeds> {
        Embeds::parse(&crate::context::decode_pairs(query.as_bytes()))
    }

    /// The page size at the end of the path, if all of it is embedded.
    fn size_at(query: &str, path: &str) -> Option<u64> {
        let mut embeds = parse(query).unwrap();
        for name in path.split('/') {
            embeds = embeds.below(name)?.into_owned();
        }
        Some(embeds.size())
    }

    #[test]
    fn paths_may_be_nested_listed_and_repeated() {
        let query = "embed=a/b,%20c&embed=d";
        for path in ["a", "a/b", "c", "d"] {
            assert_eq!(size_at(query, path), Some(DEFAULT_SIZE), "{path}");
        }
        for path in ["b", "a/c", "a/b/c"] {
            assert_eq!(size_at(query, path), None, "{path}");
        }
    }

    #[test]
    fn a_size_is_limited_and_embeds_nothing_by_itself() {
        assert_eq!(size_at("embed=a/b&embed.size=a/b=3", "a/b"), Some(3));
        assert_eq!(size_at("embed=a/b&embed.size=a/b=3", "a"), Some(DEFAULT_SIZE));
        assert_eq!(size_at("embed=a&embed.size=a=99999999", "a"), Some(MAX_SIZE));
        assert_eq!(size_at("embed.size=a=3", "a"), None);
    }

    #[test]
    fn a_projection_embeds_every_link_to_its_depth() {
        assert_eq!(size_at("projection=full&embed.size=a/b=3", "a/b"), Some(3));
        assert_eq!(size_at("projection=full", "a/b/c"), None);
        assert_eq!(size_at("projection=full&embed=a/b/c", "a/b/c"), Some(DEFAULT_SIZE));
        assert_eq!(size_at("projection=level&embedLevelDepth=1", "a"), Some(DEFAULT_SIZE));
        assert_eq!(size_at("projection=level&embedLevelDepth=1", "a/b"), None);
    }

    #[test]
    fn malformed_parameters_are_refused() {
        for query in [
            "embed.size=a",
            "embed.size=a=0",
            "embed.size=a=-1",
            "projection=all",
            "projection=level",
            "projection=level&embedLevelDepth=6",
        ] {
            assert!(matches!(parse(query), Err(Error::BadRequest(_))), "{query}");
        }
    }

    #[test]
    fn depth_and_number_are_limited() {
        for (separator, limit) in [("/", MAX_DEPTH), (",", MAX_PATHS)] {
            let query = |names| format!("embed={}", vec!["a"; names].join(separator));
            assert!(parse(&query(limit)).is_ok());
            assert!(matches!(parse(&query(limit + 1)), Err(Error::BadRequest(_))));
        }
    }
}
