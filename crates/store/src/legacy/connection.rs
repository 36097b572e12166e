use model::Result;
use platform::sql::{FromSql, Row, Value};

use crate::{Db, Tx};

impl Db {
    pub(crate) fn rows(&self, sql: &str, parameters: &[Value]) -> Result<Vec<Row>> {
        Ok(self.connection.query(sql, parameters)?)
    }

    pub(crate) fn old_execute(&self, sql: &str, parameters: &[Value]) -> Result<()> {
        self.rows(sql, parameters).map(drop)
    }

    /// The first column of each row.
    pub(crate) fn column<T: FromSql>(&self, sql: &str, parameters: &[Value]) -> Result<Vec<T>> {
        self.rows(sql, parameters)?.into_iter().map(|mut row| Ok(row.take()?)).collect()
    }

    pub(crate) fn optional<T: FromSql>(&self, sql: &str, parameters: &[Value]) -> Result<Option<T>> {
        Ok(self.column(sql, parameters)?.into_iter().next())
    }

    pub(crate) fn value<T: FromSql>(&self, sql: &str, parameters: &[Value]) -> Result<T> {
        Ok(self.optional(sql, parameters)?.ok_or_else(|| anyhow::anyhow!("no row from: {sql}"))?)
    }

    pub(crate) fn any(&self, sql: &str, parameters: &[Value]) -> Result<bool> {
        Ok(!self.rows(sql, parameters)?.is_empty())
    }
}

impl Tx<'_> {
    pub(crate) fn defer(&self, sql: &str, parameters: &[Value]) -> Result<()> {
        Ok(self.connection.defer(sql, parameters)?)
    }
}
