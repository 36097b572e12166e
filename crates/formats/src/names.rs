//! The one reader of authors' names. It takes a name apart only where a comma says how.

use model::language::folding::folded;

/// Words that no person has in their name, without case and accents.
const WORDS_OF_ORGANISATIONS: &str = "\
    academy agency association bank bureau center centre college commission committee company consortium corp \
    corporation council department dept faculty federation foundation gmbh government group hospital inc institute \
    institution laboratory library llc ltd ministry museum nations network office organisation organization plc press \
    programme project research school service services society survey team union univ university collaboration \
    asociacion associacao biblioteca centro comision conseil consejo departamento facultad faculdade fundacao \
    fundacion gesellschaft hochschule institut instituto istituto ministere ministerio ministerium societe \
    universidad universidade universita universitas universitat universite universiteit universitesi universitet \
    uniwersytet институт університет университет";
const SUFFIXES: [&str; 6] = ["jr", "sr", "ii", "iii", "iv", "junior"];

/// What a name stands for.
#[derive(Debug, PartialEq)]
pub enum Name<'a> {
    /// A person, written as "Family, Given".
    Person {
        /// What the person is listed by.
        family: &'a str,
        /// Their other names, or initials.
        given: &'a str,
        /// Such as "Jr.". It is mostly empty.
        suffix: &'a str,
    },
    /// A name with a word such as "University" in it.
    Organisation,
    /// Any other name. "Ada Lovelace" and "Bee Watch" look alike, so it stays whole.
    Unknown,
}

/// Reads a name of one line. A catalogue's years of life and note in brackets are no part of it.
pub fn read(name: &str) -> Name<'_> {
    let mut parts: Vec<_> = name.split(',').map(str::trim).filter(|part| !part.is_empty()).collect();
    // One such word before the comma can be a family's name, as in "Bank, Anna".
    let is_family_name = |place: usize, part: &str| place == 0 && parts.len() > 1 && !part.contains(' ');
    if parts.iter().enumerate().any(|(place, part)| !is_family_name(place, part) && names_an_organisation(part)) {
        return Name::Organisation;
    }
    parts.retain(|part| !part.contains(|c: char| c.is_ascii_digit()) || part.contains('('));
    let (family, given, suffix) = match parts[..] {
        [family, given] => (family, given, ""),
        [family, given, suffix] | [family, suffix, given] if is_suffix(suffix) => (family, given, suffix),
        _ => return Name::Unknown,
    };
    match given.split('(').next().unwrap_or_default().trim() {
        given if given.is_empty() || is_suffix(given) => Name::Unknown,
        given => Name::Person { family, given, suffix },
    }
}

fn names_an_organisation(part: &str) -> bool {
    let part = folded(part);
    let mut words = part.split(|c: char| !c.is_alphabetic());
    words.any(|word| WORDS_OF_ORGANISATIONS.split(' ').any(|known| known == word))
}

fn is_suffix(part: &str) -> bool {
    SUFFIXES.iter().any(|suffix| suffix.eq_ignore_ascii_case(part.trim_end_matches('.')))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_comma_parts_a_persons_name() {
        let cases = [
            ("de la Cruz, Ana María", "de la Cruz", "Ana María", ""),
            ("King, Ada, Jr.", "King", "Ada", "Jr."),
            ("King, III, Ada", "King", "Ada", "III"),
            ("Sample, A. B. (Ada Bo), 1815-1852", "Sample", "A. B.", ""),
            ("Bank, Anna", "Bank", "Anna", ""),
        ];
        for (name, family, given, suffix) in cases {
            assert_eq!(read(name), Name::Person { family, given, suffix });
        }
    }

    #[test]
    fn other_names_stay_whole() {
        for name in ["World Bee Council", "University of Examples, North", "Hive, Inc.", "Université d'Exemple"] {
            assert_eq!(read(name), Name::Organisation, "{name}");
        }
        for name in ["Ada Lovelace", "王小明", "Plato,", "Ada King, Jr.", "Ant, Bee, Cat", ""] {
            assert_eq!(read(name), Name::Unknown, "{name}");
        }
    }
}
