//! RIS: a line for each value, such as `TI  - Title`.

mod read;
mod write;

pub(crate) use read::records;
pub use write::record;
