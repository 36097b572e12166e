//! Tells robots from readers by their `User-Agent`.
//!
//! `counter.txt` is COUNTER's list of 22 April 2024, unchanged, from <https://github.com/atmire/COUNTER-Robots>.
//! `LICENSE` has its terms. Each line is a regular expression, which is matched in any case.

use std::{cell::RefCell, collections::BTreeMap};

use regex_lite::Regex;

const PATTERNS: &str = include_str!("counter.txt");
/// A longer header is cut.
const MAX_BYTES: usize = 500;
const REMEMBERED_AGENTS: usize = 200;

thread_local! {
    static VERDICTS: RefCell<BTreeMap<String, bool>> = RefCell::default();
}

/// Whether the list has this agent. It also has the empty one, and tools such as curl.
pub(crate) fn is_robot(agent: &str) -> bool {
    let agent = &agent[..agent.floor_char_boundary(MAX_BYTES)];
    VERDICTS.with_borrow_mut(|verdicts| {
        if let Some(verdict) = verdicts.get(agent) {
            return *verdict;
        }
        if verdicts.len() == REMEMBERED_AGENTS {
            verdicts.clear();
        }
        let in_lower_case = agent.to_lowercase();
        let verdict = PATTERNS.lines().any(|pattern| matches(pattern, &in_lower_case));
        verdicts.insert(agent.into(), verdict);
        verdict
    })
}

/// Most patterns are plain words or start with one, and need not be compiled to be ruled out.
fn matches(pattern: &str, agent: &str) -> bool {
    let unanchored = pattern.trim_start_matches('^');
    let (start, rest) =
        unanchored.split_at(unanchored.find(|c: char| !c.is_alphanumeric()).unwrap_or(unanchored.len()));
    if !rest.starts_with(['?', '*']) && !agent.contains(&start.to_lowercase()) {
        return false;
    }
    // A test shows that each compiles.
    Regex::new(&format!("(?i){pattern}")).is_ok_and(|regex| regex.is_match(agent))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_pattern_compiles() {
        for pattern in PATTERNS.lines() {
            assert!(!pattern.is_empty() && Regex::new(pattern).is_ok(), "{pattern}");
        }
    }

    #[test]
    fn robots_are_told_from_browsers() {
        for agent in
            ["GoogleOther", "Mozilla/5.0 (compatible; bingbot/2.0)", "curl/8.5", "Java/17.0", "Mozilla/5.0", ""]
        {
            assert!(is_robot(agent), "{agent}");
        }
        let browsers = [
            "Mozilla/5.0 (X11; Linux x86_64; rv:140.0) Gecko/20100101 Firefox/140.0",
            "Mozilla/5.0 (iPhone; CPU iPhone OS 18_0 like Mac OS X) AppleWebKit/605.1.15 Version/18.0 Safari/604.1",
        ];
        for agent in [browsers, browsers].concat() {
            assert!(!is_robot(agent), "{agent}");
        }
    }
}
