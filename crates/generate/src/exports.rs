//! Writes `crates/exports`, which makes the families into the components of both applications.

use crate::{
    Output,
    application::{Application, Part},
    declarations::Declarations,
    triggers::Trigger,
};

const FOLDER: &str = "crates/exports";
const NOTICE: &str = "Do not edit: `make generate` writes this file from declarations/components.toml.";

const PACKAGE: &str = r#"#
# Cargo lets a package have many libraries only as examples, so each component is one.
[package]
name = "carrel-exports"
version.workspace = true
edition.workspace = true
license.workspace = true
rust-version.workspace = true
publish.workspace = true

[lints]
workspace = true

[features]
# Without it, `cargo test` links no component.
components = []

[dependencies]
api.workspace = true"#;

/// The crate's manifest, and a source file for each component.
pub fn outputs(declarations: &Declarations, triggers: &[Trigger]) -> Vec<Output> {
    let mut manifest = vec![format!("# {NOTICE}"), PACKAGE.to_owned()];
    for family in &declarations.components {
        let name = &family.name;
        manifest.push(format!(r#"carrel-{name} = {{ path = "../../components/{name}" }}"#));
    }
    let mut sources = Vec::new();
    for part in Application::Default.parts(declarations) {
        let id = part.id;
        let needs_index = part.families.iter().any(|family| !family.changes_no_content);
        let serve = if needs_index { "serve" } else { "serve_without_index" };
        let code = format!("{}api::component!({serve}, &carrel_{id}::FAMILY);", allocator(&part));
        sources.push((id.to_owned(), format!("The component `{id}`."), code));
    }
    for part in Application::Edge.parts(declarations) {
        let about = format!("The edge application's component `{}`.", part.id);
        sources.push((format!("edge_{}", part.id), about, allocator(&part).to_owned() + &edge_source(&part, triggers)));
    }
    let mut outputs = Vec::new();
    for (name, about, code) in sources {
        manifest.push(format!("\n[[example]]\nname = {name:?}\npath = \"src/{name}.rs\""));
        manifest.push("crate-type = [\"cdylib\"]\nrequired-features = [\"components\"]".into());
        let text = format!("//! {about}\n//!\n//! {NOTICE}\n\n{code}\n");
        outputs.push(Output { path: format!("{FOLDER}/src/{name}.rs"), text });
    }
    outputs.push(Output { path: format!("{FOLDER}/Cargo.toml"), text: manifest.join("\n") + "\n" });
    outputs
}

fn allocator(part: &Part) -> &'static str {
    if part.families.iter().any(|family| family.has_own_allocator) {
        return "";
    }
    "#[global_allocator]\nstatic HEAP: api::family::Heap = api::family::Heap;\n\n"
}

fn edge_source(part: &Part, triggers: &[Trigger]) -> String {
    let mut own = part.triggers(triggers);
    own.sort_by_key(|trigger| trigger.precedence());
    let mut lines = vec!["#[rustfmt::skip]".to_owned(), "static TRIGGERS: &[api::family::Trigger] = &[".to_owned()];
    for Trigger { route, component } in own {
        lines.push(format!("    ({route:?}, &carrel_{component}::FAMILY),"));
    }
    lines.push("];\n\napi::component!(serve_at_the_edge, TRIGGERS);".into());
    lines.join("\n")
}
