//! Reads the keys that DSpace always sends. A default in their place could open what is restricted.

use anyhow::{Context, Result};
use serde_json::Value;

/// A key that is true or false.
pub fn flag(resource: &Value, key: &str) -> Result<bool> {
    read(resource, key, "true or false", Value::as_bool)
}

/// A key that is a whole number, and not negative.
pub fn number(resource: &Value, key: &str) -> Result<u64> {
    read(resource, key, "a whole number", Value::as_u64)
}

/// Checks a policy's action and dates. Without its start date, an embargo would become open access.
pub fn policy_terms(policy: &Value) -> Result<()> {
    read(policy, "action", "a text", Value::as_str)?;
    for key in ["startDate", "endDate"] {
        read(policy, key, "a date or null", |date| (date.is_string() || date.is_null()).then_some(()))?;
    }
    Ok(())
}

fn read<'a, T>(resource: &'a Value, key: &str, expected: &str, convert: impl Fn(&'a Value) -> Option<T>) -> Result<T> {
    resource.get(key).and_then(convert).with_context(|| {
        let kind = resource["type"].as_str().unwrap_or("object");
        let id = resource.get("uuid").unwrap_or(&resource["id"]);
        format!("the key `{key}` of the source's {kind} {id} is missing, or is not {expected}")
    })
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    fn message<T>(outcome: Result<T>) -> String {
        outcome.err().map(|error| error.to_string()).unwrap_or_default()
    }

    #[test]
    fn a_missing_or_mistyped_key_is_named_with_its_object() {
        let item = json!({"type": "item", "uuid": "a1", "withdrawn": "true", "inArchive": false, "sizeBytes": -1});
        assert!(matches!(flag(&item, "inArchive"), Ok(false)));
        for key in ["withdrawn", "discoverable"] {
            let expected = format!("the key `{key}` of the source's item \"a1\" is missing, or is not true or false");
            assert_eq!(message(flag(&item, key)), expected);
        }
        assert!(message(number(&item, "sizeBytes")).contains("`sizeBytes`"));
    }

    #[test]
    fn the_dates_of_a_policy_may_be_null_but_not_missing() {
        let embargo = json!({"action": "READ", "startDate": "2099-01-01", "endDate": null});
        assert!(policy_terms(&embargo).is_ok());
        let undated = json!({"type": "resourcepolicy", "id": 7, "action": "READ", "endDate": null});
        assert!(message(policy_terms(&undated)).contains("`startDate` of the source's resourcepolicy 7"));
    }
}
