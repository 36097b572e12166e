//! How the settings of a site differ from those in a backup.

use std::collections::BTreeSet;

use model::{
    config::{ConfigFile, submission::Submissions, workflows::Workflows},
    records::{ConfigContent, Settings},
};

/// What to say if a site would show fields that the one in the backup hid.
pub fn exposed_fields(hidden_then: &[String], hidden_here: &[String]) -> Option<String> {
    let exposed: Vec<_> = hidden_then.iter().filter(|field| !hidden_here.contains(field)).cloned().collect();
    (!exposed.is_empty()).then(|| {
        format!(
            "The site that was backed up hid {}, which this one would show. \
             Set `hidden_metadata` to \"{}\", and restart.",
            exposed.join(", "),
            [hidden_here, &exposed].concat().join(", "),
        )
    })
}

/// The other ways in which the site would hide less or number handles differently, each with what to set.
pub fn obstacles(saved: &Settings, here: &Settings) -> Vec<String> {
    let mut found = Vec::new();
    let prefix = variable(saved, "handle_prefix");
    if prefix != variable(here, "handle_prefix") {
        found.push(format!("New handles would get another prefix. Set `handle_prefix` to \"{prefix}\", and restart."));
    }
    if variable(saved, "count_items") == "false" && variable(here, "count_items") != "false" {
        found.push(
            "Collections would show how many items they hold. Set `count_items` to \"false\", and restart.".into(),
        );
    }
    if let (Some(then), Some(now)) = (parsed::<Submissions>(saved), parsed::<Submissions>(here)) {
        let hidden = variable(saved, "hidden_metadata").split(',').map(str::trim);
        let causes = hidden_fields_in_forms(hidden, &then, &now).chain(wider_conditions(&then, &now));
        found.extend(causes.map(|cause| format!("{cause}. Use the backup's config/{}.", Submissions::NAME)));
    }
    if let (Some(then), Some(now)) = (parsed::<Workflows>(saved), parsed::<Workflows>(here)) {
        let causes = skipped_reviews(&then, &now).into_iter();
        found.extend(causes.map(|cause| format!("{cause}. Use the backup's config/{}.", Workflows::NAME)));
    }
    found
}

/// Every variable and file that is not as it was.
pub fn differences(saved: &Settings, here: &Settings) -> Vec<String> {
    let mut found = Vec::new();
    for (name, then) in &saved.variables {
        match here.variables.get(name) {
            Some(now) if now.trim() == then.trim() => {}
            Some(now) => found.push(format!("`{name}` was {then:?}, and is {now:?} here.")),
            None => found.push(format!("`{name}` was {then:?}, and is no variable here.")),
        }
    }
    for (name, then) in &saved.config {
        if !here.config.get(name).is_some_and(|now| is_same_content(then, now)) {
            found.push(format!("config/{name} is not the backup's."));
        }
    }
    found
}

fn variable<'a>(settings: &'a Settings, name: &str) -> &'a str {
    settings.variables.get(name).map_or("", |value| value.trim())
}

/// A text that was carried through Windows is the same text.
fn is_same_content(one: &ConfigContent, other: &ConfigContent) -> bool {
    fn lines(text: &str) -> impl Iterator<Item = &str> {
        text.trim_start_matches('\u{feff}').trim_end().lines()
    }
    match (one, other) {
        (ConfigContent::Text(one), ConfigContent::Text(other)) => lines(one).eq(lines(other)),
        _ => one == other,
    }
}

/// A file with a mistake gives `None`. No site could use it, and `differences` names it.
fn parsed<T: ConfigFile>(settings: &Settings) -> Option<T> {
    let ConfigContent::Text(text) = settings.config.get(T::NAME)? else { return None };
    T::parse(text).ok()
}

/// A depositor sees a hidden field if any form asks for it.
fn hidden_fields_in_forms<'a>(
    hidden: impl Iterator<Item = &'a str>,
    then: &Submissions,
    now: &Submissions,
) -> impl Iterator<Item = String> {
    let asked_for = |file: &Submissions| file.forms.iter().flat_map(|form| form.targets()).collect::<BTreeSet<_>>();
    let asked_then = asked_for(then);
    let asked_now = asked_for(now);
    hidden
        .filter(move |field| asked_now.contains(*field) && !asked_then.contains(*field))
        .map(|field| format!("A form would show depositors the hidden field {field}"))
}

/// The conditions that would open a deposit to others than before, or with no embargo.
fn wider_conditions(then: &Submissions, now: &Submissions) -> impl Iterator<Item = String> {
    then.conditions.iter().filter_map(|old| {
        let new = now.conditions.iter().find(|new| new.name == old.name)?;
        let name = old.name.get_ref();
        if new.group != old.group && new.group != "Administrator" {
            return Some(format!("The access condition {name} would let {} read, not {}", new.group, old.group));
        }
        let loses_start = old.starts_within_months.is_some() && new.starts_within_months.is_none();
        let loses_end = old.ends_within_months.is_some() && new.ends_within_months.is_none();
        (loses_start || loses_end).then(|| format!("The access condition {name} would lose a date"))
    })
}

/// A deposit is published without the reviews that its collection's workflow lacks.
fn skipped_reviews(then: &Workflows, now: &Workflows) -> BTreeSet<String> {
    let listed = then.workflows.iter().chain(&now.workflows).flat_map(|workflow| &workflow.collections);
    let mut skipped = BTreeSet::new();
    // The empty name stands for the collections that no workflow lists.
    for collection in listed.map(String::as_str).chain([""]) {
        let kept: Vec<_> = now.steps_of(now.of(collection, None)).collect();
        for step in then.steps_of(then.of(collection, None)) {
            if !kept.iter().any(|other| other.id == step.id && other.role == step.role) {
                skipped.insert(format!("Deposits would skip the review step {}", step.id.get_ref()));
            }
        }
    }
    skipped
}
