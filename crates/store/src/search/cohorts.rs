//! Cohorts: the sets of index entries that have the same class, containers and policies.
//!
//! Whoever may read one member of a cohort may read them all. Statements call a cohort's row `c`.

use model::{Kind, Result, config::search::Coverage, ids::CohortId, named_enum};
use sql::{FromRow, Literal, Sql, literal, sql};

use super::criteria::Criteria;
use crate::{
    Db, Need, Tx,
    access::{O, Permissions},
    db::{
        fragments::{all, boolean},
        id_list::IdList,
    },
};

/// Each cohort `c` with one of its members as `o`, which stands for all in a permission check.
pub(super) const WITH_A_MEMBER: Literal =
    literal!("cohorts c CROSS JOIN objects o ON o.id = (SELECT id FROM listings WHERE cohort_id = c.id LIMIT 1)");

named_enum! {
    /// What sort of objects a cohort has. Each search configuration covers some of these.
    Class {
        /// A community.
        Community = "community",
        /// A collection.
        Collection = "collection",
        /// Items in the archive that a public search finds.
        Listed = "listed",
        /// Items in the archive that are not discoverable.
        Unlisted = "unlisted",
        /// Items in the archive that have a later version there.
        Superseded = "superseded",
        /// Withdrawn items.
        Withdrawn = "withdrawn",
        /// Items in a depositor's workspace.
        Draft = "draft",
        /// Items in a workflow.
        Review = "review",
    }
}

impl Class {
    /// Every class whose members are items.
    pub(super) const OF_ITEMS: [Self; 6] =
        [Self::Listed, Self::Unlisted, Self::Superseded, Self::Withdrawn, Self::Draft, Self::Review];

    /// The kind of its members.
    pub(crate) fn kind(self) -> Kind {
        match self {
            Self::Community => Kind::Community,
            Self::Collection => Kind::Collection,
            Self::Listed | Self::Unlisted | Self::Superseded | Self::Withdrawn | Self::Draft | Self::Review => {
                Kind::Item
            }
        }
    }

    fn covered_by(coverage: &Coverage) -> &'static [Self] {
        match coverage {
            Coverage::Archive => &[Self::Community, Self::Collection, Self::Listed],
            Coverage::Administered => &[Self::Listed, Self::Unlisted, Self::Withdrawn],
            Coverage::Own => &[Self::Listed, Self::Unlisted, Self::Draft, Self::Review],
            Coverage::Tasks => &[Self::Review],
            Coverage::InProgress => &[Self::Draft, Self::Review],
            Coverage::Nothing => &[],
        }
    }
}

/// What the members of a cohort have in common. The texts are as the database wrote them.
#[derive(FromRow)]
pub(crate) struct Signature {
    pub class: Class,
    /// The ids of the containers, as a JSON list.
    pub places: String,
    /// The policies for reading and administering. It is only ever compared.
    policies: String,
}

impl Signature {
    /// The columns that it is read from, for the object `o` and its row `i` of `items`, if it has one.
    pub const COLUMNS: Literal = literal!(
        "CASE WHEN i.id IS NULL THEN o.kind
              WHEN i.state <> 'archived' THEN i.state
              WHEN i.is_superseded = 1 THEN 'superseded'
              WHEN i.discoverable = 1 THEN 'listed'
              ELSE 'unlisted' END AS class,
         (SELECT json_group_array(place) FROM (
             SELECT o.container_id AS place WHERE o.container_id IS NOT NULL
             UNION ALL SELECT * FROM (SELECT collection_id FROM mappings WHERE item_id = o.id ORDER BY 1)
         )) AS places,
         (SELECT coalesce(string_agg(terms, ';'), '') FROM (
             SELECT DISTINCT action || ',' || principal_id || ','
                 || coalesce(start_date, '') || ',' || coalesce(end_date, '') AS terms
             FROM policies WHERE object_id = o.id AND action IN ('READ', 'ADMIN')
             ORDER BY 1
         ) sorted) AS policies"
    );

    /// As the table `cohorts` has it. A change to this form would part the cohorts of every site.
    pub fn stored(&self) -> String {
        format!("{} {} {}", self.class, self.places, self.policies)
    }

    /// The cohort that has this signature, which is created if there is none.
    pub fn cohort(&self, tx: &Tx) -> Result<CohortId> {
        let stored = Sql::value(self.stored());
        if let Some(id) = tx.fetch_optional_value(&sql!("SELECT id FROM cohorts WHERE signature = {stored}"))? {
            return Ok(id);
        }
        let id: CohortId = tx.fetch_value(&sql!(
            "INSERT INTO cohorts (signature, class) VALUES ({stored}, {}) RETURNING id",
            self.class
        ))?;
        tx.execute_later(&sql!(
            "INSERT INTO cohort_places (container_id, cohort_id) SELECT value, {id} FROM {}",
            sql::each_number_in(&self.places),
        ))?;
        Ok(id)
    }
}

/// The cohorts that a search covers and that the actor may read.
#[derive(FromRow)]
pub(super) struct Cohorts {
    pub ids: IdList,
    /// How many index entries are in them.
    pub members: u64,
    all_entries: u64,
}

impl Cohorts {
    pub fn readable(db: &Db, permissions: &Permissions, criteria: &Criteria) -> Result<Self> {
        let coverage = &criteria.configuration.covers;
        let is_wanted = |class: &Class| criteria.kinds.is_empty() || criteria.kinds.contains(&class.kind());
        let classes = Class::covered_by(coverage).iter().copied().filter(is_wanted);
        let mut tests = vec![has_class_among(classes), permissions.permits(O, Kind::Item, Need::Read)];
        if matches!(coverage, Coverage::Administered) {
            tests.push(sql!("(c.class = 'listed' OR {})", permissions.grants(O, Kind::Item, Need::Admin)));
        }
        if let Some(scope) = criteria.scope {
            let scope = Sql::value(scope.id);
            tests.push(sql!("o.id <> {scope} AND c.id IN ({})", below(&scope)));
        }
        db.fetch_one(&sql!(
            "SELECT json_group_array(c.id) AS ids, coalesce(sum(c.size), 0) AS members,
                 (SELECT coalesce(sum(size), 0) FROM cohorts) AS all_entries
             FROM {WITH_A_MEMBER}
             WHERE {}",
            all(tests),
        ))
    }

    /// How many index entries are in other cohorts.
    pub fn others(&self) -> u64 {
        self.all_entries.saturating_sub(self.members)
    }
}

/// A query for the ids of the cohorts that have a place in or below a container.
pub(super) fn below(container: &Sql) -> Sql {
    sql!(
        "SELECT at.cohort_id
         FROM container_tree t CROSS JOIN cohort_places at ON at.container_id = t.descendant_id
         WHERE t.ancestor_id = {container}"
    )
}

/// The cohort `c` has one of these classes.
pub(super) fn has_class_among(classes: impl IntoIterator<Item = Class>) -> Sql {
    let names = Sql::join(classes.into_iter().map(Class::constant), literal!(", "));
    if names.is_empty() { boolean(false) } else { sql!("c.class IN ({names})") }
}
