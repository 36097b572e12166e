//! What filters can be on beside metadata, such as an item's stage and the names of its files.

use model::{Metadata, config::search::Fact, kind::ItemState, metadata::Value};
use serde::Deserialize;
use sql::{FromRow, Literal, Sql, literal, sql};

use crate::{access::public, accounts::people::FULL_NAME, objects::links::MAIN_FILE};

/// An upload beside thousands of files must not read them all.
const MAX_FILES: i64 = 20;
/// No more of a text is read, since a filter's value is shorter still.
const MAX_CHARS: Literal = literal!("600");

/// The facts about one item. They are read with its index entry, from the row `i` of `items`.
#[derive(FromRow)]
pub(crate) struct ItemFacts {
    /// `None` for a community or a collection, which has no facts.
    state: Option<ItemState>,
    discoverable: Option<bool>,
    /// `None` if it has no review task.
    is_claimed: Option<bool>,
    /// The submitter is named only while the item is in progress.
    submitter_uuid: Option<String>,
    submitter_name: Option<String>,
    has_files: bool,
    /// When everyone may read the main file, as the term `start..end` that `keys::term_label` reads.
    open_period: Option<String>,
    #[row(json)]
    files: Vec<NamedFile>,
}

#[derive(Deserialize)]
struct NamedFile {
    name: Option<String>,
    description: Option<String>,
}

/// A value of the filter on stages, as DSpace has it.
struct Stage {
    label: &'static str,
    authority: &'static str,
}

const WORKSPACE: Stage = Stage { label: "Workspace", authority: "workspace" };
const WORKFLOW: Stage = Stage { label: "Workflow", authority: "workflow" };
const UNCLAIMED: Stage = Stage { label: "Waiting for Controller", authority: "waitingforcontroller" };
const CLAIMED: Stage = Stage { label: "Validation", authority: "validation" };
const ARCHIVED: Stage = Stage { label: "Archived", authority: "item" };

impl ItemFacts {
    /// What to join for [`columns`](Self::columns). It needs the item's id as `s.value`.
    pub fn joins() -> Sql {
        sql!(
            "LEFT JOIN objects f ON f.id = ({MAIN_FILE})
             LEFT JOIN objects who ON who.id = i.submitter_id AND i.state IN ('draft', 'review')"
        )
    }

    /// Files are named only where their bundle is always open to everyone.
    pub fn columns() -> Sql {
        sql!(
            "i.state, i.discoverable,
             (SELECT t.owner_id IS NOT NULL FROM submissions u JOIN tasks t ON t.submission_id = u.id
              WHERE u.item_id = i.id) AS is_claimed,
             who.uuid AS submitter_uuid, substr({FULL_NAME}, 1, {MAX_CHARS}) AS submitter_name,
             f.id IS NOT NULL AS has_files,
             (SELECT coalesce(p.start_date, '') || '..' || coalesce(p.end_date, '') FROM policies p
              WHERE p.object_id = f.id AND {}
              ORDER BY p.end_date IS NULL DESC, p.start_date NULLS FIRST
              LIMIT 1) AS open_period,
             (SELECT json_group_array(json_array(name, description)) FROM (
                 SELECT substr(name, 1, {MAX_CHARS}) AS name,
                     substr(metadata ->> '$.\"dc.description\"[0].value', 1, {MAX_CHARS}) AS description
                 FROM objects
                 WHERE parent_id = f.parent_id AND kind = 'bitstream' AND {}
                 ORDER BY position
                 LIMIT {}
             )) AS files",
            public::lets_everyone_read(),
            public::is_always_open(sql!("f.parent_id")),
            Sql::number(MAX_FILES),
        )
    }

    pub fn is_discoverable(&self) -> bool {
        self.discoverable == Some(true)
    }

    /// The facts as fields whose names start with `@`, so that they are indexed as metadata is.
    pub fn into_metadata(self) -> Metadata {
        let mut facts = Metadata::default();
        let Some(state) = self.state else { return facts };
        let mut add = |fact: Fact, text: &str, authority: Option<String>| {
            facts.push_value(fact.as_str(), Value { authority, ..Value::new(text) });
        };
        add(Fact::Withdrawn, &(state == ItemState::Withdrawn).to_string(), None);
        add(Fact::Discoverable, &self.is_discoverable().to_string(), None);
        for stage in self.stages() {
            add(Fact::Stage, stage.label, Some(stage.authority.into()));
        }
        if let Some(name) = &self.submitter_name {
            add(Fact::Submitter, name, self.submitter_uuid.clone());
        }
        add(Fact::HasFiles, &self.has_files.to_string(), None);
        add(Fact::AccessStatus, self.access_status(), None);
        for file in &self.files {
            add(Fact::FileNames, file.name.as_deref().unwrap_or(""), None);
            add(Fact::FileDescriptions, file.description.as_deref().unwrap_or(""), None);
        }
        facts
    }

    fn stages(&self) -> &'static [Stage] {
        if self.state == Some(ItemState::Draft) {
            return &[WORKSPACE];
        }
        match self.is_claimed {
            Some(false) => &[WORKFLOW, UNCLAIMED],
            Some(true) => &[WORKFLOW, CLAIMED],
            None => &[ARCHIVED],
        }
    }

    fn access_status(&self) -> &str {
        match &self.open_period {
            Some(period) => period,
            None if self.has_files => "restricted",
            None => "metadata.only",
        }
    }
}
