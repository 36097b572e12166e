//! Links between objects, followed for many sources in one statement.
//!
//! In each relation's SQL, `s.value` is the source's id and `o` the target.

mod to_many;
mod to_one;

pub(crate) use self::to_one::MAIN_FILE;
pub use self::{
    to_many::{
        BITSTREAMS, BUNDLES, COLLECTIONS, GROUPS_OF_PERSON, MAPPED_COLLECTIONS, MAPPED_ITEMS, PEOPLE_IN_GROUP,
        SUBCOMMUNITIES, SUBGROUPS, ToMany, page_each,
    },
    to_one::{
        LOGO, PRIMARY_BITSTREAM, SUBMITTER, TEMPLATE, THUMBNAIL_OF_FILE, THUMBNAIL_OF_ITEM, Target, ToOne, itself,
        one_each, one_each_in_list, parent,
    },
};
