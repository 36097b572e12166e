//! Settings, as Spin variables. `spin.toml` declares each one and grants it to components.

use std::{fmt::Display, str::FromStr};

use anyhow::{Context, Result, anyhow};

#[cfg(not(target_family = "wasm"))]
use crate::testing::variable as read;

/// The host is asked once per instance.
#[cfg(target_family = "wasm")]
fn read(name: &'static str) -> Result<String> {
    use std::{cell::RefCell, collections::HashMap};

    thread_local! {
        static SEEN: RefCell<HashMap<&'static str, String, foldhash::fast::FixedState>> = RefCell::default();
    }

    if let Some(value) = SEEN.with_borrow(|seen| seen.get(name).cloned()) {
        return Ok(value);
    }
    let value = crate::bindings::fermyon::spin::variables::get(name)?;
    SEEN.with_borrow_mut(|seen| seen.insert(name, value.clone()));
    Ok(value)
}

/// The variable's value, or `None` when it is empty. It is an error if the component is not granted the variable.
pub fn optional(name: &'static str) -> Result<Option<String>> {
    let value = read(name).with_context(|| format!("reading the variable `{name}`"))?;
    Ok(if value.is_empty() { None } else { Some(value) })
}

/// The entries of a variable that is a comma-separated list.
pub fn list(name: &'static str) -> Result<Vec<String>> {
    let text = optional(name)?.unwrap_or_default();
    Ok(text.split(',').map(str::trim).filter(|entry| !entry.is_empty()).map(str::to_owned).collect())
}

/// The value of a variable that must be set, parsed.
pub fn required<T: FromStr<Err: Display>>(name: &'static str) -> Result<T> {
    let value = optional(name)?.with_context(|| format!("the variable `{name}` is empty"))?;
    value.trim().parse().map_err(|error| anyhow!("the variable `{name}` is not valid: {error}"))
}
