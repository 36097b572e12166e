//! Resource policies as records. What they grant is decided in `access`.

pub(crate) mod inheritance;
mod readers;
mod reading;
pub(crate) mod returning;
mod writing;

pub(crate) use self::writing::insert;
pub use self::{
    reading::{DefaultAccess, Filter, GrantedPolicy, Policy, authorize, default_access, load, page},
    writing::{create, delete, update},
};

#[cfg(test)]
pub(crate) mod testing;
#[cfg(test)]
mod tests;
