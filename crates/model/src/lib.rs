//! Plain types and rules, with no I/O.

pub mod audit;
pub mod config;
pub mod creative_commons;
mod day;
mod error;
pub mod fields;
pub mod ids;
pub mod kind;
pub mod language;
pub mod media;
pub mod metadata;
pub mod metadata_patch;
pub mod paging;
pub mod password;
pub mod patch;
pub mod policy;
pub mod records;
pub mod role;
pub mod scripts;
pub mod search;
pub mod sequence;
pub mod submission;
#[cfg(test)]
mod testing;
pub mod text;
pub mod transfer;
pub mod virtual_metadata;

pub use day::Day;
pub use error::{Error, Result};
pub use kind::Kind;
pub use metadata::Metadata;
pub use policy::Action;
#[doc(hidden)]
pub use sql;

/// Declares an enum whose variants each have one fixed name, on the wire and in the database.
#[macro_export]
macro_rules! named_enum {
    ($(#[$attribute:meta])* $name:ident { $($(#[$on_variant:meta])* $variant:ident = $text:literal),* $(,)? }) => {
        $(#[$attribute])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
        pub enum $name {
            $(
                $(#[$on_variant])*
                #[serde(rename = $text)]
                $variant,
            )*
        }

        impl $name {
            /// Its name on the wire and in the database.
            pub fn as_str(self) -> &'static str {
                match self { $(Self::$variant => $text),* }
            }

            /// Its name as a constant in a statement's text. A partial index is used only for a constant.
            pub fn constant(self) -> $crate::sql::Sql {
                $crate::sql::Sql::constant(self.as_str())
            }

            /// The variant with exactly this name.
            pub fn from_name(text: &str) -> Option<Self> {
                match text { $($text => Some(Self::$variant),)* _ => None }
            }
        }

        impl $crate::sql::ToSql for $name {
            fn to_sql(&self) -> $crate::sql::Value {
                $crate::sql::Value::Text(self.as_str().into())
            }
        }

        impl $crate::sql::FromSql for $name {
            fn from_sql(value: $crate::sql::Value) -> Option<Self> {
                Self::from_name(&<String as $crate::sql::FromSql>::from_sql(value)?)
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.write_str(self.as_str())
            }
        }
    };
}
