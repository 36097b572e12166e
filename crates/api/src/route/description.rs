//! What a route says about itself for the OpenAPI document. The names that it uses are in `declarations/openapi`.

use serde::Serialize;

use super::Route;

/// The part of a route that `make generate` reads.
#[derive(Clone, Copy, Serialize)]
pub(super) struct Description {
    #[serde(skip_serializing_if = "Option::is_none")]
    summary: Option<&'static str>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    required: &'static [&'static str],
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    optional: &'static [&'static str],
    #[serde(skip_serializing_if = "Option::is_none")]
    body: Option<&'static str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    reply: Option<Success>,
}

/// What a route answers when it succeeds. The method that sets each variant explains it.
#[derive(Clone, Copy, Serialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
enum Success {
    One { schema: &'static str },
    OneOrNothing { schema: &'static str },
    Created { schema: &'static str },
    Page { key: &'static str, schema: &'static str },
    Json { schema: &'static str },
    Nothing,
    Named { name: &'static str },
    ForBrowsers,
}

impl Description {
    pub(super) const EMPTY: Self = Self { summary: None, required: &[], optional: &[], body: None, reply: None };
}

impl Route {
    /// Only a native test reads a description, so a component is built without the texts.
    const fn described(self, description: Description) -> Self {
        if cfg!(target_family = "wasm") { self } else { Self { description, ..self } }
    }

    const fn replying(self, reply: Success) -> Self {
        self.described(Description { reply: Some(reply), ..self.description })
    }

    /// Says what the route does, in a few words and with no full stop. Every route of the API needs this.
    pub const fn about(self, summary: &'static str) -> Self {
        self.described(Description { summary: Some(summary), ..self.description })
    }

    /// Names the parameters and headers that a request must have, from `parameters.yaml`.
    pub const fn requires(self, required: &'static [&'static str]) -> Self {
        self.described(Description { required, ..self.description })
    }

    /// Names the parameters and headers that a request may have, from `parameters.yaml`.
    ///
    /// A GET need not name `page`, `size`, `sort` or `embed` where its reply implies them.
    pub const fn takes(self, optional: &'static [&'static str]) -> Self {
        self.described(Description { optional, ..self.description })
    }

    /// Names the request's body, from `bodies.yaml`.
    pub const fn body(self, name: &'static str) -> Self {
        self.described(Description { body: Some(name), ..self.description })
    }

    /// The reply is 200, with one resource of this schema in HAL.
    pub const fn gives(self, schema: &'static str) -> Self {
        self.replying(Success::One { schema })
    }

    /// The reply is as for [`Self::gives`], or 204 if there is no such resource.
    pub const fn gives_or_nothing(self, schema: &'static str) -> Self {
        self.replying(Success::OneOrNothing { schema })
    }

    /// The reply is 201, with the new resource in HAL.
    pub const fn creates(self, schema: &'static str) -> Self {
        self.replying(Success::Created { schema })
    }

    /// The reply is 200, with a page that has resources of this schema under `key` in `_embedded`.
    pub const fn gives_page(self, key: &'static str, schema: &'static str) -> Self {
        self.replying(Success::Page { key, schema })
    }

    /// The reply is 200, with plain JSON of this schema.
    pub const fn gives_json(self, schema: &'static str) -> Self {
        self.replying(Success::Json { schema })
    }

    /// The reply is 204, with no body.
    pub const fn gives_nothing(self) -> Self {
        self.replying(Success::Nothing)
    }

    /// The reply is none of the usual ones, and has this name in `responses.yaml`.
    pub const fn responds(self, name: &'static str) -> Self {
        self.replying(Success::Named { name })
    }

    /// The route is a public page or serves one, so the OpenAPI document leaves it out.
    pub const fn for_browsers(self) -> Self {
        self.replying(Success::ForBrowsers)
    }
}
