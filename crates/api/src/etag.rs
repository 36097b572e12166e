//! Conditional requests.
//!
//! A record's ETag is `"<revision>-<hash of the body>"`. `If-None-Match` compares all of it.
//! `If-Match` compares the revision, so a tag from any view of the record guards a write.

use http::{StatusCode, header, request::Parts};
use model::{Error, Result};

pub use crate::header_lists::is_listed;
use crate::{Context, Reply, context, header_lists::names_revision, reply::Body};

/// Fails with 412 if the request has an `If-Match` for another revision of the record.
///
/// Call it inside the transaction that changes the record.
pub fn require_match(cx: &Context, revision: i64) -> Result<()> {
    let Some(list) = cx.head.headers.get(header::IF_MATCH) else { return Ok(()) };
    // A header that is not ASCII names no revision.
    if list.to_str().is_ok_and(|list| names_revision(list, revision)) {
        return Ok(());
    }
    Err(Error::PreconditionFailed("The record has changed since the ETag in If-Match was given".into()))
}

/// Tags a successful reply, and empties it if the client already has it.
pub(crate) fn apply(head: &Parts, reply: &mut Reply) {
    let Body::Whole(body) = &reply.body else {
        // A streamed record has no hash. Its tag serves `If-Match`, and never gives a 304.
        if let Some(revision) = reply.revision {
            reply.set_header(header::ETAG, format!("W/\"{revision}-streamed\""));
        }
        return;
    };
    if !reply.status.is_success() || body.is_empty() {
        return;
    }
    let hash = xxhash_rust::xxh3::xxh3_64(body);
    let etag = match reply.revision {
        Some(revision) => format!("\"{revision}-{hash:016x}\""),
        None => format!("\"{hash:016x}\""),
    };
    if head.method.is_safe() && context::header(head, header::IF_NONE_MATCH).is_some_and(|list| is_listed(list, &etag))
    {
        reply.status = StatusCode::NOT_MODIFIED;
    }
    reply.set_header(header::ETAG, etag);
}

#[cfg(test)]
mod tests {
    use http::Method;

    use super::*;

    fn tagged(method: Method, if_none_match: &str, body: &str) -> Reply {
        let request = http::Request::builder().method(method).header(header::IF_NONE_MATCH, if_none_match);
        let mut reply = Reply { revision: Some(7), ..Reply::hal(body.into()) };
        apply(&request.body(()).unwrap().into_parts().0, &mut reply);
        reply
    }

    #[test]
    fn if_none_match_compares_whole_tags() {
        assert!(is_listed(r#""1-aa", W/"2-bb""#, r#""2-bb""#));
        assert!(is_listed("*", r#""2-bb""#));
        assert!(!is_listed(r#""2-cc""#, r#""2-bb""#));
    }

    #[test]
    fn if_match_compares_only_the_revision() {
        for list in [r#""7-aa""#, r#""6-aa", W/"7-bb""#, "*"] {
            assert!(names_revision(list, 7), "{list}");
        }
        for list in [r#""17-aa""#, r#""70-aa""#, r#""7""#, ""] {
            assert!(!names_revision(list, 7), "{list}");
        }
    }

    #[test]
    fn only_a_read_of_the_same_body_is_not_modified() {
        let first = tagged(Method::GET, "", "{}");
        let etag = first.headers[header::ETAG].to_str().unwrap();
        assert!(names_revision(etag, 7));
        assert_eq!(tagged(Method::GET, etag, "{}").status, StatusCode::NOT_MODIFIED);
        assert_eq!(tagged(Method::GET, etag, "[]").status, StatusCode::OK);
        assert_eq!(tagged(Method::PUT, etag, "{}").status, StatusCode::OK);
    }
}
