//! Conversions between a statement's values and those of Spin's PostgreSQL interface.

use std::borrow::Cow;

use ::sql::Value;

use crate::{
    bindings::spin::postgres::postgres::{DbValue, ParameterValue},
    sql::{Error, Failure},
};

/// PostgreSQL holds no NUL, neither in text nor escaped in JSON. The replacement character takes its place.
pub fn without_nul(value: &Value) -> Cow<'_, Value> {
    let Value::Text(text) = value else { return Cow::Borrowed(value) };
    let has_escaped_nul = text.starts_with(['[', '{']) && text.contains("\\u0000");
    if !has_escaped_nul && !text.contains('\0') {
        return Cow::Borrowed(value);
    }
    let mut text = text.replace('\0', "\u{fffd}");
    if has_escaped_nul {
        // After an escaped backslash, `u0000` is plain text.
        let parts: Vec<String> = text.split("\\\\").map(|part| part.replace("\\u0000", "\u{fffd}")).collect();
        text = parts.join("\\\\");
    }
    Cow::Owned(Value::Text(text))
}

pub fn to_host(value: &Value) -> ParameterValue<'_> {
    match value {
        Value::Integer(number) => ParameterValue::Int64(*number),
        Value::Real(number) => ParameterValue::Floating64(*number),
        Value::Text(text) => ParameterValue::Str(text),
        Value::Blob(bytes) => ParameterValue::Binary(bytes),
        Value::Null => ParameterValue::DbNull,
    }
}

pub fn from_host(value: DbValue) -> Result<Value, Error> {
    Ok(match value {
        DbValue::DbNull => Value::Null,
        DbValue::Boolean(is_true) => Value::Integer(is_true.into()),
        DbValue::Int32(number) => Value::Integer(number.into()),
        DbValue::Int64(number) => Value::Integer(number),
        DbValue::Str(text) => Value::Text(text),
        DbValue::Binary(bytes) => Value::Blob(bytes),
        _ => return Err(Error::Other(Failure::new("a column is not a boolean, integer, bigint, text or bytea"))),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nul_is_replaced_in_text_and_in_json() {
        let cases = [
            ("a\0b", "a\u{fffd}b"),
            (r#"["a\u0000"]"#, "[\"a\u{fffd}\"]"),
            (r#"["\\\u0000"]"#, "[\"\\\\\u{fffd}\"]"),
            (r#"["\\u0000"]"#, r#"["\\u0000"]"#),
            (r"not JSON \u0000", r"not JSON \u0000"),
        ];
        for (given, stored) in cases {
            assert_eq!(*without_nul(&Value::Text(given.into())), Value::Text(stored.into()));
        }
    }
}
