//! What the JSON formats share.

use serde_json::Value;

/// The object without its members that are null, an empty text or an empty list.
pub fn pruned(mut object: Value) -> Value {
    if let Some(members) = object.as_object_mut() {
        members.retain(|_, value| !(value.is_null() || *value == "" || value.as_array().is_some_and(Vec::is_empty)));
    }
    object
}
