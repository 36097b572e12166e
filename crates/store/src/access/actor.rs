//! Who is asking.

use model::{Error, Result, ids::ObjectId};

use super::verdict::Verdict;

/// Who is asking. Only a verified session makes anything but the anonymous actor.
#[derive(Clone, Debug, Default)]
pub struct Actor {
    pub(super) person: Option<Person>,
    pub(crate) email: Option<String>,
    pub(super) is_site_admin: bool,
    /// The number of the login that the request came with, if it came with one.
    pub(crate) login_number: Option<u64>,
}

#[derive(Clone, Debug)]
pub(super) struct Person {
    id: ObjectId,
    uuid: String,
}

impl Actor {
    /// The person whose login or token has been verified. `is_site_admin` is the database's answer about their groups.
    pub(crate) fn verified(id: ObjectId, uuid: String, email: String, is_site_admin: Verdict) -> Self {
        Self {
            person: Some(Person { id, uuid }),
            email: Some(email),
            is_site_admin: is_site_admin.is_permitted(),
            login_number: None,
        }
    }

    /// The id of the person who is logged in. A visitor has none, and nor has a job.
    pub fn id(&self) -> Option<ObjectId> {
        self.person.as_ref().map(|person| person.id)
    }

    /// The UUID of the person who is logged in.
    pub fn uuid(&self) -> Option<&str> {
        self.person.as_ref().map(|person| person.uuid.as_str())
    }

    /// Whether this is the address of the person who is logged in.
    pub fn has_email(&self, email: &str) -> bool {
        self.email.as_deref() == Some(email)
    }

    /// Whether the actor is in the group Administrator, however deeply, and so may do everything.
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

    /// The id of the person who is logged in, or else 401.
    pub fn require_login(&self) -> Result<ObjectId> {
        self.id().ok_or_else(|| self.refusal())
    }
}
