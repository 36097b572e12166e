//! `spin.toml`: the routes, and what each component is granted.

use std::collections::BTreeMap;

use anyhow::{Context, Result};
use serde::Deserialize;

#[derive(Deserialize)]
pub struct Manifest {
    #[serde(default)]
    pub variables: BTreeMap<String, Variable>,
    pub trigger: Triggers,
    pub component: BTreeMap<String, Component>,
}

#[derive(Deserialize)]
pub struct Variable {
    pub default: String,
}

#[derive(Deserialize)]
pub struct Triggers {
    pub http: Vec<Trigger>,
}

#[derive(Deserialize)]
pub struct Trigger {
    pub route: String,
    pub component: String,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Component {
    pub source: String,
    pub sqlite_databases: Vec<String>,
    pub key_value_stores: Vec<String>,
    pub allowed_outbound_hosts: Vec<String>,
    pub variables: BTreeMap<String, String>,
    pub files: Vec<Mount>,
}

/// The one folder that Carrel mounts is its config, so the source is `--config-dir`.
#[derive(Deserialize)]
pub struct Mount {
    pub destination: String,
}

impl Manifest {
    pub fn parse(text: &str) -> Result<Self> {
        toml::from_str(text).context("reading spin.toml")
    }
}

/// Puts each variable's value in place of its `{{ name }}`.
pub fn expand(template: &str, values: &BTreeMap<String, String>) -> Result<String> {
    let mut pieces = template.split("{{");
    let mut text = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let (name, rest) = piece.split_once("}}").with_context(|| format!("`{template}` has no closing braces"))?;
        text += values.get(name.trim()).with_context(|| format!("`{template}` names an undeclared variable"))?;
        text += rest;
    }
    Ok(text)
}
