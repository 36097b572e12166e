//! Who is asking.

use model::{Error, Result};

use super::proof::Verdict;

/// Who is asking. Only a verified session makes anything but the anonymous actor.
#[derive(Clone, Debug, Default)]
pub struct Actor {
    pub(crate) person: Option<(i64, String)>,
    pub(crate) email: Option<String>,
    pub(super) is_site_admin: bool,
}

impl Actor {
    /// The person whose login or token has been verified. `is_site_admin` is the database's answer about their groups.
    pub(crate) fn verified(id: i64, uuid: String, email: String, is_site_admin: Verdict) -> Self {
        Self { person: Some((id, uuid)), email: Some(email), is_site_admin: is_site_admin.is_permitted() }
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
}
