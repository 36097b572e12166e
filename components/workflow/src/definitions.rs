//! What `config/workflows.toml` says.

use api::{Context, Reply, objects, settings::config_for_login};
use model::{
    Result,
    config::workflows::{Step, StepAction, Workflow, Workflows},
};

pub fn list(cx: &Context) -> Result<Reply> {
    let all = config_for_login::<Workflows>(cx)?;
    cx.list("workflowdefinitions", |page| Ok(page.cut(all.workflows.clone())))
}

pub fn of_collection(cx: &Context) -> Result<Reply> {
    let all = config_for_login::<Workflows>(cx)?;
    let home = objects::home(cx, "uuid")?;
    cx.one(all.of(&home.uuid, home.handle.as_deref()).clone())
}

pub fn workflow(cx: &Context) -> Result<Workflow> {
    let all = config_for_login::<Workflows>(cx)?;
    cx.named("workflow", |name| all.workflows.iter().find(|workflow| workflow.name.get_ref() == name).cloned())
}

pub fn step(cx: &Context) -> Result<Step> {
    let all = config_for_login::<Workflows>(cx)?;
    cx.named("workflow step", |id| all.step(id).cloned())
}

pub fn action(cx: &Context) -> Result<Reply> {
    let all = config_for_login::<Workflows>(cx)?;
    cx.one(cx.named("workflow action", |id| {
        all.steps.iter().map(Step::action).chain([StepAction::claim()]).find(|action| action.id == id)
    })?)
}
