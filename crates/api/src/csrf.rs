//! DSpace's double-submit token: every write must echo the value of a cookie.

use http::{HeaderName, header, request::Parts};
use subtle::ConstantTimeEq;
use uuid::Uuid;

use crate::{Reply, context, header_lists};

const COOKIE: &str = "DSPACE-XSRF-COOKIE";

fn cookies(head: &Parts) -> impl Iterator<Item = &[u8]> {
    let lines = head.headers.get_all(header::COOKIE).into_iter();
    lines.flat_map(|line| header_lists::cookies(line.as_bytes(), COOKIE))
}

fn token_in_query(head: &Parts) -> Option<String> {
    let mut pairs = form_urlencoded::parse(head.uri.query()?.as_bytes());
    pairs.find(|(name, _)| name == "_csrf").map(|(_, token)| token.into_owned())
}

/// Whether the request only reads, or sends the token that its cookie holds.
pub(crate) fn passes(head: &Parts) -> bool {
    if head.method.is_safe() {
        return true;
    }
    let in_header = context::header(head, "x-xsrf-token").map(str::to_owned);
    let Some(sent) = in_header.or_else(|| token_in_query(head)) else { return false };
    cookies(head).any(|token| token.ct_eq(sent.as_bytes()).into())
}

/// Issues a token to a client that has none, or whose token has been in a URL.
pub(crate) fn add_token(head: &Parts, server_url: &str, reply: &mut Reply) {
    if !reply.renews_csrf_token && cookies(head).next().is_some() && token_in_query(head).is_none() {
        return;
    }
    let token = Uuid::new_v4().to_string();
    let path = server_url.splitn(4, '/').nth(3).unwrap_or_default();
    // A UI on another site gets the cookie only with SameSite=None, which browsers take only over HTTPS.
    let same_site = if server_url.starts_with("https:") { "Secure; SameSite=None" } else { "SameSite=Lax" };
    let cookie = format!("{COOKIE}={token}; Path=/{path}; HttpOnly; {same_site}");
    reply.set_header(header::SET_COOKIE, cookie);
    reply.set_header(HeaderName::from_static("dspace-xsrf-token"), token);
}
