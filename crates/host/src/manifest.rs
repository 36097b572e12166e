//! `spin.toml`: the variables, the routes, and what each component is granted.

use std::collections::BTreeMap;

use anyhow::{Context, Result, anyhow};
use serde::Deserialize;

/// The values of variables, by name.
pub type Variables = BTreeMap<String, String>;

/// The parts of a Spin manifest that this host uses. It ignores the others.
#[derive(Deserialize)]
pub struct Manifest {
    /// The settings that an operator can give, by name.
    #[serde(default)]
    pub variables: BTreeMap<String, Variable>,
    trigger: Triggers,
    /// The components, by id.
    pub component: BTreeMap<String, Component>,
}

/// The declaration of a variable.
#[derive(Deserialize)]
pub struct Variable {
    /// Its value unless the operator gives another.
    pub default: String,
}

#[derive(Deserialize)]
struct Triggers {
    http: Vec<Trigger>,
}

#[derive(Deserialize)]
struct Trigger {
    route: String,
    component: String,
}

/// The declaration of a component. It can reach nothing that is not listed here.
#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Component {
    /// Its WebAssembly file, relative to the manifest.
    pub source: String,
    /// The labels of the SQLite databases that it may open.
    pub sqlite_databases: Vec<String>,
    /// The labels of the key-value stores that it may open.
    pub key_value_stores: Vec<String>,
    /// The servers that it may call. Each is a template for [`expand`].
    pub allowed_outbound_hosts: Vec<String>,
    /// The variables that it may read. Each value is a template for [`expand`].
    pub variables: BTreeMap<String, String>,
    /// The folders that it may read.
    pub files: Vec<Mount>,
}

/// A folder that a component may read. This host mounts only `--config-dir`, whatever source the manifest names.
#[derive(Deserialize)]
pub struct Mount {
    /// The path at which the component sees the folder.
    pub destination: String,
}

/// Finds what answers a path, by Spin's rules: the most specific route wins.
pub struct Routes<T>(routefinder::Router<T>);

impl Manifest {
    /// Reads the text of a manifest.
    pub fn parse(text: &str) -> Result<Self> {
        toml::from_str(text).context("reading spin.toml")
    }

    /// The routes. Each leads to what `target` gives for the id of its component.
    pub fn routes<T>(&self, target: impl Fn(&str) -> T) -> Result<Routes<T>> {
        let mut router = routefinder::Router::new();
        for Trigger { route, component } in &self.trigger.http {
            let pattern = route.replace("/...", "/*");
            router.add(pattern, target(component)).map_err(|error| anyhow!("the route {route}: {error}"))?;
        }
        Ok(Routes(router))
    }
}

impl<T> Routes<T> {
    /// What the best route for this path leads to.
    pub fn find(&self, path: &str) -> Option<&T> {
        Some(self.0.best_match(path)?.handler())
    }
}

/// Puts each variable's value in place of its `{{ name }}`.
pub fn expand(template: &str, variables: &Variables) -> Result<String> {
    let mut text = String::new();
    let mut rest = template;
    while let Some((before, opened)) = rest.split_once("{{") {
        let (name, after) = opened.split_once("}}").with_context(|| format!("`{template}` has no closing braces"))?;
        let value = variables.get(name.trim()).with_context(|| format!("`{template}` names an undeclared variable"))?;
        text.push_str(before);
        text.push_str(value);
        rest = after;
    }
    text.push_str(rest);
    Ok(text)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::{seeded, variables};

    const ROUTES: [(&str, &str); 4] = [
        ("/api/...", "root"),
        ("/api/items/...", "items"),
        ("/api/items/:id/bundles", "bundles"),
        ("/api/items/search/...", "search"),
    ];

    fn routes(declared: &[(&str, &str)]) -> Routes<String> {
        let mut text = String::from("[component]\n");
        for (route, component) in declared {
            text += &format!("[[trigger.http]]\nroute = '{route}'\ncomponent = '{component}'\n");
        }
        Manifest::parse(&text).unwrap().routes(str::to_owned).unwrap()
    }

    #[test]
    fn a_component_is_granted_nothing_by_default() {
        let manifest = Manifest::parse("trigger.http = []\n[component.one]\nbuild.command = 'make'").unwrap();
        let component = &manifest.component["one"];
        assert!(component.sqlite_databases.is_empty());
        assert!(component.key_value_stores.is_empty());
        assert!(component.allowed_outbound_hosts.is_empty());
        assert!(component.variables.is_empty());
        assert!(component.files.is_empty());
    }

    #[test]
    fn a_variable_without_a_default_is_refused() {
        let error = Manifest::parse("trigger.http = []\n[component]\n[variables]\nname.required = true").err().unwrap();
        assert!(format!("{error:#}").contains("missing field `default`"), "{error:#}");
    }

    #[test]
    fn a_template_must_close_its_braces_and_name_a_variable() {
        let variables = variables(&[("a", "1")]);
        assert_eq!(expand("{{ a", &variables).unwrap_err().to_string(), "`{{ a` has no closing braces");
        assert_eq!(expand("{{ b }}", &variables).unwrap_err().to_string(), "`{{ b }}` names an undeclared variable");
    }

    proptest! {
        #![proptest_config(seeded(64))]

        #[test]
        fn the_most_specific_route_wins_in_any_order(declared in Just(ROUTES.to_vec()).prop_shuffle()) {
            let routes = routes(&declared);
            for (path, component) in [
                ("/api", Some("root")),
                ("/api/itemsx", Some("root")),
                ("/api/items", Some("items")),
                ("/api/items/7", Some("items")),
                ("/api/items/7/bundles", Some("bundles")),
                ("/api/items/7/bundles/8", Some("items")),
                ("/api/items/search/bundles", Some("search")),
                ("/other", None),
            ] {
                prop_assert_eq!(routes.find(path).map(String::as_str), component, "{}", path);
            }
        }

        /// The values may hold braces, as a password can. They are not expanded in turn.
        #[test]
        fn values_are_put_in_as_they_are(a in "[{} ab]{0,9}", b in "[{} ab]{0,9}", text in "[ :/}a-z]{0,6}") {
            let template = [&text, "{{ a }}", &text, "{{b}}{{  a}}", &text].concat();
            let expanded = expand(&template, &variables(&[("a", &a), ("b", &b)])).unwrap();
            prop_assert_eq!(expanded, format!("{text}{a}{text}{b}{a}{text}"));
        }
    }
}
