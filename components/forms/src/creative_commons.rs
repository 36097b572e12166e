//! The Creative Commons licences that a depositor can choose from.

use api::{
    Context, Reply,
    hal::{Represent, Resource},
};
use model::{
    Result,
    creative_commons::{CLASSES, Class, Question},
};
use serde_json::{Value, json};

struct Shown(&'static Class);

impl Represent for Shown {
    fn resources(cx: &Context, classes: &[Self]) -> Result<Vec<Resource>> {
        let resource = |Self(class): &Self| {
            Resource::of_type("submissioncclicense", cx.url(format_args!("config/submissioncclicenses/{}", class.id)))
                .field("id", class.id)
                .field("name", class.name)
                .field("fields", class.questions.iter().map(question).collect::<Vec<_>>())
        };
        Ok(classes.iter().map(resource).collect())
    }
}

fn question(Question { id, label, answers }: &Question) -> Value {
    let answers: Vec<_> =
        answers.iter().map(|[id, label, _]| json!({"id": id, "label": label, "description": label})).collect();
    json!({"id": id, "label": label, "description": label, "enums": answers})
}

pub fn list(cx: &Context) -> Result<Reply> {
    cx.actor.require_login()?;
    cx.list("submissioncclicenses", |page| Ok(page.cut(CLASSES.iter().map(Shown).collect())))
}

pub fn read(cx: &Context) -> Result<Reply> {
    cx.actor.require_login()?;
    cx.one(Shown(Class::named(cx.path_parameter("id"))?))
}

pub fn by_answers(cx: &Context) -> Result<Reply> {
    cx.actor.require_login()?;
    let uri =
        Class::named(cx.required_parameter("license")?)?.uri(|question| cx.parameter(&format!("answer_{question}")))?;
    Ok(Reply::hal(
        Resource::of_type("submissioncclicenseUrl", cx.own_url()).field("id", &uri).field("url", uri).into_json(),
    ))
}
