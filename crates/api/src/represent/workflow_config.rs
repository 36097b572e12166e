//! Workflow definitions, their steps and the action of each step.

use model::{
    Result,
    config::workflows::{Step, StepAction, Workflow, Workflows},
};
use store::settings::config;

use super::submission_config::collections;
use crate::{
    Context,
    hal::{self, Link, Linked, Represent, Resource, Wanted},
};

impl Represent for Workflow {
    fn resources(cx: &Context, workflows: &[Self]) -> Result<Vec<Resource>> {
        let all = config::load::<Workflows>()?;
        let resource = |Self { name, .. }: &Self| {
            Resource::of_type(
                "workflowdefinition",
                cx.url(format_args!("config/workflowdefinitions/{}", name.get_ref())),
            )
            .field("name", name.get_ref())
            .field("isDefault", all.workflows[0].name == *name)
        };
        Ok(workflows.iter().map(resource).collect())
    }

    fn links(&self) -> &'static [Link<Self>] {
        &[
            Link {
                name: "collections",
                follow: |cx, all, wanted| collections(cx, all.iter().map(|one| &one.collections), wanted),
            },
            Link { name: "steps", follow: steps },
        ]
    }
}

fn steps(cx: &Context, workflows: &[Workflow], wanted: &Wanted) -> Result<Vec<Linked>> {
    let all = config::load::<Workflows>()?;
    hal::each_page(cx, workflows.iter().map(|one| Ok(wanted.page.cut(all.steps_of(one).cloned().collect()))), wanted)
}

impl Represent for Step {
    fn resources(cx: &Context, steps: &[Self]) -> Result<Vec<Resource>> {
        let resource =
            |id| Resource::of_type("workflowstep", cx.url(format_args!("config/workflowsteps/{id}"))).field("id", id);
        Ok(steps.iter().map(|step| resource(step.id.get_ref())).collect())
    }

    fn links(&self) -> &'static [Link<Self>] {
        &[Link {
            name: "workflowactions",
            follow: |cx, steps, wanted| {
                hal::each_page(cx, steps.iter().map(|step| Ok(wanted.page.cut(vec![step.action()]))), wanted)
            },
        }]
    }
}

impl Represent for StepAction {
    fn resources(cx: &Context, actions: &[Self]) -> Result<Vec<Resource>> {
        let resource = |Self { id, options }: &Self| {
            Resource::of_type("workflowaction", cx.url(format_args!("config/workflowactions/{id}")))
                .field("id", id)
                .field("options", options)
                .field("advanced", false)
        };
        Ok(actions.iter().map(resource).collect())
    }
}
