//! Submission definitions and their sections, as the site has configured them.

use api::{Context, Reply, objects, settings::config_for_login};
use model::{
    Result,
    config::submission::{Definition, Submissions},
};

pub fn list(cx: &Context) -> Result<Reply> {
    let all = config_for_login::<Submissions>(cx)?;
    cx.list("submissiondefinitions", |page| Ok(page.cut(all.definitions.clone())))
}

pub fn of_collection(cx: &Context) -> Result<Reply> {
    cx.one(config_for_login::<Submissions>(cx)?.definition_for(&objects::home(cx, "uuid")?).clone())
}

pub fn load(cx: &Context) -> Result<Definition> {
    let all = config_for_login::<Submissions>(cx)?;
    cx.named("submission definition", |name| all.definitions.iter().find(|one| one.name.get_ref() == name).cloned())
}

pub fn sections(cx: &Context) -> Result<Reply> {
    let all = config_for_login::<Submissions>(cx)?;
    cx.list("submissionsections", |page| Ok(page.cut(all.sections.clone())))
}

pub fn section(cx: &Context) -> Result<Reply> {
    let all = config_for_login::<Submissions>(cx)?;
    cx.one(cx.named("submission section", |id| all.section(id).cloned())?)
}
