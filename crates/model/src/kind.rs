//! The kinds of object that have a UUID and metadata.

use crate::named_enum;

named_enum! {
    /// Named as in the `type` of a reply.
    #[derive(PartialOrd, Ord)]
    Kind {
        Site = "site",
        Community = "community",
        Collection = "collection",
        Item = "item",
        Template = "itemtemplate",
        Bundle = "bundle",
        Bitstream = "bitstream",
        Person = "eperson",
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

    pub fn from_full_name(name: &str) -> Option<Self> {
        Self::from_name(name.split_once('.')?.1).filter(|kind| kind.full_name() == name)
    }

    pub fn is_container(self) -> bool {
        matches!(self, Self::Community | Self::Collection)
    }
}

named_enum! {
    ItemState { Archived = "archived", Withdrawn = "withdrawn", Draft = "draft", Review = "review" }
}

impl ItemState {
    pub fn is_in_progress(self) -> bool {
        matches!(self, Self::Draft | Self::Review)
    }
}
