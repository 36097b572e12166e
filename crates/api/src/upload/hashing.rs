//! Keeps the state of a checksum between requests.

use md5::digest::common::hazmat::{SerializableState, SerializedState};
use model::Result;

/// The state as text.
pub fn save(hasher: &impl SerializableState) -> String {
    hex::encode(hasher.serialize())
}

/// The hasher that [`save`] gave this text for.
pub fn restore<H: SerializableState>(text: &str) -> Result<H> {
    Ok(H::deserialize(&SerializedState::<H>::try_from(&hex::decode(text)?[..])?)?)
}
