//! The settings that a backup keeps.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::sparse;

sparse! {
    /// A site's variables and config files, without its secrets.
    Settings {
        /// The value of each variable that is no secret.
        variables: BTreeMap<String, String>,
        /// The variables whose values are left out, or lack the parts of a URL that can hold a secret.
        withheld: Vec<String>,
        /// Each file of `config/` that the site uses, by its name.
        config: BTreeMap<String, ConfigContent>;
    }
}

/// What a file of `config/` holds.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum ConfigContent {
    /// It is UTF-8.
    Text(String),
    /// It is not, as a logo may not be. These are its bytes.
    Hex(String),
}
