//! The route tables, as each component's test exports them to its `routes.json`.

use anyhow::{Context, Result};
use serde::Deserialize;

use crate::declarations::Declarations;

/// The path that every route of the API stands below.
pub const BASE_PATH: &str = "/server";

/// A row of a route table. `api::Route` explains each field.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Route {
    /// The component whose table it is in.
    #[serde(skip)]
    pub component: String,
    /// There is none for a path that takes no method.
    pub method: Option<String>,
    pub path: String,
    pub summary: Option<String>,
    pub required: Vec<String>,
    pub optional: Vec<String>,
    pub body: Option<String>,
    pub reply: Option<Reply>,
}

/// What a route answers when it succeeds.
#[derive(Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub enum Reply {
    One { schema: String },
    OneOrNothing { schema: String },
    Created { schema: String },
    Page { key: String, schema: String },
    Json { schema: String },
    Nothing,
    Named { name: String },
    ForBrowsers,
}

impl Route {
    /// Whether it is a public page or a part of one, and so no part of the API.
    pub fn is_for_browsers(&self) -> bool {
        matches!(self.reply, Some(Reply::ForBrowsers))
    }

    /// The path that a client asks for. Most of the public pages are outside the base path.
    pub fn full_path(&self) -> String {
        if self.is_for_browsers() && !self.path.starts_with("/api/") {
            self.path.clone()
        } else {
            format!("{BASE_PATH}{}", self.path)
        }
    }

    /// If the route runs a queue of jobs, its path below `/api/system/jobs/`.
    pub fn job_queue(&self) -> Option<&str> {
        let queue = self.path.strip_prefix("/api/system/jobs/")?;
        queue.ends_with("run").then_some(queue)
    }
}

/// The routes of all components, in the order of their declarations.
pub fn load(declarations: &Declarations) -> Result<Vec<Route>> {
    let mut all = Vec::new();
    for component in &declarations.components {
        let file = format!("components/{}/routes.json", component.name);
        let routes: Vec<Route> =
            serde_json::from_str(&crate::read(&file)?).with_context(|| format!("reading {file}"))?;
        for route in routes {
            all.push(Route { component: component.name.clone(), ..route });
        }
    }
    Ok(all)
}

#[cfg(test)]
impl Route {
    /// A GET route with no description.
    pub fn get(component: &str, path: &str) -> Self {
        Self { component: component.into(), method: Some("GET".into()), path: path.into(), ..Self::default() }
    }
}
