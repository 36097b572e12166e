//! Patches the access conditions of an item or a file.

use model::{
    Error, Result,
    config::submission::{Section, Submissions},
    patch::{Op, Operation},
    submission::SentCondition,
};
use serde_json::{Value, json};
use store::{Granted, Tx, may, settings::config, submission::conditions};

use crate::patch;

const MAX_CONDITIONS: usize = 100;

/// `path` is what follows `accessConditions`.
pub fn apply(
    tx: &Tx,
    object: &Granted<may::Write>,
    section: &Section,
    path: &[&str],
    operation: &Operation,
) -> Result<()> {
    let stored = conditions::of_each(tx, &[object.id])?.into_values().flatten();
    let mut list: Vec<_> = stored.map(|condition| json!(condition)).collect();
    let sent = operation.value.as_array().cloned().unwrap_or_else(|| vec![operation.value.clone()]);
    let count = list.len();
    let existing = |text| {
        let place = usize::try_from(patch::place(text)?).ok().filter(|place| *place < count);
        place.ok_or_else(|| Error::unprocessable(format!("There is no access condition at place {text}")))
    };
    match (operation.op, path) {
        (Op::Add | Op::Replace, []) => list = sent,
        (Op::Add, ["-"]) => list.extend(sent),
        (Op::Remove, []) => list.clear(),
        (Op::Remove, [place]) => {
            list.remove(existing(place)?);
        }
        (Op::Replace, [place]) => list[existing(place)?] = operation.value.clone(),
        (Op::Replace, [place, key @ ("name" | "description" | "startDate" | "endDate")]) => {
            list[existing(place)?][key] = operation.value.clone()
        }
        _ => return Err(operation.unsupported()),
    }
    if list.len() > MAX_CONDITIONS {
        return Err(Error::unprocessable(format!("An item or a file may have {MAX_CONDITIONS} access conditions")));
    }
    let forms = config::load::<Submissions>()?;
    let checked = |json: Value| {
        let condition: SentCondition = serde_json::from_value(json)
            .map_err(|error| Error::unprocessable(format!("The access condition is not valid: {error}")))?;
        let option = forms.conditions_of(section).find(|option| *option.name.get_ref() == condition.name);
        let option = option.ok_or_else(|| {
            Error::unprocessable(format!("The access condition {} is not offered here", condition.name))
        })?;
        Ok((condition.validated(option)?, option.group.as_str()))
    };
    conditions::replace(tx, object, &list.into_iter().map(checked).collect::<Result<Vec<_>>>()?)
}
