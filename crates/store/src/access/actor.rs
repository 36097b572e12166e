//! Who is asking, and the proofs of permission that writes require.

use std::ops::Deref;

use model::{Error, Result};
use sha2::{Digest, Sha256};

use crate::Object;

/// Who is asking. Only a verified session makes anything but the anonymous actor.
#[derive(Clone, Debug, Default)]
pub struct Actor {
    pub(crate) person: Option<(i64, String)>,
    pub(crate) email: Option<String>,
    pub(crate) is_site_admin: bool,
}

impl Actor {
    /// Carrel itself, at work on a job.
    pub(crate) fn system() -> Self {
        Self { is_site_admin: true, ..Self::default() }
    }

    pub fn id(&self) -> Option<i64> {
        self.person.as_ref().map(|(id, _)| *id)
    }

    pub fn uuid(&self) -> Option<&str> {
        self.person.as_ref().map(|(_, uuid)| uuid.as_str())
    }

    pub fn is_site_admin(&self) -> bool {
        self.is_site_admin
    }

    /// The one place that chooses between 401 and 403.
    pub fn refusal(&self) -> Error {
        match self.person {
            Some(_) => Error::Forbidden("Access is denied".into()),
            None => Error::Unauthorized("Authentication is required".into()),
        }
    }

    pub fn require_login(&self) -> Result<i64> {
        self.id().ok_or_else(|| self.refusal())
    }

    pub fn require_site_admin(&self) -> Result<SiteAdmin> {
        if self.is_site_admin { Ok(SiteAdmin(())) } else { Err(self.refusal()) }
    }
}

/// Proof that the actor is a site administrator, for writes that have no object to check.
#[derive(Clone, Copy)]
pub struct SiteAdmin(pub(crate) ());

impl SiteAdmin {
    /// For whoever knows the secret that the server's operator has set.
    pub fn by_secret(secret: &str, sent: &str) -> Option<Self> {
        (Sha256::digest(secret) == Sha256::digest(sent)).then_some(Self(()))
    }
}

/// An object loaded in this transaction with a permission check. Writes accept nothing else.
pub struct Granted(pub(crate) Object);

impl Deref for Granted {
    type Target = Object;

    fn deref(&self) -> &Object {
        &self.0
    }
}
