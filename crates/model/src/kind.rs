//! The kinds of object that have a UUID and metadata.

use crate::named_enum;

named_enum! {
    /// Named as in the `type` of a reply.
    #[derive(PartialOrd, Ord)]
    Kind {
        /// The repository itself.
        Site = "site",
        /// Holds collections and other communities.
        Community = "community",
        /// Holds items.
        Collection = "collection",
        /// A work, or an entity such as an author.
        Item = "item",
        /// The metadata that a collection's new items start with.
        Template = "itemtemplate",
        /// A named set of an item's files.
        Bundle = "bundle",
        /// A file.
        Bitstream = "bitstream",
        /// An account.
        Person = "eperson",
        /// A set of people and other groups.
        Group = "group",
    }
}

impl Kind {
    /// The path of the kind's endpoint, below `/api`.
    pub fn endpoint(self) -> &'static str {
        match self {
            Self::Site => "core/sites",
            Self::Community => "core/communities",
            Self::Collection => "core/collections",
            Self::Item => "core/items",
            Self::Template => "core/itemtemplates",
            Self::Bundle => "core/bundles",
            Self::Bitstream => "core/bitstreams",
            Self::Person => "eperson/epersons",
            Self::Group => "eperson/groups",
        }
    }

    /// The name with its endpoint's family, such as `core.item`.
    pub fn full_name(self) -> String {
        format!("{}.{self}", self.endpoint().split('/').next().unwrap_or_default())
    }

    /// The kind that has exactly this `full_name`.
    pub fn from_full_name(name: &str) -> Option<Self> {
        let (_, short_name) = name.split_once('.')?;
        let kind = Self::from_name(short_name)?;
        (kind.full_name() == name).then_some(kind)
    }

    /// Whether it is a community or a collection.
    pub fn is_container(self) -> bool {
        matches!(self, Self::Community | Self::Collection)
    }
}

named_enum! {
    /// Where an item is in its life.
    ItemState {
        /// It is in the repository.
        Archived = "archived",
        /// It was archived, and has been taken from view.
        Withdrawn = "withdrawn",
        /// Its depositor is still working on it.
        Draft = "draft",
        /// It is deposited, and waits for reviewers.
        Review = "review",
    }
}

impl ItemState {
    /// Whether it has yet to be archived.
    pub fn is_in_progress(self) -> bool {
        matches!(self, Self::Draft | Self::Review)
    }
}
