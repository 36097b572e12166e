//! Structs whose JSON leaves out what is empty.

/// Whether the value is empty, and so left out. It must be in scope where `sparse!` is used.
pub fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

/// A struct whose keys after the `;` are left out while they are empty. An unknown key is refused, not lost.
#[macro_export]
macro_rules! sparse {
    ($(#[$about:meta])* $name:ident {
        $($(#[$on_needed:meta])* $needed:ident: $needed_type:ty),*;
        $($(#[$on_optional:meta])* $optional:ident: $optional_type:ty,)*
    }) => {
        $(#[$about])*
        #[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
        #[serde(rename_all = "camelCase", deny_unknown_fields)]
        pub struct $name {
            $($(#[$on_needed])* pub $needed: $needed_type,)*
            $(
                $(#[$on_optional])*
                #[serde(default, skip_serializing_if = "is_default")]
                pub $optional: $optional_type,
            )*
        }

        impl $name {
            /// Takes the keys that are required, and leaves the others empty.
            #[allow(clippy::new_without_default, reason = "most have required keys")]
            pub fn new($($needed: $needed_type),*) -> Self {
                Self { $($needed,)* $($optional: Default::default(),)* }
            }
        }
    };
}
