pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a request failed. The client sees each message, but never a cause.
#[derive(Debug)]
pub enum Error {
    BadRequest(String),
    /// Nobody is logged in.
    Unauthorized(String),
    Forbidden(String),
    NotFound(String),
    MethodNotAllowed {
        allow: String,
    },
    Conflict(String),
    PreconditionFailed(String),
    TooLarge(String),
    UnsupportedMediaType(String),
    RangeNotSatisfiable {
        size: u64,
    },
    Unprocessable(String),
    TooManyRequests {
        message: String,
        retry_after: u64,
    },
    Unavailable(String),
    Full(String),
    Internal(anyhow::Error),
}

impl Error {
    pub fn bad_request(message: impl Into<String>) -> Self {
        Self::BadRequest(message.into())
    }

    pub fn unprocessable(message: impl Into<String>) -> Self {
        Self::Unprocessable(message.into())
    }

    pub fn misconfigured(cause: impl std::fmt::Display) -> Self {
        Self::Unavailable(format!("The server's settings are wrong: {cause}"))
    }

    /// For a thing that a body or a parameter names: the endpoint itself was found.
    pub fn missing_as(self, other: fn(String) -> Self) -> Self {
        match self {
            Self::NotFound(message) => other(message),
            unchanged => unchanged,
        }
    }

    /// DSpace's endpoints differ in which of 400 and 422 they give for the same mistake.
    pub fn into_bad_request(self) -> Self {
        if let Self::Unprocessable(message) = self { Self::BadRequest(message) } else { self }
    }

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
