//! Running a site: its first start, scripts, alerts, counts and checks.

pub mod alerts;
pub mod config_check;
pub mod first_start;
pub mod metrics;
pub mod processes;
pub mod rates;
#[cfg(test)]
mod tests;
pub mod usage;
