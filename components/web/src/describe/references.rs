//! An item's references in the usual styles, for a reader to copy.

use citation_styles::Reference;
use model::Result;
use serde_json::Value;

use super::work::Work;
use crate::text;

/// A page has each text three times.
const MAX_BYTES: usize = 600;
const MAX_BYTES_OF_NAME: usize = 80;

pub fn of(work: &Work) -> Result<Vec<Reference>> {
    if !work.is_creative() {
        return Ok(Vec::new());
    }
    let mut item = formats::csl::list(work)[0].take();
    if let Some(fields) = item.as_object_mut() {
        fields.retain(|name, _| !["abstract", "keyword"].contains(&name.as_str()));
    }
    shorten(&mut item, MAX_BYTES);
    Ok(citation_styles::references(item)?)
}

fn shorten(value: &mut Value, bytes: usize) {
    match value {
        Value::String(whole) if whole.len() > bytes => *whole = text::cut(whole, bytes),
        Value::Array(names) => names.iter_mut().for_each(|name| shorten(name, MAX_BYTES_OF_NAME)),
        Value::Object(fields) => fields.values_mut().for_each(|field| shorten(field, bytes)),
        _ => {}
    }
}
