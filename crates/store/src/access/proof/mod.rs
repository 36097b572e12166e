//! The proofs of permission that writes require.
//!
//! The fields of a proof are private to this folder.
//! So a proof comes either from a [`Verdict`] that the database gave, or from one of the functions in `unchecked`.

mod unchecked;

use std::{marker::PhantomData, ops::Deref};

use model::Result;

pub(crate) use super::verdict::Verdict;
use crate::{Actor, Right, Tx};

/// A record, with proof that the actor has the right `R` to it. It cannot outlive the transaction that checked it.
///
/// Each write names the right that it takes:
///
/// ```
/// # use carrel_store::{Actor, Tx, deletion, may, objects};
/// # fn example(tx: &Tx, actor: &Actor, uuid: uuid::Uuid) -> model::Result<()> {
/// let item = objects::authorize(tx, actor, model::Kind::Item, uuid, may::Delete)?;
/// deletion::delete(tx, item)
/// # }
/// ```
///
/// A proof of another right does not compile:
///
/// ```compile_fail,E0308
/// # use carrel_store::{Actor, Tx, deletion, may, objects};
/// # fn example(tx: &Tx, actor: &Actor, uuid: uuid::Uuid) -> model::Result<()> {
/// let item = objects::authorize(tx, actor, model::Kind::Item, uuid, may::Add)?;
/// deletion::delete(tx, item)
/// # }
/// ```
///
/// Nor does one from an earlier transaction:
///
/// ```compile_fail
/// # use carrel_store::{Actor, Db, deletion, may, objects};
/// # fn example(db: &Db, actor: &Actor, uuid: uuid::Uuid) -> model::Result<()> {
/// let item = db.write(|tx| objects::authorize(tx, actor, model::Kind::Item, uuid, may::Delete))?;
/// db.write(|tx| deletion::delete(tx, item))
/// # }
/// ```
pub struct Proof<'tx, R, T> {
    record: T,
    right: PhantomData<(&'tx (), R)>,
}

impl<R, T> Deref for Proof<'_, R, T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.record
    }
}

impl Verdict {
    /// The proof for the record that was checked, or else 401 or 403.
    pub fn prove<'tx, R: Right, T>(self, _: &'tx Tx, actor: &Actor, record: T) -> Result<Proof<'tx, R, T>> {
        if self.is_permitted() { Ok(Proof { record, right: PhantomData }) } else { Err(actor.refusal()) }
    }
}

/// Proof that the actor is a site administrator, for work that has no single object to check.
///
/// It borrows the actor, and so ends with the request.
#[derive(Clone, Copy)]
pub struct SiteAdmin<'request>(PhantomData<&'request ()>);

impl Actor {
    /// The proof that this is a site administrator, or else 401 or 403.
    pub fn require_site_admin(&self) -> Result<SiteAdmin<'_>> {
        if self.is_site_admin() { Ok(SiteAdmin(PhantomData)) } else { Err(self.refusal()) }
    }
}
