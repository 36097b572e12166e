//! The cohorts that a search covers and that the actor may read.

use model::{Kind, Result, config::search::Coverage};

use super::Criteria;
use crate::{Actor, Db, Need, legacy::query::Query};

pub(super) struct Cohorts {
    /// As a JSON list.
    pub ids: String,
    /// How many listings are in them, and how many are not.
    pub members: u64,
    pub others: u64,
}

/// The cohorts that have a place in or below a container.
pub(super) fn below(container: &str) -> String {
    format!(
        "(SELECT at.cohort_id FROM container_tree t CROSS JOIN cohort_places at ON at.container_id = t.descendant_id WHERE t.ancestor_id = {container})"
    )
}

/// A condition on the class of the cohort `c`.
fn covered(criteria: &Criteria) -> String {
    let classes: &[_] = match criteria.configuration.covers {
        Coverage::Archive => &["community", "collection", "listed"],
        Coverage::Administered => &["listed", "unlisted", "withdrawn"],
        Coverage::Own => &["listed", "unlisted", "draft", "review"],
        Coverage::Tasks => &["review"],
        Coverage::InProgress => &["draft", "review"],
        Coverage::Nothing => &[],
    };
    let is_wanted = |class: &str| {
        criteria.kinds.is_empty() || criteria.kinds.contains(&Kind::from_name(class).unwrap_or(Kind::Item))
    };
    let wanted: Vec<_> = classes.iter().filter(|class| is_wanted(class)).map(|class| format!("'{class}'")).collect();
    if wanted.is_empty() { "FALSE".into() } else { format!("c.class IN ({})", wanted.join(", ")) }
}

pub(super) fn readable(db: &Db, actor: &Actor, criteria: &Criteria) -> Result<Cohorts> {
    let query = Query::by(actor);
    let mut tests = vec![covered(criteria), query.permits("o", Kind::Item, Need::Read)];
    if matches!(criteria.configuration.covers, Coverage::Administered) {
        tests.push(format!("(c.class = 'listed' OR {})", query.grants("o", Kind::Item, Need::Admin)));
    }
    tests.extend(
        criteria
            .scope
            .map(|scope| query.bind(scope.id))
            .map(|scope| format!("o.id <> {scope} AND c.id IN {}", below(&scope))),
    );
    let sql = format!(
        "SELECT json_group_array(c.id), coalesce(sum(c.size), 0), (SELECT coalesce(sum(size), 0) FROM cohorts) \
         FROM cohorts c CROSS JOIN objects o ON o.id = (SELECT id FROM listings WHERE cohort_id = c.id LIMIT 1) WHERE {}",
        tests.join(" AND ")
    );
    let mut row = query.row(db, &sql)?;
    let (ids, members) = (row.take()?, row.take()?);
    Ok(Cohorts { ids, members, others: row.take::<u64>()?.saturating_sub(members) })
}
