//! Every way to get a permission without asking the database about the object. Add to these only with care.

use std::marker::PhantomData;

use sha2::{Digest, Sha256};

use super::{Proof, SiteAdmin};
use crate::{Actor, Right, Tx};

impl Actor {
    /// Carrel itself, at work on a job. It has the rights of a site administrator.
    pub(crate) fn system() -> Self {
        Self { is_site_admin: true, ..Self::default() }
    }
}

impl<'request> SiteAdmin<'request> {
    /// For whoever knows a secret that the server's operator has set.
    pub fn by_secret(secret: &str, sent: &'request str) -> Option<Self> {
        // Comparing digests takes a time that tells nothing about the secret.
        (Sha256::digest(secret) == Sha256::digest(sent)).then_some(Self(PhantomData))
    }

    /// A site administrator has every right to every record.
    pub(crate) fn grant<'tx, R: Right, T>(self, _: &'tx Tx, record: T) -> Proof<'tx, R, T> {
        Proof { record, right: PhantomData }
    }
}

impl<'tx, R, T> Proof<'tx, R, T> {
    /// Passes a right on to a record that has no permissions of its own to check.
    ///
    /// Whoever may edit a submission may edit its files, and whoever may edit an item may edit its relationships.
    pub(crate) fn extend_to<Other: Right, Part>(&self, part: Part) -> Proof<'tx, Other, Part> {
        Proof { record: part, right: PhantomData }
    }
}
