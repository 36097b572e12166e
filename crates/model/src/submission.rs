//! What keeps a submission from being deposited, and the access that its depositor can choose.

use serde::{Deserialize, Serialize};

use crate::{
    Day, Error, Metadata, Result,
    config::{
        Home,
        forms::{Form, Input},
        submission::{ConditionOption, SectionType, Submissions},
    },
    creative_commons,
    ids::ConditionId,
};

/// What a submission has beside its metadata.
pub struct Attachments {
    /// At least one file was uploaded.
    pub has_file: bool,
    /// The depositor has granted the deposit licence.
    pub has_licence: bool,
}

/// One of DSpace's error keys, with each place that it applies to.
#[derive(Serialize)]
pub struct Problem {
    /// The key, such as `error.validation.required`.
    pub message: &'static str,
    /// The sections or fields, such as `/sections/describe/dc.title`.
    pub paths: Vec<String>,
}

/// All that must be mended before the submission can be deposited.
///
/// `is_impossible_date` judges the values of inputs for dates.
pub fn problems(
    config: &Submissions,
    home: &Home,
    metadata: &Metadata,
    attachments: &Attachments,
    is_impossible_date: fn(&str) -> bool,
) -> Vec<Problem> {
    let mut problems = Vec::new();
    for section in config.sections_for(home) {
        let path = format!("/sections/{}", section.id.get_ref());
        match section.kind {
            SectionType::Form => {
                if let Some(form) = config.form_of(section) {
                    check_form(form, metadata, &path, is_impossible_date, &mut problems);
                }
            }
            SectionType::Upload if section.required && !attachments.has_file => {
                report(&mut problems, "error.validation.filerequired", path);
            }
            SectionType::Licence if !attachments.has_licence => {
                report(&mut problems, "error.validation.license.notgranted", path);
            }
            SectionType::CreativeCommons
                if section.required && metadata.first(creative_commons::URI_FIELD).is_none() =>
            {
                report(&mut problems, "error.validation.cclicense.required", path);
            }
            _ => {}
        }
    }
    problems
}

fn report(problems: &mut Vec<Problem>, message: &'static str, path: String) {
    match problems.iter_mut().find(|problem| problem.message == message) {
        Some(problem) => problem.paths.push(path),
        None => problems.push(Problem { message, paths: vec![path] }),
    }
}

fn check_form(
    form: &Form,
    metadata: &Metadata,
    section_path: &str,
    is_impossible_date: fn(&str) -> bool,
    problems: &mut Vec<Problem>,
) {
    for field in form.fields.iter().filter(|field| field.applies_to(metadata)) {
        // A pattern that is not valid was refused when its file was read.
        let regex = field.regex().and_then(Result::ok);
        let mut is_filled = false;
        for name in field.targets() {
            for (place, value) in metadata.values(&name).iter().enumerate() {
                if value.value.trim().is_empty() {
                    continue;
                }
                is_filled = true;
                let is_bad_date = field.input == Some(Input::Date) && is_impossible_date(&value.value);
                if is_bad_date || regex.as_ref().is_some_and(|regex| !regex.is_match(&value.value)) {
                    report(problems, "error.validation.regex", format!("{section_path}/{name}/{place}"));
                }
            }
        }
        if field.required.is_some() && !is_filled {
            report(problems, "error.validation.required", format!("{section_path}/{}", field.field.get_ref()));
        }
    }
}

/// Removes the values of fields that are bound to other types than the item's. The form has been hiding them.
pub fn drop_unbound(config: &Submissions, home: &Home, metadata: &mut Metadata) {
    let bound: Vec<_> = config.forms_for(home).flat_map(|form| form.targets_for(metadata)).collect();
    let in_forms: Vec<_> = config.forms_for(home).flat_map(Form::targets).collect();
    metadata.retain(|field| bound.iter().any(|name| name == field) || !in_forms.iter().any(|name| name == field));
}

/// An access condition that a depositor chose for an item or a file.
#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Condition<Date = Day> {
    /// Its id, once it is stored. A client cannot set it.
    #[serde(skip_deserializing)]
    pub id: Option<ConditionId>,
    /// The name of its option in `config/submission.toml`, such as `embargo`.
    pub name: String,
    /// The depositor's note.
    pub description: Option<String>,
    /// The first day of access.
    pub start_date: Option<Date>,
    /// The last day of access.
    pub end_date: Option<Date>,
}

/// The day that is so many months ahead.
pub fn months_from_today(months: u16) -> Day {
    Day::today().months_later(months)
}

/// A condition as a client sent it. Its dates can be any text.
pub type SentCondition = Condition<String>;

impl SentCondition {
    /// Has exactly the dates that its option calls for, within their limits.
    pub fn validated(self, option: &ConditionOption) -> Result<Condition> {
        let name = &self.name;
        let checked = |key: &str, date: Option<&str>, months: Option<u16>| {
            let date = date.filter(|date| !date.is_empty()).map(Day::parse).transpose()?;
            match (date, months.map(months_from_today)) {
                (None, Some(_)) => Err(Error::unprocessable(format!("The access condition {name} needs a {key}"))),
                (Some(_), None) => Err(Error::unprocessable(format!("The access condition {name} takes no {key}"))),
                (Some(date), Some(last)) if date > last => {
                    Err(Error::unprocessable(format!("The {key} of {name} may be {last} at the latest")))
                }
                (date, _) => Ok(date),
            }
        };
        let start_date = checked("startDate", self.start_date.as_deref(), option.starts_within_months)?;
        let end_date = checked("endDate", self.end_date.as_deref(), option.ends_within_months)?;
        if end_date.is_some() && start_date > end_date {
            return Err(Error::unprocessable(format!("The startDate of {name} is after its endDate")));
        }
        let Self { id, name, description, .. } = self;
        Ok(Condition { id, name, description, start_date, end_date })
    }
}

#[cfg(test)]
mod tests;
