//! People and groups.

use anyhow::{Context, Result};
use model::{
    Kind,
    records::{Account, Group, Record},
};
use serde_json::Value;

use super::{
    containers::Tree,
    required,
    source::{Source, bare, id_of, text},
};

pub fn person(resource: &Value) -> Result<Record> {
    let record = bare(Kind::Person, resource)?;
    let account = Account {
        // DSpace lets a person who logs in by netid have no address.
        email: text(resource, "email")
            .filter(|email| !email.trim().is_empty())
            .unwrap_or(format!("{}@no-address.invalid", record.id)),
        netid: text(resource, "netid").filter(|netid| !netid.is_empty()),
        can_log_in: required::flag(resource, "canLogIn")?,
        require_certificate: required::flag(resource, "requireCertificate")?,
        self_registered: required::flag(resource, "selfRegistered")?,
        last_active: text(resource, "lastActive"),
        password_hash: None,
    };
    Ok(Record { account: Some(account), ..record })
}

pub fn group(source: &Source, tree: &Tree, resource: &Value) -> Result<Record> {
    let record = bare(Kind::Group, resource)?;
    let mut members = Vec::new();
    for link in ["epersons", "subgroups"] {
        for member in source.all(&format!("eperson/groups/{}/{link}", record.id))? {
            members.push(id_of(&member)?);
        }
    }
    members.sort();
    let (parent, role) = tree.role_of(record.id).unzip();
    Ok(Record {
        parent,
        group: Some(Group { name: text(resource, "name").context("it has no name")?, role, members }),
        ..record
    })
}
