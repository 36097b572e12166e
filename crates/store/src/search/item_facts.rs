//! What filters can be on beside metadata. It is read with an item's listing, from the row `i` of `items`.

use model::{Metadata, Result, config::search::Fact, metadata::Value};
use platform::sql::Row;

use crate::{
    ANONYMOUS,
    legacy::fragments::{FULL_NAME, MAIN_FILE},
};

/// An upload beside thousands of files must not read them all.
const MAX_FILES: usize = 20;

/// They need the item's id as `s.value`.
pub(crate) fn joins() -> String {
    format!(
        "LEFT JOIN objects f ON f.id = ({MAIN_FILE}) \
         LEFT JOIN objects who ON who.id = i.submitter_id AND i.state IN ('draft', 'review')"
    )
}

/// Files are named only where their bundle is open to everyone.
pub(crate) fn columns() -> String {
    let for_everyone = format!("action = 'READ' AND +principal_id = {ANONYMOUS}");
    format!(
        "i.state, i.discoverable, (SELECT t.owner_id IS NOT NULL FROM submissions u JOIN tasks t ON t.submission_id = u.id WHERE u.item_id = i.id), \
         who.uuid, {FULL_NAME}, \
         f.id IS NOT NULL, (SELECT coalesce(start_date, '') || '..' || coalesce(end_date, '') FROM policies WHERE object_id = f.id AND {for_everyone} \
         ORDER BY end_date IS NULL DESC, start_date NULLS FIRST LIMIT 1), \
         (SELECT json_group_array(json_array(name, metadata ->> '$.\"dc.description\"[0].value')) FROM (SELECT name, metadata FROM objects \
         WHERE parent_id = f.parent_id AND kind = 'bitstream' AND EXISTS (SELECT 1 FROM policies WHERE object_id = f.parent_id AND {for_everyone} \
         AND coalesce(start_date, end_date) IS NULL) ORDER BY position LIMIT {MAX_FILES}))"
    )
}

pub(crate) fn read(row: &mut Row) -> Result<Metadata> {
    let mut facts = Metadata::default();
    let Some(state) = row.take::<Option<String>>()? else { return Ok(facts) };
    let mut add = |fact: Fact, text: &str, authority: Option<String>| {
        facts.push_value(fact.as_str(), Value { authority, ..Value::new(text) })
    };
    add(Fact::Withdrawn, &(state == "withdrawn").to_string(), None);
    add(Fact::Discoverable, &row.take::<bool>()?.to_string(), None);
    let stages: &[_] = match (state.as_str(), row.take()?) {
        ("draft", _) => &[("Workspace", "workspace")],
        (_, Some(false)) => &[("Workflow", "workflow"), ("Waiting for Controller", "waitingforcontroller")],
        (_, Some(true)) => &[("Workflow", "workflow"), ("Validation", "validation")],
        _ => &[("Archived", "item")],
    };
    stages.iter().for_each(|(label, key)| add(Fact::Stage, label, Some((*key).into())));
    if let (uuid, Some(name)) = (row.take()?, row.take::<Option<String>>()?) {
        add(Fact::Submitter, &name, uuid);
    }
    let (has_files, period) = (row.take::<bool>()?, row.take::<Option<String>>()?);
    add(Fact::HasFiles, &has_files.to_string(), None);
    add(Fact::AccessStatus, period.as_deref().unwrap_or(if has_files { "restricted" } else { "metadata.only" }), None);
    for (name, description) in serde_json::from_str::<Vec<(Option<String>, Option<String>)>>(&row.take::<String>()?)? {
        add(Fact::FileNames, &name.unwrap_or_default(), None);
        add(Fact::FileDescriptions, &description.unwrap_or_default(), None);
    }
    Ok(facts)
}
