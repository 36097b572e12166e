//! A relationship and its two ends.

use model::{
    config::entities::{RelationshipType, Role},
    ids::{ObjectId, RelationshipId, RelationshipTypeId},
};
use sql::{FromSql, Literal, ToSql, Value, literal};

/// Each end `e` with its `twin`, the other end of its relationship.
pub(crate) const ENDS: Literal = literal!(
    "relationship_ends e
     CROSS JOIN relationship_ends twin ON twin.relationship_id = e.relationship_id AND twin.is_left = 1 - e.is_left"
);

/// One of the two sides of a relationship. The column `is_left` holds it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Side {
    /// The side that `config/entities.toml` calls `left`, such as the publication's.
    Left,
    /// The side that it calls `right`, such as the author's.
    Right,
}

impl Side {
    /// The order of every pair that has something for each side.
    pub(crate) const BOTH: [Self; 2] = [Self::Left, Self::Right];

    pub(crate) fn from_is_left(is_left: bool) -> Self {
        if is_left { Self::Left } else { Self::Right }
    }

    pub(crate) fn opposite(self) -> Self {
        match self {
            Self::Left => Self::Right,
            Self::Right => Self::Left,
        }
    }

    /// This side's part of a pair.
    pub(crate) fn of<T>(self, [left, right]: [T; 2]) -> T {
        match self {
            Self::Left => left,
            Self::Right => right,
        }
    }

    /// What a type of relationship asks of the item on this side.
    pub(crate) fn role_in(self, kind: &RelationshipType) -> &Role {
        self.of(kind.roles())
    }
}

impl ToSql for Side {
    fn to_sql(&self) -> Value {
        (*self == Self::Left).to_sql()
    }
}

impl FromSql for Side {
    fn from_sql(value: Value) -> Option<Self> {
        bool::from_sql(value).map(Self::from_is_left)
    }
}

/// A link between two items, such as a publication and its author.
#[derive(Clone)]
pub struct Relationship {
    /// Its number, which also marks the virtual values that it gives.
    pub id: RelationshipId,
    /// Its type in `config/entities.toml`.
    pub type_id: RelationshipTypeId,
    /// Grows with each change.
    pub revision: i64,
    /// The left and the right.
    pub ends: [End; 2],
}

/// A relationship as one of its items has it.
#[derive(Clone)]
pub struct End {
    pub(super) relationship: RelationshipId,
    pub(super) side: Side,
    pub(super) item_id: ObjectId,
    /// The UUID of the item at this end.
    pub item_uuid: String,
    /// What this item calls the other, such as `isAuthorOfPublication`.
    pub(super) label: String,
    /// Its place among the item's relationships of the same label, from 0.
    pub place: u64,
    /// An item does not show the versions of the other that are not current.
    pub(super) is_shown: bool,
    /// The name variant that this item gives the other.
    pub other_name: Option<String>,
}

impl Relationship {
    pub(super) fn end(&self, side: Side) -> &End {
        side.of(self.ends.each_ref())
    }

    /// The end that the item is at.
    pub(super) fn own_end(&self, item: ObjectId) -> &End {
        let is_left = self.end(Side::Left).item_id == item;
        self.end(Side::from_is_left(is_left))
    }

    /// The end that the item is not at.
    pub(super) fn far_end(&self, item: ObjectId) -> &End {
        self.end(self.own_end(item).side.opposite())
    }
}
