//! The site's one system-wide alert.

use model::{Result, named_enum};
use platform::params;
use serde::{Deserialize, Serialize};

use crate::{Db, SiteAdmin, Tx};

named_enum! {
    /// As in DSpace, this is for the UI to show. It keeps nobody out.
    Sessions { All = "all", Current = "current", Admin = "admin" }
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Alert {
    pub message: String,
    pub allow_sessions: Option<Sessions>,
    pub countdown_to: Option<String>,
    #[serde(default)]
    pub active: bool,
}

/// The alert, and its revision.
pub fn load(db: &Db) -> Result<Option<(Alert, i64)>> {
    let mut rows = db.rows("SELECT content, revision FROM alerts", &[])?;
    rows.first_mut().map(|row| Ok((serde_json::from_str(&row.take::<String>()?)?, row.take()?))).transpose()
}

pub fn save(tx: &Tx, _: SiteAdmin, alert: &Alert) -> Result<i64> {
    let sql = "INSERT INTO alerts (id, content) VALUES (1, ?1) \
               ON CONFLICT (id) DO UPDATE SET content = ?1, revision = alerts.revision + 1 RETURNING revision";
    tx.value(sql, params![serde_json::to_string(alert)?])
}
