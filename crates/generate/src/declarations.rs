//! `declarations/variables.toml` and `declarations/components.toml`. Comments in those files explain each key.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Context, Result, ensure};
use serde::Deserialize;

/// The set that every component has.
const COMMON_SET: &str = "common";
/// The set that has every variable which is no secret, so that a backup cannot forget one.
const BACKUP_SET: &str = "backup";

/// Both files, checked against each other.
pub struct Declarations {
    pub topics: Vec<Topic>,
    pub sets: BTreeMap<String, Set>,
    pub groups: Vec<Group>,
    pub components: Vec<Component>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct VariablesFile {
    topic: Vec<Topic>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct ComponentsFile {
    set: BTreeMap<String, Set>,
    group: Vec<Group>,
    component: Vec<Component>,
}

/// Variables that an operator looks for together.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Topic {
    pub title: String,
    pub about: Option<String>,
    #[serde(rename = "variable")]
    pub variables: Vec<Variable>,
}

/// A setting that an operator can give.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Variable {
    pub name: String,
    #[serde(default)]
    pub default: String,
    pub edge_default: Option<String>,
    #[serde(default)]
    pub secret: bool,
    #[serde(default)]
    pub sets: Vec<String>,
    pub about: String,
}

impl Variable {
    /// Whether a component that has the set may read it.
    pub fn is_in(&self, set: &str) -> bool {
        self.sets.iter().any(|name| name == set) || (set == BACKUP_SET && !self.secret)
    }
}

/// What a component is granted for one purpose.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Set {
    pub about: String,
    #[serde(default)]
    pub hosts: Vec<String>,
    #[serde(default)]
    pub key_value_store: bool,
}

/// Components that scale together on SpinKube.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Group {
    pub name: String,
    pub about: String,
    pub min_replicas: u32,
    pub max_replicas: u32,
    pub memory_limit: String,
}

/// A folder of `components/`, with its grants.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Component {
    pub name: String,
    pub group: String,
    sets: Vec<String>,
    #[serde(default)]
    pub triggers: Vec<String>,
    #[serde(default)]
    pub may_call_any_host: bool,
    #[serde(default)]
    pub stays_apart: bool,
    #[serde(default)]
    pub has_own_allocator: bool,
    /// It writes no community, collection or item, and so is linked without the index.
    #[serde(default)]
    pub changes_no_content: bool,
}

impl Component {
    /// The names of its sets, with the common one first.
    pub fn set_names(&self) -> impl Iterator<Item = &str> {
        [COMMON_SET].into_iter().chain(self.sets.iter().map(String::as_str))
    }
}

impl Declarations {
    /// Reads the committed declarations.
    pub fn load() -> Result<Self> {
        let variables = crate::read("declarations/variables.toml")?;
        let components = crate::read("declarations/components.toml")?;
        Self::parse(&variables, &components)
    }

    /// Parses the texts of the two files, and refuses a name that is repeated or unknown.
    pub fn parse(variables: &str, components: &str) -> Result<Self> {
        let variables: VariablesFile = toml::from_str(variables).context("reading variables.toml")?;
        let components: ComponentsFile = toml::from_str(components).context("reading components.toml")?;
        let declarations = Self {
            topics: variables.topic,
            sets: components.set,
            groups: components.group,
            components: components.component,
        };
        declarations.check_variables()?;
        declarations.check_components()?;
        Ok(declarations)
    }

    /// Every variable, in the order of the file.
    pub fn variables(&self) -> impl Iterator<Item = &Variable> {
        self.topics.iter().flat_map(|topic| &topic.variables)
    }

    /// The list from which a backup knows the variables.
    pub fn backup_list(&self) -> String {
        let mut list =
            String::from("# Do not edit: `make generate` writes this file from declarations/variables.toml.\n");
        for variable in self.variables() {
            list.push_str(&variable.name);
            list.push_str(if variable.secret { " secret\n" } else { "\n" });
        }
        list
    }

    /// Whether the variable names a host that some set may call.
    pub fn is_a_host_grant(&self, variable: &Variable) -> bool {
        let placeholder = placeholder(&variable.name);
        self.sets.values().any(|set| set.hosts.contains(&placeholder))
    }

    fn check_variables(&self) -> Result<()> {
        let mut names = BTreeSet::new();
        for variable in self.variables() {
            let name = &variable.name;
            ensure!(names.insert(name), "the variable `{name}` is declared twice");
            ensure!(!variable.sets.is_empty() || self.is_a_host_grant(variable), "the variable `{name}` is in no set");
            for set in &variable.sets {
                ensure!(self.sets.contains_key(set), "the variable `{name}` names the unknown set `{set}`");
            }
        }
        for host in self.sets.values().flat_map(|set| &set.hosts) {
            let is_declared = names.iter().any(|name| placeholder(name) == *host);
            ensure!(is_declared || !host.contains("{{"), "the host `{host}` is no declared variable");
        }
        Ok(())
    }

    fn check_components(&self) -> Result<()> {
        let mut names = BTreeSet::new();
        let mut used_sets = BTreeSet::new();
        for component in &self.components {
            let name = &component.name;
            ensure!(names.insert(name), "the component `{name}` is declared twice");
            let has_group = self.groups.iter().any(|group| group.name == component.group);
            ensure!(has_group, "the component `{name}` names the unknown group `{}`", component.group);
            for set in component.set_names() {
                ensure!(self.sets.contains_key(set), "the component `{name}` names the unknown set `{set}`");
                used_sets.insert(set);
            }
        }
        for set in self.sets.keys() {
            ensure!(used_sets.contains(set.as_str()), "no component has the set `{set}`");
        }
        Ok(())
    }
}

/// How a Spin manifest refers to a variable's value.
pub fn placeholder(name: &str) -> String {
    ["{{ ", name, " }}"].concat()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The error from the committed declarations, once `from` is replaced by `to` in them.
    fn error_after_replacing(from: &str, to: &str) -> String {
        let variables = crate::read("declarations/variables.toml").unwrap().replace(from, to);
        let components = crate::read("declarations/components.toml").unwrap().replace(from, to);
        format!("{:#}", Declarations::parse(&variables, &components).err().unwrap())
    }

    #[test]
    fn a_mistake_is_refused_by_name() {
        let cases = [
            (r#"name = "site_logo""#, r#"name = "site_name""#, "`site_name` is declared twice"),
            (r#"sets = ["pages"]"#, r#"sets = ["page"]"#, "the unknown set `page`"),
            (r#"sets = ["pages"]"#, "", "`site_colour` is in no set"),
            ("{{ doi_api_url }}", "{{ doi_url }}", "`{{ doi_url }}` is no declared variable"),
            (r#"name = "bundles""#, r#"name = "items""#, "`items` is declared twice"),
            (r#"group = "search""#, r#"group = "find""#, "the unknown group `find`"),
            (r#""handle-links", "pages""#, r#""handle-links""#, "no component has the set `pages`"),
            ("secret = true", "secrte = true", "unknown field `secrte`"),
        ];
        for (from, to, expected) in cases {
            let error = error_after_replacing(from, to);
            assert!(error.contains(expected), "{error}");
        }
    }
}
