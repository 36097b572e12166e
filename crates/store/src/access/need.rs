//! What an actor can want of an object. The predicate says which policies each need takes.

/// What an actor wants of an object.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Need {
    /// To see its record. For a file this is less than `Read`, which gives the bytes.
    View,
    /// To see its record and, for a file, its bytes.
    Read,
    /// To change its metadata or its settings.
    Write,
    /// To put something into it.
    Add,
    /// To take something out of it.
    Remove,
    /// To delete it, with all that is in it.
    Delete,
    /// To manage its policies, roles, versions and identifiers.
    Admin,
    /// ADMIN on what holds it: to move an item, or to dismiss a collection's administrators.
    AdminAbove,
    /// To take an item out of the archive without deleting it.
    Withdraw,
    /// To put a withdrawn item back.
    Reinstate,
    /// To take a file out of its bundle, for another.
    Detach,
}

/// A need that allows a change, as a type. The types are in [`may`].
pub trait Right: Copy {
    /// The need that the permission check asks about.
    const NEED: Need;
}

/// The rights that a [`Proof`](crate::Proof) can name. Reading is not among them, so it is never a ground for a write.
pub mod may {
    macro_rules! rights {
        ($($name:ident),*) => {$(
            #[doc = concat!("The right to do what [`Need::", stringify!($name), "`](crate::Need) describes.")]
            #[derive(Clone, Copy)]
            pub struct $name;

            impl super::Right for $name {
                const NEED: super::Need = super::Need::$name;
            }
        )*};
    }

    rights!(Write, Add, Remove, Delete, Admin, AdminAbove, Withdraw, Reinstate, Detach);
}
