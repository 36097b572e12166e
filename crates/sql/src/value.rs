//! Conversions between Rust's values and a database's.

use uuid::Uuid;

/// A parameter of a statement, or a cell of a result.
#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    /// A whole number, or a truth value as 0 or 1.
    Integer(i64),
    /// A floating-point number.
    Real(f64),
    /// Text, which may be JSON.
    Text(String),
    /// Bytes.
    Blob(Vec<u8>),
    /// SQL's `NULL`.
    Null,
}

impl Value {
    /// What sort of value this is, for an error that must not show the value itself.
    #[inline]
    pub(crate) fn description(&self) -> &'static str {
        match self {
            Self::Integer(_) => "an integer",
            Self::Real(_) => "a real number",
            Self::Text(_) => "a text",
            Self::Blob(_) => "a blob",
            Self::Null => "NULL",
        }
    }
}

/// A type that can be bound as a parameter.
pub trait ToSql {
    /// The value as the database stores it.
    fn to_sql(&self) -> Value;

    /// As `to_sql`. A type that owns a buffer overrides this to hand it over without a copy.
    fn into_sql(self) -> Value
    where
        Self: Sized,
    {
        self.to_sql()
    }
}

/// A type that can be read from a column.
pub trait FromSql: Sized {
    /// `None` if the value has another type, or is not a valid `Self`.
    fn from_sql(value: Value) -> Option<Self>;
}

impl ToSql for Value {
    fn to_sql(&self) -> Value {
        self.clone()
    }

    fn into_sql(self) -> Value {
        self
    }
}

impl FromSql for Value {
    #[inline]
    fn from_sql(value: Value) -> Option<Self> {
        Some(value)
    }
}

impl ToSql for i64 {
    fn to_sql(&self) -> Value {
        Value::Integer(*self)
    }
}

impl FromSql for i64 {
    #[inline]
    fn from_sql(value: Value) -> Option<Self> {
        match value {
            Value::Integer(number) => Some(number),
            _ => None,
        }
    }
}

/// A number beyond the database's range is bound as the largest in it, which serves as well for a limit or an offset.
macro_rules! unsigned_conversions {
    ($($unsigned:ty),*) => {$(
        impl ToSql for $unsigned {
            fn to_sql(&self) -> Value {
                Value::Integer(i64::try_from(*self).unwrap_or(i64::MAX))
            }
        }

        impl FromSql for $unsigned {
            fn from_sql(value: Value) -> Option<Self> {
                i64::from_sql(value)?.try_into().ok()
            }
        }
    )*};
}

unsigned_conversions!(u64, usize);

impl ToSql for bool {
    fn to_sql(&self) -> Value {
        Value::Integer((*self).into())
    }
}

impl FromSql for bool {
    #[inline]
    fn from_sql(value: Value) -> Option<Self> {
        i64::from_sql(value).map(|number| number != 0)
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

    fn into_sql(self) -> Value {
        Value::Text(self)
    }
}

impl FromSql for String {
    #[inline]
    fn from_sql(value: Value) -> Option<Self> {
        match value {
            Value::Text(text) => Some(text),
            _ => None,
        }
    }
}

impl ToSql for [u8] {
    fn to_sql(&self) -> Value {
        Value::Blob(self.to_vec())
    }
}

impl ToSql for Vec<u8> {
    fn to_sql(&self) -> Value {
        Value::Blob(self.clone())
    }

    fn into_sql(self) -> Value {
        Value::Blob(self)
    }
}

impl FromSql for Vec<u8> {
    #[inline]
    fn from_sql(value: Value) -> Option<Self> {
        match value {
            Value::Blob(bytes) => Some(bytes),
            _ => None,
        }
    }
}

impl ToSql for Uuid {
    fn to_sql(&self) -> Value {
        Value::Text(self.to_string())
    }
}

impl FromSql for Uuid {
    #[inline]
    fn from_sql(value: Value) -> Option<Self> {
        String::from_sql(value)?.parse().ok()
    }
}

impl<T: ToSql> ToSql for Option<T> {
    fn to_sql(&self) -> Value {
        self.as_ref().map_or(Value::Null, T::to_sql)
    }
}

impl<T: FromSql> FromSql for Option<T> {
    #[inline]
    fn from_sql(value: Value) -> Option<Self> {
        match value {
            Value::Null => Some(None),
            value => T::from_sql(value).map(Some),
        }
    }
}

impl<T: ToSql + ?Sized> ToSql for &T {
    fn to_sql(&self) -> Value {
        T::to_sql(self)
    }
}
