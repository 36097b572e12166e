//! Rewrites the URLs of handles that records have stored, after the site's address has changed.

use model::{Kind, Result, ids::ObjectId, metadata::URI};
use serde::Serialize;
use sql::{FromRow, Sql, sql};

use crate::{
    Actor, SiteAdmin, Tx,
    access::{O, predicate::present},
    db::paging,
    jobs::pace,
    objects,
};

const OBJECTS_AT_ONCE: u32 = 200;

/// Which URLs are rewritten, and to what.
pub struct Rewrite<'a> {
    /// What precedes a handle in its URL today.
    pub to: &'a str,
    /// What precedes it in the URLs to rewrite. With `None`, it is any address that ends in `/handle/`.
    pub from: Option<&'a str>,
    /// Nothing is changed.
    pub is_dry_run: bool,
}

/// What one step has done.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Step {
    /// What now precedes a handle in its URL.
    handle_url: String,
    /// How many objects had such a URL.
    rewritten: u64,
    /// The position to go on from, or `None` at the end.
    after: Option<ObjectId>,
}

#[derive(FromRow)]
struct Holder {
    id: ObjectId,
    kind: Kind,
    handle: String,
    bytes: i64,
}

impl Rewrite<'_> {
    /// Rewrites the URLs of the next few objects whose ids follow `after`. Each has only that of its own handle changed.
    pub fn step(&self, tx: &Tx, _: SiteAdmin, after: ObjectId) -> Result<Step> {
        let mut holders: Vec<Holder> = tx.fetch_all(&sql!(
            "SELECT o.id, o.kind, o.handle, octet_length(o.metadata) AS bytes
             FROM listings l CROSS JOIN objects o ON o.id = l.id
             WHERE l.id > {after} AND o.handle IS NOT NULL AND {}
             ORDER BY l.id
             LIMIT {}",
            present(O),
            Sql::number(pace::at_once(OBJECTS_AT_ONCE)?.into()),
        ))?;
        paging::cut_by_weight(&mut holders, |holder| holder.bytes);
        let mut rewritten = 0;
        for holder in &holders {
            rewritten += u64::from(self.one(tx, holder)?);
        }
        Ok(Step { handle_url: self.to.into(), rewritten, after: holders.last().map(|last| last.id) })
    }

    fn is_outdated(&self, url: &str, handle: &str) -> bool {
        let is_meant = |base: &str| match self.from {
            Some(from) => base.trim_end_matches('/') == from.trim_end_matches('/'),
            None => base.ends_with("/handle/"),
        };
        url.strip_suffix(handle).is_some_and(|base| base != self.to && is_meant(base))
    }

    /// Returns whether the object had such a URL.
    fn one(&self, tx: &Tx, Holder { id, kind, handle, .. }: &Holder) -> Result<bool> {
        let object = objects::by_id(tx, &Actor::system(), *kind, *id)?;
        let mut metadata = object.stored_metadata()?;
        let current = format!("{}{handle}", self.to);
        let Some(first) = metadata.values(URI).iter().position(|uri| self.is_outdated(&uri.value, handle)) else {
            return Ok(false);
        };
        if metadata.values(URI).iter().all(|uri| uri.value != current) {
            metadata.values_mut(URI)[first].value = current;
        }
        metadata.retain_values(URI, |uri| !self.is_outdated(&uri.value, handle));
        if !self.is_dry_run {
            objects::save_metadata(tx, &object, &metadata)?;
        }
        Ok(true)
    }
}
