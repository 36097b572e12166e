//! Writes the `spin.toml` of each application.

use std::collections::BTreeSet;

use crate::{
    application::{Application, Part},
    declarations::{Declarations, placeholder},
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

/// Where a manifest finds what it names, and how that is built.
struct Layout {
    components: &'static str,
    config: &'static str,
    build: &'static str,
}

impl Layout {
    fn of(application: Application) -> Self {
        match application {
            Application::Default => {
                Self { components: "target/components", config: "config", build: "make components" }
            }
            Application::Edge => {
                Self { components: "../../target/edge", config: "../../config", build: "make -C ../.. edge" }
            }
        }
    }
}

/// The text of the application's `spin.toml`.
pub fn render(application: Application, declarations: &Declarations, triggers: &[Trigger]) -> String {
    let mut lines = vec![HEADER.replace("VERSION", env!("CARGO_PKG_VERSION"))];
    for topic in &declarations.topics {
        lines.push(format!("# {}", topic.title));
        for variable in &topic.variables {
            let secret = if variable.secret { ", secret = true" } else { "" };
            lines.push(format!("{} = {{ default = {:?}{secret} }}", variable.name, application.default_of(variable)));
        }
        lines.push(String::new());
    }
    let layout = Layout::of(application);
    for (index, part) in application.parts(declarations).iter().enumerate() {
        let id = part.id;
        for route in routes(part, triggers) {
            lines.push(format!("[[trigger.http]]\nroute = {route:?}\ncomponent = {id:?}\n"));
        }
        lines.push(format!("[component.{id}]"));
        lines.push(format!(r#"source = "{}/{id}.wasm""#, layout.components));
        if index == 0 {
            lines.push("# One command builds every component.".into());
            lines.push(format!("build = {{ command = {:?} }}", layout.build));
        }
        if application == Application::Default {
            lines.push(r#"sqlite_databases = ["default"]"#.into());
        }
        lines.push(format!(r#"files = [{{ source = {:?}, destination = "/config" }}]"#, layout.config));
        lines.extend(grants(declarations, part));
        lines.push(format!("\n[component.{id}.variables]"));
        lines.extend(variables(declarations, part));
        lines.push(String::new());
    }
    lines.join("\n")
}

/// The routes that lead to a component. One of several families takes all that no other has, and routes it itself.
fn routes<'a>(part: &Part, triggers: &'a [Trigger]) -> Vec<&'a str> {
    if part.families.len() > 1 {
        return vec!["/..."];
    }
    part.triggers(triggers).into_iter().map(|trigger| trigger.route.as_str()).collect()
}

/// The lines that give a component its key-value store and its hosts.
fn grants(declarations: &Declarations, part: &Part) -> Vec<String> {
    let sets: Vec<_> = part.set_names().into_iter().map(|name| &declarations.sets[name]).collect();
    let mut lines = Vec::new();
    if sets.iter().any(|set| set.key_value_store) {
        lines.push(r#"key_value_stores = ["default"]"#.into());
    }
    let mut hosts: Vec<&str> = sets.iter().flat_map(|set| &set.hosts).map(String::as_str).collect();
    if part.families.iter().any(|family| family.may_call_any_host) {
        // Each host that a variable names is a web host, so the wildcards include it.
        hosts.retain(|host| !host.starts_with("{{"));
        hosts.extend(["http://*:*", "https://*:*"]);
        lines.push("# A variable cannot hold a list of grants, so the component checks each URL itself.".into());
    }
    lines.push(array("allowed_outbound_hosts", &hosts));
    lines
}

/// The lines of a component's variables, under a comment for each set. A variable is listed with its first set only.
fn variables(declarations: &Declarations, part: &Part) -> Vec<String> {
    let mut lines = Vec::new();
    let mut listed = BTreeSet::new();
    for set_name in part.set_names() {
        let mut of_set = Vec::new();
        for variable in declarations.variables() {
            if variable.is_in(set_name) && listed.insert(&variable.name) {
                of_set.push(format!("{} = {:?}", variable.name, placeholder(&variable.name)));
            }
        }
        if !of_set.is_empty() {
            lines.push(format!("# {}", declarations.sets[set_name].about));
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
