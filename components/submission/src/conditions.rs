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
/// The most that the descriptions of one object's conditions may have together.
const MAX_DESCRIPTION_BYTES: usize = 4 << 20;

/// An operation on a list of conditions.
pub struct Change<'a> {
    /// What follows `accessConditions` in its path.
    pub path: Vec<&'a str>,
    pub operation: &'a Operation,
}

/// Applies the changes in memory, and then checks and stores the list once.
pub fn apply(tx: &Tx, object: &Granted<may::Write>, section: &Section, changes: &[Change]) -> Result<()> {
    if changes.is_empty() {
        return Ok(());
    }
    let mut list: Vec<_> = conditions::of(tx, object.id)?.iter().map(|condition| json!(condition)).collect();
    for change in changes {
        apply_one(&mut list, change)?;
    }
    if list.iter().filter_map(|condition| condition["description"].as_str()).map(str::len).sum::<usize>()
        > MAX_DESCRIPTION_BYTES
    {
        let message = format!("The descriptions of access conditions may have {MAX_DESCRIPTION_BYTES} bytes together");
        return Err(Error::Unprocessable(message));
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

fn apply_one(list: &mut Vec<Value>, Change { path, operation }: &Change) -> Result<()> {
    let sent = || operation.value.as_array().cloned().unwrap_or_else(|| vec![operation.value.clone()]);
    let count = list.len();
    let existing = |text| {
        let place = usize::try_from(patch::place(text)?).ok().filter(|place| *place < count);
        place.ok_or_else(|| Error::unprocessable(format!("There is no access condition at place {text}")))
    };
    match (operation.op, path.as_slice()) {
        (Op::Add | Op::Replace, []) => *list = sent(),
        (Op::Add, ["-"]) => list.extend(sent()),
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
    if !list.iter().all(Value::is_object) {
        return Err(Error::unprocessable("The access condition is not valid: it must be an object"));
    }
    Ok(())
}
