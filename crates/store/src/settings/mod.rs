//! The site's config files, and the check that replicas share their settings.

pub mod config;
pub mod hidden_fields;
pub mod languages;
pub mod replicas;
pub mod saved;
