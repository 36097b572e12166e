//! The site's one system-wide alert.

use model::{Result, named_enum};
use serde::{Deserialize, Serialize};
use sql::{FromRow, sql};

use crate::{Db, SiteAdmin, Tx};

named_enum! {
    /// Who may use the site during an alert. As in DSpace, this is for the UI to show, and keeps nobody out.
    Sessions {
        /// Anyone.
        All = "all",
        /// Those who are logged in already.
        Current = "current",
        /// Only site administrators.
        Admin = "admin",
    }
}

/// A notice that a UI shows on every page.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Alert {
    /// What it says.
    pub message: String,
    /// Who it says may use the site.
    pub allow_sessions: Option<Sessions>,
    /// The instant that it counts down to.
    pub countdown_to: Option<String>,
    /// Whether it is shown.
    #[serde(default)]
    pub active: bool,
}

/// The alert as it was last saved.
#[derive(FromRow)]
pub struct SavedAlert {
    /// What it says, and whether it is shown.
    #[row(json)]
    pub content: Alert,
    /// How many times it has been saved.
    pub revision: i64,
}

/// The alert and its revision, if one was ever saved.
pub fn load(db: &Db) -> Result<Option<SavedAlert>> {
    db.fetch_optional(&sql!("SELECT content, revision FROM alerts"))
}

/// Creates or replaces the alert. Returns its new revision.
pub fn save(tx: &Tx, _: SiteAdmin, alert: &Alert) -> Result<i64> {
    let content = serde_json::to_string(alert)?;
    tx.fetch_value(&sql!(
        "INSERT INTO alerts (id, content) VALUES (1, {content})
         ON CONFLICT (id) DO UPDATE SET content = {content}, revision = alerts.revision + 1
         RETURNING revision"
    ))
}
