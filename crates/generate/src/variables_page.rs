//! Writes `docs/variables.md`, the reference of variables.

use crate::declarations::{Declarations, Variable};

const HEADER: &str = "\
<!-- Do not edit: `make generate` writes this page from declarations/variables.toml. -->

# Variables

This page lists every variable. To set `site_name`, put `SPIN_VARIABLE_SITE_NAME` in the environment, and restart.
[Configuration](configuration.md) has the other ways. A variable with no default here is empty unless you set it.
The [edge application](deployment/edge.md) has some defaults of its own.
";

/// The text of the page.
pub fn render(declarations: &Declarations) -> String {
    let mut lines = vec![HEADER.to_owned()];
    for topic in &declarations.topics {
        lines.push(format!("## {}\n", topic.title));
        if let Some(about) = &topic.about {
            lines.push(format!("{about}\n"));
        }
        lines.push("| Variable | Default | Meaning |".into());
        lines.push("|---|---|---|".into());
        lines.extend(topic.variables.iter().map(row));
        lines.push(String::new());
    }
    lines.join("\n")
}

fn row(variable: &Variable) -> String {
    let secret = if variable.secret { " (secret)" } else { "" };
    let default = if variable.default.is_empty() { String::new() } else { format!("`{}` ", variable.default) };
    let at_the_edge = variable.edge_default.as_ref().map(|value| format!("(edge: `{value}`) ")).unwrap_or_default();
    let meaning = variable.about.replace('\n', " ");
    format!("| `{}`{secret} | {default}{at_the_edge}| {meaning} |", variable.name)
}
