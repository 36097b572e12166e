//! Writes the files of `deploy/spinkube` from the templates in `templates/`, where `${name}` stands for a value.

use std::collections::BTreeMap;

use anyhow::{Context, Result, ensure};

use crate::{declarations::Declarations, routes::Route, triggers::Trigger};

const HEADER: &str =
    "# `make generate` writes this example from declarations/ and the route tables. Change a copy of it.\n";

/// The group that each path prefix is sent to.
type Prefixes = BTreeMap<String, String>;

fn fill(template: &str, values: &[(&str, &str)]) -> String {
    let mut text = template.to_owned();
    for (name, value) in values {
        text = text.replace(&format!("${{{name}}}"), value);
    }
    text
}

/// A SpinApp and its autoscaler for each group.
pub fn apps(declarations: &Declarations) -> String {
    let mut apps = Vec::new();
    for group in &declarations.groups {
        let members = declarations.components.iter().filter(|component| component.group == group.name);
        let names: Vec<&str> = members.map(|component| component.name.as_str()).collect();
        apps.push(fill(
            include_str!("../templates/app.yaml"),
            &[
                ("about", &group.about),
                ("group", &group.name),
                ("version", env!("CARGO_PKG_VERSION")),
                ("components", &names.join(", ")),
                ("memory_limit", &group.memory_limit),
                ("min_replicas", &group.min_replicas.to_string()),
                ("max_replicas", &group.max_replicas.to_string()),
            ],
        ));
    }
    format!("{HEADER}{}", apps.join("---\n"))
}

/// The ingress, with as few prefixes as send each route to its component's group.
pub fn ingress(declarations: &Declarations, triggers: &[Trigger], routes: &[Route]) -> Result<String> {
    let mut text = format!("{HEADER}{}", include_str!("../templates/ingress.yaml"));
    for (prefix, group) in prefixes(declarations, triggers, routes)? {
        let path = if prefix.is_empty() { "/" } else { &prefix };
        if path == "/" {
            text += "          # The public pages. With DSpace's web UI, send this to the UI.\n";
        }
        text += &fill(include_str!("../templates/ingress_path.yaml"), &[("path", path), ("group", &group)]);
    }
    Ok(text)
}

fn prefixes(declarations: &Declarations, triggers: &[Trigger], routes: &[Route]) -> Result<Prefixes> {
    // An ingress knows no parameters. The check below finds any route that would need one.
    let mut literal: Vec<&Trigger> = triggers.iter().filter(|trigger| !trigger.route.contains(':')).collect();
    literal.sort_by_key(|trigger| trigger.prefix().len());
    let mut prefixes = Prefixes::new();
    for trigger in literal {
        let group = group_of(declarations, &trigger.component)?;
        if group_for(trigger.prefix(), &prefixes) != Some(group) {
            prefixes.insert(trigger.prefix().into(), group.into());
        }
    }
    for route in routes {
        let group = group_of(declarations, &route.component)?;
        ensure!(
            group_for(&route.full_path(), &prefixes) == Some(group),
            "no prefix can send {} to the group `{group}`. Put `{}` in the group of the routes around it",
            route.path,
            route.component,
        );
    }
    Ok(prefixes)
}

fn group_of<'a>(declarations: &'a Declarations, name: &str) -> Result<&'a str> {
    let component = declarations.components.iter().find(|component| component.name == name);
    Ok(&component.with_context(|| format!("there is no component `{name}`"))?.group)
}

/// The group of the longest prefix that matches whole segments of the path, as in Kubernetes.
fn group_for<'a>(path: &str, prefixes: &'a Prefixes) -> Option<&'a str> {
    let path = format!("{path}/");
    let matching = prefixes.iter().filter(|(prefix, _)| path.starts_with(&format!("{prefix}/")));
    matching.max_by_key(|(prefix, _)| prefix.len()).map(|(_, group)| group.as_str())
}

/// The timer, which calls each route that runs a queue of jobs.
pub fn timer(routes: &[Route]) -> String {
    let queues: Vec<&str> = routes.iter().filter_map(Route::job_queue).collect();
    format!("{HEADER}{}", fill(include_str!("../templates/timer.yaml"), &[("queues", &queues.join(" "))]))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{routes, triggers};

    #[test]
    fn a_route_that_no_prefix_can_reach_is_refused() {
        let mut declarations = Declarations::load().unwrap();
        let files = declarations.components.iter_mut().find(|component| component.name == "bitstreams").unwrap();
        files.group = "jobs".into();
        let routes = routes::load(&declarations).unwrap();
        let triggers = triggers::of(&declarations, &routes).unwrap();
        let error = ingress(&declarations, &triggers, &routes).unwrap_err().to_string();
        assert!(error.contains("no prefix can send /api/core/bundles/{id}/bitstreams"), "{error}");
    }
}
