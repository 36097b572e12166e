//! Between Rust's values and a statement's.

use uuid::Uuid;

use super::{Error, Value};

/// A result row, read from left to right.
pub struct Row(pub(super) std::vec::IntoIter<Value>);

impl Row {
    pub fn take<T: FromSql>(&mut self) -> Result<T, Error> {
        self.0.next().and_then(T::from_sql).ok_or_else(|| {
            let (wanted, after) = (std::any::type_name::<T>(), self.0.len());
            Error::Other(format!("the column with {after} more after it is not a {wanted}"))
        })
    }
}

pub trait FromSql: Sized {
    fn from_sql(value: Value) -> Option<Self>;
}

impl FromSql for i64 {
    fn from_sql(value: Value) -> Option<Self> {
        match value {
            Value::Integer(number) => Some(number),
            _ => None,
        }
    }
}

impl FromSql for u64 {
    fn from_sql(value: Value) -> Option<Self> {
        i64::from_sql(value)?.try_into().ok()
    }
}

impl FromSql for bool {
    fn from_sql(value: Value) -> Option<Self> {
        i64::from_sql(value).map(|number| number != 0)
    }
}

impl FromSql for Vec<u8> {
    fn from_sql(value: Value) -> Option<Self> {
        match value {
            Value::Blob(bytes) => Some(bytes),
            _ => None,
        }
    }
}

impl FromSql for String {
    fn from_sql(value: Value) -> Option<Self> {
        match value {
            Value::Text(text) => Some(text),
            _ => None,
        }
    }
}

impl FromSql for Uuid {
    fn from_sql(value: Value) -> Option<Self> {
        String::from_sql(value)?.parse().ok()
    }
}

impl<T: FromSql> FromSql for Option<T> {
    fn from_sql(value: Value) -> Option<Self> {
        match value {
            Value::Null => Some(None),
            value => T::from_sql(value).map(Some),
        }
    }
}

pub trait ToSql {
    fn to_sql(&self) -> Value;
}

impl ToSql for i64 {
    fn to_sql(&self) -> Value {
        Value::Integer(*self)
    }
}

impl ToSql for u64 {
    fn to_sql(&self) -> Value {
        Value::Integer(i64::try_from(*self).unwrap_or(i64::MAX))
    }
}

impl ToSql for bool {
    fn to_sql(&self) -> Value {
        Value::Integer((*self).into())
    }
}

impl ToSql for str {
    fn to_sql(&self) -> Value {
        Value::Text(self.to_owned())
    }
}

impl ToSql for String {
    fn to_sql(&self) -> Value {
        Value::Text(self.clone())
    }
}

impl ToSql for Uuid {
    fn to_sql(&self) -> Value {
        Value::Text(self.to_string())
    }
}

impl<T: ToSql> ToSql for Option<T> {
    fn to_sql(&self) -> Value {
        self.as_ref().map_or(Value::Null, T::to_sql)
    }
}

impl<T: ToSql + ?Sized> ToSql for &T {
    fn to_sql(&self) -> Value {
        T::to_sql(self)
    }
}

/// The parameters `?1`, `?2` and so on of a statement.
#[macro_export]
macro_rules! params {
    ($($value:expr),* $(,)?) => { &[$($crate::sql::ToSql::to_sql(&$value)),*] };
}
