//! The metadata fields that the site hides, such as provenance and people's addresses.

use model::{Result, config::submission::Submissions, creative_commons};
use platform::variables;

use super::config;

/// The names of the fields that only those who may edit an object see.
pub fn all() -> Result<Vec<String>> {
    Ok(variables::list("hidden_metadata")?)
}

/// Those of them that no submission form asks for. A depositor sees the others, to fill them in.
pub(crate) fn outside_forms() -> Result<Vec<String>> {
    let mut hidden = all()?;
    for form in &config::load::<Submissions>()?.forms {
        let asked_for = form.targets();
        hidden.retain(|field| !asked_for.contains(field));
    }
    hidden.retain(|field| field != creative_commons::NAME_FIELD && field != creative_commons::URI_FIELD);
    Ok(hidden)
}
