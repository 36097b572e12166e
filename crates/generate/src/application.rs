//! The two applications that are made from the families: the default one, and the one for edge hosts.

use crate::{
    declarations::{Component, Declarations, Variable},
    triggers::Trigger,
};

/// The component of the edge application that has every family which does not stay apart.
const MAIN_EDGE_COMPONENT: &str = "main";

/// One of the two.
#[derive(Clone, Copy, PartialEq)]
pub enum Application {
    /// It has a component for each family.
    Default,
    /// It has few components, so that it is small, and no SQLite.
    Edge,
}

/// A component of an application.
pub struct Part<'a> {
    /// Its id in the manifest.
    pub id: &'a str,
    /// The folders of `components/` that it is made of.
    pub families: Vec<&'a Component>,
}

impl Application {
    /// Its components, in the order of their declarations.
    pub fn parts(self, declarations: &Declarations) -> Vec<Part<'_>> {
        let mut parts: Vec<Part> = Vec::new();
        for family in &declarations.components {
            let id = if self == Self::Default || family.stays_apart { &family.name } else { MAIN_EDGE_COMPONENT };
            match parts.iter_mut().find(|part| part.id == id) {
                Some(part) => part.families.push(family),
                None => parts.push(Part { id, families: vec![family] }),
            }
        }
        parts
    }

    /// The variable's value there, unless the operator gives another.
    pub fn default_of(self, variable: &Variable) -> &str {
        match (self, &variable.edge_default) {
            (Self::Edge, Some(value)) => value,
            _ => &variable.default,
        }
    }
}

impl Part<'_> {
    /// The names of the sets that any of its families has, with the common one first.
    pub fn set_names(&self) -> Vec<&str> {
        let mut names = Vec::new();
        for name in self.families.iter().flat_map(|family| family.set_names()) {
            if !names.contains(&name) {
                names.push(name);
            }
        }
        names
    }

    /// Those of the triggers that lead to its families.
    pub fn triggers<'t>(&self, all: &'t [Trigger]) -> Vec<&'t Trigger> {
        all.iter().filter(|trigger| self.families.iter().any(|family| family.name == trigger.component)).collect()
    }
}
