//! The steps of review, and which collections go through which.

use serde::Deserialize;

use super::{ConfigFile, Mistake, Name, check_known, check_names, lists};

/// The contents of `workflows.toml`.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Workflows {
    /// The sequences of steps. The first is the default.
    pub workflows: Vec<Workflow>,
    /// Every step that a workflow can name.
    #[serde(default)]
    pub steps: Vec<Step>,
}

/// The steps that the deposits of some collections go through.
#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Workflow {
    /// What the REST API calls it.
    pub name: Name,
    steps: Vec<Name>,
    /// The handles or UUIDs of the collections that use it.
    #[serde(default)]
    pub collections: Vec<String>,
}

/// One round of review.
#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Step {
    /// What workflows and tasks call it.
    pub id: Name,
    /// The role whose group reviews.
    pub role: Name,
    action: Name,
    /// A reviewer may send the item back to its depositor.
    #[serde(default)]
    pub may_reject: bool,
    /// A reviewer may change the item.
    #[serde(default)]
    pub may_edit: bool,
}

/// What a reviewer does with a task.
pub struct StepAction {
    /// What the REST API calls it.
    pub id: String,
    /// The buttons that the UI shows.
    pub options: Vec<&'static str>,
}

impl StepAction {
    /// What can be done with a task that is still in its pool.
    pub fn claim() -> Self {
        Self { id: "claimaction".into(), options: Vec::new() }
    }
}

impl Step {
    /// What a reviewer can do who has claimed a task of this step.
    pub fn action(&self) -> StepAction {
        let mut options = vec!["submit_approve"];
        if self.may_reject {
            options.push("submit_reject");
        }
        if self.may_edit {
            options.push("submit_edit_metadata");
        }
        options.push("return_to_pool");
        StepAction { id: self.action.get_ref().clone(), options }
    }
}

impl Workflows {
    /// The workflow that names the collection, or else the first.
    pub fn of(&self, uuid: &str, handle: Option<&str>) -> &Workflow {
        self.workflows.iter().find(|workflow| lists(&workflow.collections, uuid, handle)).unwrap_or(&self.workflows[0])
    }

    /// The step with this id.
    pub fn step(&self, id: &str) -> Option<&Step> {
        self.steps.iter().find(|step| step.id.get_ref() == id)
    }

    /// A workflow's steps in order.
    pub fn steps_of<'a>(&'a self, workflow: &'a Workflow) -> impl Iterator<Item = &'a Step> {
        workflow.steps.iter().filter_map(|id| self.step(id.get_ref()))
    }

    /// The roles that a collection can have groups for, each once.
    pub fn roles(&self, uuid: &str, handle: Option<&str>) -> Vec<&str> {
        let mut roles = Vec::new();
        for step in self.steps_of(self.of(uuid, handle)) {
            if !roles.contains(&step.role.get_ref().as_str()) {
                roles.push(step.role.get_ref().as_str());
            }
        }
        roles
    }
}

impl ConfigFile for Workflows {
    const NAME: &'static str = "workflows.toml";
    const DEFAULT: &'static str = include_str!("../../../../config/workflows.toml");

    fn check(&self) -> Result<(), Mistake> {
        if self.workflows.is_empty() {
            return Err(Mistake::at_start("there must be a workflow"));
        }
        check_names(self.workflows.iter().map(|workflow| &workflow.name))?;
        check_names(self.steps.iter().map(|step| &step.id))?;
        check_names(self.steps.iter().map(|step| &step.action))?;
        for step in &self.steps {
            check_names([&step.role])?;
        }
        for workflow in &self.workflows {
            check_names(&workflow.steps)?;
            check_known("step", &workflow.steps, |id| self.step(id).is_some())?;
        }
        Ok(())
    }
}
