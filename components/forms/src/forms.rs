//! Forms, as rows of fields.

use api::{
    Context, Reply,
    hal::{Represent, Resource},
    settings::config_for_login,
    submission_config::named,
};
use model::{
    Result,
    config::{
        forms::{Field, Form, Input},
        submission::Submissions,
    },
};
use serde_json::{Value, json};

pub struct Rows(pub Form);

impl Represent for Rows {
    fn resources(cx: &Context, forms: &[Self]) -> Result<Vec<Resource>> {
        let resource = |Self(form): &Self| {
            let rows = form
                .fields
                .chunk_by(|_, next| next.same_row)
                .map(|row| json!({"fields": row.iter().map(field).collect::<Vec<_>>()}));
            named(cx, "submissionform", form.name.get_ref()).field("rows", rows.collect::<Vec<_>>())
        };
        Ok(forms.iter().map(resource).collect())
    }
}

fn field(field: &Field) -> Value {
    let selectable = field.targets().into_iter().enumerate().map(|(index, name)| {
        let label = field.qualifiers.get(index).map(|(_, label)| label);
        let mut selectable = without_nulls(
            json!({"metadata": name, "controlledVocabulary": field.vocabulary, "closed": field.is_closed()}),
        );
        selectable["label"] = json!(label);
        selectable
    });
    let lookup = field.lookup.as_ref().map(|lookup| {
        json!({
            "relationshipType": lookup.label,
            "filter": null,
            "searchConfiguration": lookup.search,
            "nameVariants": lookup.name_variants.to_string(),
            "externalSources": (!lookup.sources.is_empty()).then_some(&lookup.sources),
        })
    });
    without_nulls(json!({
        "selectableRelationship": lookup,
        "input": without_nulls(json!({"type": field.input.unwrap_or(Input::Line), "regex": field.pattern})),
        "label": field.label,
        "mandatory": field.required.is_some(),
        "repeatable": field.repeatable,
        "mandatoryMessage": field.required,
        "hints": field.hint,
        "style": field.style,
        "selectableMetadata": (!field.is_lookup_alone()).then(|| selectable.collect::<Vec<_>>()),
        "languageCodes": [],
        "typeBind": field.types,
    }))
}

pub fn without_nulls(mut object: Value) -> Value {
    if let Some(members) = object.as_object_mut() {
        members.retain(|_, value| !value.is_null());
    }
    object
}

pub fn list(cx: &Context) -> Result<Reply> {
    let all = config_for_login::<Submissions>(cx)?;
    cx.list("submissionforms", |page| Ok(page.cut(all.forms.iter().cloned().map(Rows).collect())))
}

pub fn read(cx: &Context) -> Result<Reply> {
    let all = config_for_login::<Submissions>(cx)?;
    cx.one(Rows(cx.named("submission form", |name| all.form(name).cloned())?))
}
