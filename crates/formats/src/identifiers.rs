//! The one reader of DOIs, handles, ORCID iDs, ISBNs and ISSNs, bare, with a label or as an address.

use percent_encoding::percent_decode_str;

/// The text after the first of these starts that it has, in any case.
fn after<'a>(text: &'a str, starts: &[&str]) -> Option<&'a str> {
    let has = |start: &&&str| text.get(..start.len()).is_some_and(|own| own.eq_ignore_ascii_case(start));
    starts.iter().find(has).map(|start| &text[start.len()..])
}

/// The text after a label such as `doi:` or `ISBN `, or else all of it.
fn without_label<'a>(text: &'a str, labels: &[&str]) -> &'a str {
    after(text.trim(), labels).map_or(text.trim(), |rest| rest.trim_start_matches([':', ' ']))
}

/// The decoded path of an address at one of these hosts. The scheme may be missing.
fn path_at(text: &str, hosts: &[&str]) -> Option<String> {
    let address = after(text, &["https://", "http://"]).unwrap_or(text);
    let path = after(after(address, &["www.", "dx."]).unwrap_or(address), hosts)?;
    Some(percent_decode_str(path).decode_utf8_lossy().into_owned())
}

/// The DOI that the whole text gives, such as `10.5555/x` for `doi.org/10.5555/x`.
pub fn doi(text: &str) -> Option<String> {
    let text = without_label(text.trim().trim_start_matches('<'), &["info:doi/", "urn:doi:", "doi:", "doi "]);
    let path = path_at(text, &["doi.org/"]);
    let doi = without_label(path.as_deref().unwrap_or(text), &["doi:"]);
    // The end of a sentence, or of brackets around an address.
    let doi = doi.trim_end_matches(['.', ',', ' ']);
    let doi = if doi.contains('<') { doi } else { doi.trim_end_matches('>') };
    let (registrant, suffix) = doi.strip_prefix("10.")?.split_once('/')?;
    let is_registrant = !registrant.is_empty() && registrant.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.');
    (is_registrant && !suffix.is_empty() && !suffix.contains(char::is_whitespace)).then(|| doi.to_owned())
}

/// The address at which a DOI resolves.
pub fn doi_url(doi: &str) -> String {
    format!("https://doi.org/{}", doi.replace('%', "%25").replace('#', "%23").replace('?', "%3F"))
}

/// The handle in `hdl:1/2`, or in its address at the resolver or at a repository. A bare `1/2` could be anything.
pub fn handle(text: &str) -> Option<String> {
    let text = text.trim();
    let at_repository = || Some(after(text, &["https://", "http://"])?.split_once("/handle/")?.1.to_owned());
    let labelled = || after(text, &["hdl:", "info:hdl/"]).map(str::to_owned);
    let handle = path_at(text, &["hdl.handle.net/"]).or_else(labelled).or_else(at_repository)?;
    let handle = handle.split(['?', '#']).next()?.trim_end_matches('/');
    model::text::handle(handle).ok().map(str::to_owned)
}

/// The number in `arXiv:2101.00001` or in its address.
pub fn arxiv(text: &str) -> Option<String> {
    let text = text.trim();
    let number = path_at(text, &["arxiv.org/abs/", "arxiv.org/pdf/"]).or(after(text, &["arxiv:"]).map(Into::into))?;
    let number = number.trim().trim_end_matches(".pdf");
    (number.contains(|c: char| c.is_ascii_digit()) && !number.contains(' ')).then(|| number.to_owned())
}

/// The digits of a number, with a last `X`, if it has nothing else but hyphens and spaces.
fn digits(text: &str) -> Option<String> {
    let is_separator = |c: &char| matches!(c, ' ' | '-' | '\u{2010}'..='\u{2015}');
    let digits: String = text.chars().filter(|c| !is_separator(c)).map(|c| c.to_ascii_uppercase()).collect();
    digits.strip_suffix('X').unwrap_or(&digits).bytes().all(|byte| byte.is_ascii_digit()).then_some(digits)
}

/// An ORCID iD with its hyphens.
pub fn orcid(text: &str) -> Option<String> {
    let text = without_label(text, &["orcid:", "orcid "]);
    let path = path_at(text, &["orcid.org/"]);
    let id = digits(path.as_deref().unwrap_or(text).trim_end_matches('/')).filter(|id| id.len() == 16)?;
    Some([&id[..4], &id[4..8], &id[8..12], &id[12..]].join("-"))
}

/// An ISSN with its hyphen.
pub fn issn(text: &str) -> Option<String> {
    let number =
        digits(without_label(text, &["urn:issn", "issn", "eissn", "e-issn"])).filter(|issn| issn.len() == 8)?;
    Some([&number[..4], &number[4..]].join("-"))
}

/// The 13 digits of an ISBN of either length, if its check digit is right. A note such as "(pbk.)" may follow it.
pub fn isbn(text: &str) -> Option<String> {
    let text = without_label(text, &["urn:isbn", "isbn-13", "isbn-10", "isbn"]);
    let number = digits(text.split('(').next()?)?;
    let values = |number: &str| number.chars().map(|c| c.to_digit(10).unwrap_or(10)).collect::<Vec<_>>();
    let with_check_digit = |start: &str| {
        let sum: u32 = values(start).iter().zip([1, 3].iter().cycle()).map(|(digit, weight)| digit * weight).sum();
        format!("{start}{}", (10 - sum % 10) % 10)
    };
    match number.len() {
        13 if number.starts_with("97") => (with_check_digit(&number[..12]) == number).then_some(number),
        10 => {
            let sum: u32 = values(&number).iter().zip(1..).map(|(digit, weight)| digit * weight).sum();
            sum.is_multiple_of(11).then(|| with_check_digit(&format!("978{}", &number[..9])))
        }
        _ => None,
    }
}

/// The usual form of any of them, but for a handle. Two texts for one thing give the same.
pub fn any(text: &str) -> Option<String> {
    // Eight bare digits are more often a date or a grant's number.
    let labelled_issn = || issn(text).filter(|_| text.trim().starts_with(char::is_alphabetic));
    doi(text).or_else(|| isbn(text)).or_else(|| orcid(text)).or_else(|| arxiv(text)).or_else(labelled_issn)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn assert_all(read: fn(&str) -> Option<String>, expected: Option<&str>, texts: &[&str]) {
        for text in texts {
            assert_eq!(read(text).as_deref(), expected, "{text}");
        }
    }

    #[test]
    fn a_doi_is_read_however_it_is_written() {
        let labelled = ["10.5555/x(1)", "DOI: 10.5555/x(1).", "doi 10.5555/x(1)", "info:doi/10.5555/x(1)"];
        assert_all(doi, Some("10.5555/x(1)"), &labelled);
        let addresses = ["doi.org/10.5555/x", "HTTP://dx.doi.org/10.5555%2Fx", "doi:https://www.doi.org/10.5555/x"];
        assert_all(doi, Some("10.5555/x"), &addresses);
        assert_all(doi, Some("10.5555/a<1>"), &["10.5555/a<1>"]);
        assert_all(doi, None, &["", "10.5555", "10.x/y", "10.5/a b", "https://example.org/10.5555/x", "é"]);
    }

    #[test]
    fn a_handle_needs_a_label_or_an_address() {
        assert_all(handle, Some("1/2"), &["hdl:1/2", "https://hdl.handle.net/1/2", "http://a.example/x/handle/1/2?a"]);
        assert_all(handle, None, &["1/2", "hdl:1"]);
    }

    #[test]
    fn both_lengths_of_an_isbn_give_one_number() {
        let forms = ["978-3-16-148410-0", "ISBN 978 3 16 148410 0 (pbk.)", "3-16-148410-x", "urn:isbn:316148410X"];
        assert_all(isbn, Some("9783161484100"), &forms);
        assert_all(isbn, None, &["978-3-16-148410-1", "3161484101", "", "97831614841X0"]);
    }

    #[test]
    fn other_numbers_get_their_hyphens() {
        assert_all(any, Some("0000-0002-1825-009X"), &["orcid.org/0000-0002-1825-009x", "ORCID: 000000021825009X"]);
        assert_all(any, Some("1234-5679"), &["ISSN 12345679", "eISSN: 1234–5679"]);
        assert_all(any, Some("2101.00001"), &["arXiv:2101.00001", "https://arxiv.org/pdf/2101.00001.pdf"]);
        assert_all(any, None, &["20210305", "virtual::1", "bees"]);
    }
}
