//! Communities and collections, with their logos, templates and the groups that have roles in them.

use std::{cell::RefCell, collections::HashMap};

use anyhow::Result;
use model::{Kind, records::Record, role::Role};
use serde_json::Value;
use uuid::Uuid;

use super::{
    parts,
    source::{Source, bare, embedded, id_of},
};

/// What reading one container shows of others.
#[derive(Default)]
pub struct Tree {
    /// By each group, its container and its role's key.
    roles: RefCell<HashMap<Uuid, (Uuid, String)>>,
    /// By each collection, the communities that list it.
    parents: RefCell<HashMap<Uuid, Vec<Uuid>>>,
}

impl Tree {
    pub fn role_of(&self, group: Uuid) -> Option<(Uuid, String)> {
        self.roles.borrow().get(&group).cloned()
    }

    pub fn read(&self, source: &Source, kind: Kind, listed: &Value) -> Result<Record> {
        let id = id_of(listed)?;
        let mut parts = Vec::new();
        let path = format!("{}/{id}", kind.endpoint());
        let resource: Value = source.client.get(&format!("{path}?embed=parentCommunity&embed=logo/format"))?;
        if !embedded(&resource, "logo").is_null() {
            parts.extend(parts::file(source, embedded(&resource, "logo"))?);
        }
        if kind == Kind::Community {
            for collection in source.all(&format!("{path}/collections"))? {
                self.parents.borrow_mut().entry(id_of(&collection)?).or_default().push(id);
            }
        }
        if source.is_administered() {
            self.note_roles(source, kind, &path, &resource)?;
            if kind == Kind::Collection {
                let template = source.optional(&format!("{path}/itemtemplate"))?;
                if !template.is_null() {
                    parts.push(bare(Kind::Template, &template)?);
                }
            }
        }
        // A top community has no parent.
        let parent = id_of(embedded(&resource, "parentCommunity")).ok();
        let mut also_in = self.parents.borrow().get(&id).cloned().unwrap_or_default();
        also_in.retain(|other| Some(*other) != parent);
        Ok(Record { parent, also_in, parts, ..source.record(kind, &resource)? })
    }

    fn note_roles(&self, source: &Source, kind: Kind, path: &str, resource: &Value) -> Result<()> {
        let workflow = &resource["_links"]["workflowGroups"];
        let steps = workflow
            .as_array()
            .map_or(std::slice::from_ref(workflow), Vec::as_slice)
            .iter()
            .filter_map(|link| link["name"].as_str());
        let mut roles = vec![("adminGroup".to_owned(), Role::Admin)];
        if kind != Kind::Community {
            roles.push(("submittersGroup".into(), Role::Submit));
            roles.push(("itemReadGroup".into(), Role::ItemRead));
            roles.push(("bitstreamReadGroup".into(), Role::BitstreamRead));
        }
        for name in steps {
            roles.push((format!("workflowGroups/{}", crate::client::encoded(name)), Role::Workflow(name)));
        }
        for (link, role) in roles {
            let group = source.optional(&format!("{path}/{link}"))?;
            // Any group can hold a default policy. Only one that was made for it belongs to the collection.
            let is_own =
                !role.is_default_read() || group["name"].as_str().is_some_and(|name| name.ends_with(&role.key()));
            if !group.is_null() && is_own {
                self.roles.borrow_mut().entry(id_of(&group)?).or_insert((id_of(resource)?, role.key()));
            }
        }
        Ok(())
    }
}
