//! The kinds of entity that an item can be, such as Publication or Person.

use model::{Error, Kind, Result, config::entities::Entities};

use crate::{Actor, Db, Need, config, lists, query::Query};

pub struct EntityType {
    pub id: i64,
    pub label: String,
}

/// In the order of their labels.
pub fn all() -> Result<Vec<EntityType>> {
    let entities = config::load::<Entities>()?;
    let mut types: Vec<_> = (1..)
        .zip(&entities.entity_types)
        .map(|(id, label)| EntityType { id, label: label.get_ref().clone() })
        .collect();
    types.sort_by_key(|known| known.label.to_lowercase());
    Ok(types)
}

pub fn labelled(label: &str) -> Result<EntityType> {
    all()?
        .into_iter()
        .find(|found| found.label.eq_ignore_ascii_case(label))
        .ok_or_else(|| Error::not_found("entity type", label))
}

/// The types of the collections that the actor may submit to.
pub fn submittable(db: &Db, actor: &Actor) -> Result<Vec<EntityType>> {
    let query = Query::by(actor);
    let (label, permitted) = (lists::entity_type(&query), query.permits("o", Kind::Collection, Need::Add));
    let rows = query
        .run(db, &format!("SELECT DISTINCT {label} FROM objects o WHERE o.kind = 'collection' AND {permitted}"))?;
    let labels = rows.into_iter().map(|mut row| Ok(row.take()?)).collect::<Result<Vec<String>>>()?;
    Ok(all()?.into_iter().filter(|known| labels.contains(&known.label)).collect())
}
