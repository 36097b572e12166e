//! Turns an error into DSpace's error reply.

use http::{StatusCode, header, request::Parts};
use model::Error;
use platform::{key_value, log, sql};
use serde_json::json;

use crate::{Context, Reply, tokens};

const MAX_MESSAGE_CHARS: usize = 500;

/// Chooses the status and the message for an error, and logs what the operator should know of it.
pub(crate) fn reply(head: &Parts, error: Error) -> Reply {
    let mut extra_header = None;
    let (status, message) = match error {
        Error::BadRequest(message) => (StatusCode::BAD_REQUEST, message),
        Error::Unauthorized(message) => {
            extra_header = Some((header::WWW_AUTHENTICATE, tokens::CHALLENGE.to_owned()));
            (StatusCode::UNAUTHORIZED, message)
        }
        Error::Forbidden(message) => (StatusCode::FORBIDDEN, message),
        Error::NotFound(message) => (StatusCode::NOT_FOUND, message),
        Error::MethodNotAllowed { allow } => {
            extra_header = Some((header::ALLOW, allow));
            (StatusCode::METHOD_NOT_ALLOWED, format!("{} is not supported here", head.method))
        }
        Error::Conflict(message) => (StatusCode::CONFLICT, message),
        Error::PreconditionFailed(message) => (StatusCode::PRECONDITION_FAILED, message),
        Error::TooLarge(message) => (StatusCode::PAYLOAD_TOO_LARGE, message),
        Error::UnsupportedMediaType(message) => (StatusCode::UNSUPPORTED_MEDIA_TYPE, message),
        Error::RangeNotSatisfiable { size } => {
            extra_header = Some((header::CONTENT_RANGE, format!("bytes */{size}")));
            (StatusCode::RANGE_NOT_SATISFIABLE, format!("The range is outside the file's {size} bytes"))
        }
        Error::Unprocessable(message) => (StatusCode::UNPROCESSABLE_ENTITY, message),
        Error::TooManyRequests { message, retry_after } => {
            extra_header = Some((header::RETRY_AFTER, retry_after.to_string()));
            (StatusCode::TOO_MANY_REQUESTS, message)
        }
        Error::Unavailable(message) => (StatusCode::SERVICE_UNAVAILABLE, message),
        Error::Full(message) => (StatusCode::INSUFFICIENT_STORAGE, message),
        Error::Internal(cause) if cause.is::<key_value::Failure>() => {
            log::warn!("{cause:#}");
            (StatusCode::SERVICE_UNAVAILABLE, "The key-value store failed. The server's log has the cause.".into())
        }
        Error::Internal(cause) => match cause.downcast_ref() {
            Some(sql::Error::Busy) => {
                extra_header = Some((header::RETRY_AFTER, "1".into()));
                (StatusCode::SERVICE_UNAVAILABLE, "The database is busy. Try again.".into())
            }
            Some(sql::Error::Full) => {
                log::warn!("{cause:#}");
                (StatusCode::INSUFFICIENT_STORAGE, "The database's disk is full".into())
            }
            Some(sql::Error::TooLong) => {
                (StatusCode::UNPROCESSABLE_ENTITY, "A name or an identifier is too long".into())
            }
            Some(sql::Error::Unavailable(_)) => {
                log::warn!("the database is not available: {cause:#}");
                extra_header = Some((header::RETRY_AFTER, "1".into()));
                (
                    StatusCode::SERVICE_UNAVAILABLE,
                    "The database is not available. The server's log has the cause.".into(),
                )
            }
            _ => {
                log::error!("{} {} failed: {cause:#}", head.method, head.uri.path());
                (StatusCode::INTERNAL_SERVER_ERROR, "The server failed. Its log has the cause.".into())
            }
        },
    };
    if status == StatusCode::SERVICE_UNAVAILABLE {
        log::warn!("{message}");
    }
    let mut reply = refusal(head, status, &message);
    if let Some((name, value)) = extra_header {
        reply.set_header(name, value);
    }
    reply
}

impl Context<'_> {
    /// An error reply with a status that [`Error`] has no variant for, such as tus's 460.
    pub fn refuse(&self, status: StatusCode, message: &str) -> Reply {
        refusal(self.head, status, message)
    }
}

fn refusal(head: &Parts, status: StatusCode, message: &str) -> Reply {
    let message: String = message.chars().take(MAX_MESSAGE_CHARS).collect();
    let body = json!({
        "timestamp": store::now(),
        "status": status.as_u16(),
        "error": status.canonical_reason(),
        "message": message,
        "path": head.uri.path(),
    });
    Reply { refusal: Some(message), ..Reply::json(status, &body) }
}
