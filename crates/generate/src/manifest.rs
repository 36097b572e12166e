//! Writes `spin.toml`.

use std::collections::BTreeSet;

use crate::{
    declarations::{Component, Declarations, placeholder},
    triggers::Trigger,
};

const HEADER: &str = r#"# Do not edit: `make generate` writes this file from declarations/ and from the route tables of components/.
# To give a variable a value, see docs/configuration.md.
spin_manifest_version = 2

[application]
name = "carrel"
version = "VERSION"
description = "An institutional repository that speaks DSpace 9's REST contract"

# docs/variables.md explains each variable.
[variables]"#;

const MAX_LINE_WIDTH: usize = 120;

/// The text of `spin.toml`.
pub fn render(declarations: &Declarations, triggers: &[Trigger]) -> String {
    let mut lines = vec![HEADER.replace("VERSION", env!("CARGO_PKG_VERSION"))];
    for topic in &declarations.topics {
        lines.push(format!("# {}", topic.title));
        for variable in &topic.variables {
            let secret = if variable.secret { ", secret = true" } else { "" };
            lines.push(format!("{} = {{ default = {:?}{secret} }}", variable.name, variable.default));
        }
        lines.push(String::new());
    }
    for (index, component) in declarations.components.iter().enumerate() {
        let name = &component.name;
        for Trigger { route, .. } in triggers.iter().filter(|trigger| trigger.component == *name) {
            lines.push(format!("[[trigger.http]]\nroute = {route:?}\ncomponent = {name:?}\n"));
        }
        lines.push(format!("[component.{name}]"));
        lines.push(format!(r#"source = "target/components/{name}.wasm""#));
        if index == 0 {
            lines.push("# One command builds every component.".into());
            lines.push(r#"build = { command = "make components" }"#.into());
        }
        lines.extend(grants(declarations, component));
        lines.push(format!("\n[component.{name}.variables]"));
        lines.extend(variables(declarations, component));
        lines.push(String::new());
    }
    lines.join("\n")
}

/// The lines that give a component its stores, files and hosts.
fn grants(declarations: &Declarations, component: &Component) -> Vec<String> {
    let sets = declarations.sets_of(component);
    let mut lines = vec![
        r#"sqlite_databases = ["default"]"#.to_owned(),
        r#"files = [{ source = "config", destination = "/config" }]"#.to_owned(),
    ];
    if sets.iter().any(|set| set.key_value_store) {
        lines.push(r#"key_value_stores = ["default"]"#.into());
    }
    let mut hosts: Vec<&str> = sets.iter().flat_map(|set| &set.hosts).map(String::as_str).collect();
    if component.may_call_any_host {
        // Each host that a variable names is a web host, so the wildcards include it.
        hosts.retain(|host| !host.starts_with("{{"));
        hosts.extend(["http://*:*", "https://*:*"]);
        lines.push("# A variable cannot hold a list of grants, so the component checks each URL itself.".into());
    }
    lines.push(array("allowed_outbound_hosts", &hosts));
    lines
}

/// The lines of a component's variables, under a comment for each set. A variable is listed with its first set only.
fn variables(declarations: &Declarations, component: &Component) -> Vec<String> {
    let mut lines = Vec::new();
    let mut listed = BTreeSet::new();
    for (set_name, set) in component.set_names().zip(declarations.sets_of(component)) {
        let mut of_set = Vec::new();
        for variable in declarations.variables() {
            if variable.is_in(set_name) && listed.insert(&variable.name) {
                of_set.push(format!("{} = {:?}", variable.name, placeholder(&variable.name)));
            }
        }
        if !of_set.is_empty() {
            lines.push(format!("# {}", set.about));
            lines.extend(of_set);
        }
    }
    lines
}

/// A TOML array on one line if it fits, and otherwise with a line for each entry.
fn array(key: &str, entries: &[&str]) -> String {
    let one_line = format!("{key} = {entries:?}");
    if one_line.len() <= MAX_LINE_WIDTH { one_line } else { format!("{key} = {entries:#?}") }
}
