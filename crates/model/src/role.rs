//! The parts that groups have in a community or a collection.

use crate::{Action, Kind};

/// What a group is for in its community or collection.
#[derive(Clone, Copy, PartialEq)]
pub enum Role<'a> {
    /// Its members administer the container.
    Admin,
    /// Its members may deposit.
    Submit,
    /// Its members may read new items.
    ItemRead,
    /// Its members may read new files.
    BitstreamRead,
    /// Its members review, in this role of `config/workflows.toml`.
    Workflow(&'a str),
}

impl Role<'_> {
    /// The end of the group's name, which is also how the role is stored.
    pub fn key(self) -> String {
        match self {
            Self::Admin => "ADMIN".into(),
            Self::Submit => "SUBMIT".into(),
            Self::ItemRead => "ITEM_DEFAULT_READ".into(),
            Self::BitstreamRead => "BITSTREAM_DEFAULT_READ".into(),
            Self::Workflow(role) => format!("WORKFLOW_ROLE_{role}"),
        }
    }

    /// The name that DSpace gives the role's group, such as `COLLECTION_<uuid>_SUBMIT`.
    pub fn group_name(self, kind: Kind, uuid: &str) -> String {
        format!("{}_{uuid}_{}", kind.as_str().to_uppercase(), self.key())
    }

    /// What the group is given on its container.
    pub fn action(self) -> Action {
        match self {
            Self::Admin => Action::Admin,
            Self::Submit | Self::Workflow(_) => Action::Add,
            Self::ItemRead => Action::DefaultItemRead,
            Self::BitstreamRead => Action::DefaultBitstreamRead,
        }
    }

    /// Such a role belongs to whichever group has the policy: at first, to Anonymous.
    pub fn is_default_read(self) -> bool {
        matches!(self, Self::ItemRead | Self::BitstreamRead)
    }
}
