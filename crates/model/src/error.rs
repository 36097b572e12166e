//! The one error type of requests.

/// A result whose error is a request's, unless another is named.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a request failed. The client sees each message, but never a cause.
#[derive(Debug)]
pub enum Error {
    /// 400: the request cannot be read.
    BadRequest(String),
    /// 401: nobody is logged in.
    Unauthorized(String),
    /// 403: the person who is logged in may not do this.
    Forbidden(String),
    /// 404: the path names nothing.
    NotFound(String),
    /// 405: the path is known, but not with this method.
    MethodNotAllowed {
        /// The methods that it has, for the `Allow` header.
        allow: String,
    },
    /// 409: the request clashes with what is stored.
    Conflict(String),
    /// 412: a condition of the request does not hold.
    PreconditionFailed(String),
    /// 413: the body is past a limit.
    TooLarge(String),
    /// 415: the endpoint does not take a body of this type.
    UnsupportedMediaType(String),
    /// 416: the range lies outside the file.
    RangeNotSatisfiable {
        /// The file's size in bytes.
        size: u64,
    },
    /// 422: the request can be read, but breaks a rule.
    Unprocessable(String),
    /// 429: the client must slow down.
    TooManyRequests {
        /// Which limit it reached.
        message: String,
        /// How many seconds it should wait.
        retry_after: u64,
    },
    /// 503: the server cannot do this for now.
    Unavailable(String),
    /// 507: there is no room left to store anything.
    Full(String),
    /// 500: a fault of the server. The cause goes to the log alone.
    Internal(anyhow::Error),
}

impl Error {
    /// A 400 with this message.
    pub fn bad_request(message: impl Into<String>) -> Self {
        Self::BadRequest(message.into())
    }

    /// A 422 with this message.
    pub fn unprocessable(message: impl Into<String>) -> Self {
        Self::Unprocessable(message.into())
    }

    /// A 503 for a mistake in the site's variables or files.
    pub fn misconfigured(cause: impl std::fmt::Display) -> Self {
        Self::Unavailable(format!("The server's settings are wrong: {cause}"))
    }

    /// Turns a 404 into another error. It is for a thing that a body or a parameter names, as the endpoint was found.
    pub fn missing_as(self, other: fn(String) -> Self) -> Self {
        match self {
            Self::NotFound(message) => other(message),
            unchanged => unchanged,
        }
    }

    /// Turns a 422 into a 400. DSpace's endpoints differ in which they give for the same mistake.
    pub fn into_bad_request(self) -> Self {
        if let Self::Unprocessable(message) = self { Self::BadRequest(message) } else { self }
    }

    /// Turns a 400 into a 422.
    pub fn into_unprocessable(self) -> Self {
        if let Self::BadRequest(message) = self { Self::Unprocessable(message) } else { self }
    }

    /// The message, if the fault is in what was sent. Other errors pass on.
    pub fn into_cause(self) -> Result<String> {
        match self {
            Self::BadRequest(cause) | Self::NotFound(cause) | Self::TooLarge(cause) | Self::Unprocessable(cause) => {
                Ok(cause)
            }
            other => Err(other),
        }
    }

    /// A 404 that says "There is no `what` `id`".
    pub fn not_found(what: impl std::fmt::Display, id: impl std::fmt::Display) -> Self {
        Self::NotFound(format!("There is no {what} {id}"))
    }
}

impl<E: Into<anyhow::Error>> From<E> for Error {
    fn from(cause: E) -> Self {
        Self::Internal(cause.into())
    }
}

/// With the cause, so for the log and for administrators.
impl std::fmt::Display for Error {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Internal(cause) => write!(f, "{cause:#}"),
            Self::BadRequest(message)
            | Self::NotFound(message)
            | Self::TooLarge(message)
            | Self::Unprocessable(message)
            | Self::Full(message)
            | Self::Unavailable(message) => f.write_str(message),
            other => write!(f, "{other:?}"),
        }
    }
}
