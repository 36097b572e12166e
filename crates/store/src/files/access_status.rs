//! Whether a file is open, under embargo or closed, as a UI shows it beside the file or its item.

use model::{
    Kind, Result,
    policy::{self, Access},
};

use crate::{ANONYMOUS, Actor, Db, Object, legacy::query::Query, today};

pub enum AccessStatus {
    MetadataOnly,
    Open,
    /// Until this day.
    Embargo(String),
    Restricted,
}

/// For an item, that of its main file to an anonymous reader. For a file, its own to the actor.
pub fn of_each(db: &Db, actor: &Actor, objects: &[Object]) -> Result<Vec<AccessStatus>> {
    let (anonymous, are_items) = (Actor::default(), objects.iter().any(|object| object.kind == Kind::Item));
    let query = Query::by(if are_items { &anonymous } else { actor });
    let sql = format!(
        "SELECT f.id, (SELECT json_group_array(json_array(p.start_date, p.end_date)) FROM policies p \
         WHERE p.object_id = f.id AND p.action = 'READ' AND +p.principal_id IN {}) \
         FROM {} s LEFT JOIN objects f ON f.id = ({}) ORDER BY s.key",
        query.principals(),
        query.each(&objects.iter().map(|object| object.id).collect::<Vec<_>>()),
        if are_items { crate::legacy::fragments::MAIN_FILE } else { "s.value" },
    );
    let (today, mut statuses) = (today(), Vec::new());
    for (object, mut row) in objects.iter().zip(query.run(db, &sql)?) {
        let has_file = row.take::<Option<i64>>()?.is_some();
        let periods: Vec<_> = serde_json::from_str(&row.take::<String>()?)?;
        let readers: Vec<_> =
            periods.into_iter().map(|(start, end)| Access { principal: ANONYMOUS, start, end }).collect();
        let is_open = if are_items { readers.iter().any(|access| access.holds_on(&today)) } else { object.readable };
        statuses.push(match policy::embargo_end(&readers, ANONYMOUS, &today) {
            _ if !has_file => AccessStatus::MetadataOnly,
            _ if is_open => AccessStatus::Open,
            Some(day) => AccessStatus::Embargo(day.to_owned()),
            None => AccessStatus::Restricted,
        });
    }
    Ok(statuses)
}
