//! Headers, query strings, the arguments and resumption tokens of OAI-PMH, days, and short names.

use base64::{Engine, prelude::BASE64_URL_SAFE_NO_PAD};
use chrono::NaiveDateTime;
use http::HeaderValue;
use model::{Day, Kind, creative_commons::Licence, text, transfer};

use crate::{
    private::{clients::Proxies, embeds::Embeds, header_lists, oai, tus},
    survives, unless_refused,
};

pub fn feed(input: &[u8]) {
    let text = String::from_utf8_lossy(input);
    download(&text);
    short_texts(&text);
    if let Ok(value) = HeaderValue::from_bytes(input) {
        headers(&text, value);
    }

    let query: Vec<_> = form_urlencoded::parse(input).into_owned().collect();
    if let Some(embeds) = unless_refused(Embeds::parse(&query)) {
        assert!(embeds.below("bundles").is_none_or(|below| (1..=model::paging::MAX_SIZE).contains(&below.size())));
    }
    harvest(&query);

    // The fuzzer would seldom find JSON through Base64 by itself.
    let token = BASE64_URL_SAFE_NO_PAD.encode(input);
    harvest(&[("verb".into(), "ListRecords".into()), ("resumptionToken".into(), token)]);
}

fn download(text: &str) {
    for size in [0, 1, 1000, u64::MAX] {
        if let Some(Some(range)) = unless_refused(transfer::requested_range(text, size)) {
            assert!(range.start < range.end && range.end <= size);
        }
    }
    assert!(transfer::content_disposition(text, true).bytes().all(|byte| (b' '..=b'~').contains(&byte)));
}

fn short_texts(text: &str) {
    if let Some(day) = unless_refused(Day::parse(text)) {
        // The database compares days as text.
        assert_eq!(day.to_string().len(), 10);
        assert_eq!(Day::parse(&day.to_string()).unwrap(), day);
    }
    if let Some(address) = unless_refused(text::mailbox(Some(text))) {
        assert!(!address.contains(['\r', '\n', ',', ' ']));
    }
    if let Some(licence) = unless_refused(Licence::at(text)) {
        roxmltree::Document::parse(&licence.rdf()).unwrap();
    }
    unless_refused(text::handle(text));
    unless_refused(text::field_part("element", Some(text), 64));
    survives((Kind::from_full_name(text), formats::text::last_segment(text), formats::identifiers::doi(text)));
}

fn headers(text: &str, value: HeaderValue) {
    survives((header_lists::is_listed(text, "\"7-aa\""), header_lists::names_revision(text, 7)));
    assert!(header_lists::cookies(value.as_bytes(), "a").all(|cookie| !cookie.contains(&b';')));

    if let Some(described) = unless_refused(tus::parse_metadata(text)) {
        assert!(!described.name.is_empty() && !described.name.contains(['/', '\\', '\0', '\n']));
    }
    unless_refused(tus::parse_checksum(text));

    // Whatever a client writes in the header, the address that the proxy adds after it is the one that counts.
    let forwarded = HeaderValue::from_bytes(&[value.as_bytes(), b", 192.0.2.7"].concat()).unwrap();
    let request =
        http::Request::builder().header("x-forwarded-for", forwarded).header("spin-client-addr", "10.0.0.1:1");
    let (head, ()) = request.body(()).unwrap().into_parts();
    assert_eq!(Proxies::Counted(1).client(&head), Some([192, 0, 2, 7].into()));
    survives(Proxies::Counted(2).client(&head));
}

fn harvest(arguments: &[(String, String)]) {
    let Ok(request) = oai::Request::read(arguments) else { return };
    // The database compares instants as text, so each must be in the one form that sorts.
    for instant in [&request.from, &request.until].into_iter().flatten() {
        let form = "%Y-%m-%dT%H:%M:%SZ";
        assert_eq!(&NaiveDateTime::parse_from_str(instant, form).unwrap().format(form).to_string(), instant);
    }
    // A token that the server gives is one that it takes.
    if let Some(position) = request.position {
        let token = request.token(position).unwrap();
        let arguments = [("verb".into(), request.verb.to_string()), ("resumptionToken".into(), token)];
        assert!(oai::Request::read(&arguments).is_ok());
    }
}
