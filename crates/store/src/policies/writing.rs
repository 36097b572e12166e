//! Adding, changing and deleting single policies.

use model::{
    Error, Result,
    ids::{ObjectId, PolicyId},
    policy::Terms,
};
use sql::sql;

use super::reading::{GrantedPolicy, Policy, by_id};
use crate::{Granted, Tx, may, objects};

/// Gives a person or a group a policy on the object.
pub fn create(tx: &Tx, object: &Granted<may::Admin>, principal: ObjectId, terms: &Terms) -> Result<Policy> {
    if object.is_derived() {
        return Err(Error::unprocessable("This thumbnail has the readers of its file. Give the policy to that file."));
    }
    let id = insert(tx, object.id, principal, terms)?;
    objects::touch_ids(tx, object.id, None)?;
    by_id(tx, id)
}

/// Adds the row alone. The caller marks the object as changed.
pub(crate) fn insert(tx: &Tx, object: ObjectId, principal: ObjectId, terms: &Terms) -> Result<PolicyId> {
    let Terms { name, description, policy_type, action, start_date, end_date } = terms;
    tx.fetch_value(&sql!(
        "INSERT INTO policies (object_id, principal_id, action, start_date, end_date, policy_type, name, description)
         VALUES ({object}, {principal}, {action}, {start_date}, {end_date}, {policy_type}, {name}, {description})
         RETURNING id"
    ))
}

/// Replaces everything about a policy but its object.
pub fn update(tx: &Tx, policy: &GrantedPolicy, principal: ObjectId, terms: &Terms) -> Result<Policy> {
    let Terms { name, description, policy_type, action, start_date, end_date } = terms;
    tx.execute(&sql!(
        "UPDATE policies SET
             principal_id = {principal}, action = {action}, start_date = {start_date}, end_date = {end_date},
             policy_type = {policy_type}, name = {name}, description = {description}
         WHERE id = {}",
        policy.id,
    ))?;
    objects::touch_ids(tx, policy.object_id, None)?;
    by_id(tx, policy.id)
}

/// Deletes the policy, which counts as a change to its object.
pub fn delete(tx: &Tx, policy: GrantedPolicy) -> Result<()> {
    tx.execute(&sql!("DELETE FROM policies WHERE id = {}", policy.id))?;
    objects::touch_ids(tx, policy.object_id, None)
}
