//! Reads a DSpace. Its links are never followed, so the login goes to no other address.

use std::{cell::RefCell, collections::BTreeMap};

use anyhow::{Context, Result, bail, ensure};
use model::{
    Action, Kind,
    policy::SentTerms,
    records::{Policy, Record},
};
use serde::Deserialize;
use serde_json::Value;
use uuid::Uuid;

use super::required;
use crate::client::{Address, Client, status};

const PAGE_SIZE: usize = 100;

pub struct Source {
    pub client: Client,
    /// The same DSpace, as anyone sees it.
    pub public: Client,
    /// Without a login, whatever can be read gets a policy for this group: the target's Anonymous.
    everyone: Option<Uuid>,
    left_out: RefCell<BTreeMap<String, u64>>,
}

pub fn id_of(resource: &Value) -> Result<Uuid> {
    Uuid::deserialize(&resource["uuid"]).context("the source sent an object with no UUID")
}

pub fn text(resource: &Value, key: &str) -> Option<String> {
    resource[key].as_str().map(str::to_owned)
}

pub fn embedded<'a>(resource: &'a Value, name: &str) -> &'a Value {
    &resource["_embedded"][name]
}

/// A page's entries. A search wraps them once more.
fn entries(page: &Value) -> impl Iterator<Item = &Value> {
    let lists = page["_embedded"].as_object().into_iter().flat_map(|lists| lists.values()).filter_map(Value::as_array);
    lists.flatten().map(|entry| entry["_embedded"].get("indexableObject").unwrap_or(entry))
}

fn results(mut page: Value) -> Value {
    page["_embedded"].get_mut("searchResult").map(Value::take).unwrap_or(page)
}

/// The groups that every repository has.
pub fn permanent_group(client: &Client, name: &str) -> Result<Uuid> {
    let page = client.get(&format!("eperson/groups/search/byMetadata?query={name}&size=1000"))?;
    id_of(entries(&page).find(|group| group["name"] == name).with_context(|| format!("there is no group {name}"))?)
}

impl Source {
    pub fn open(client: Client, target: &Client) -> Result<Self> {
        let root: Value = client.get("").context("the source does not answer as a DSpace 7 or later does")?;
        ensure!(root["dspaceVersion"].is_string(), "the source does not answer as a DSpace 7 or later does");
        let everyone = if client.log_in()? { None } else { Some(permanent_group(target, "Anonymous")?) };
        if everyone.is_none() {
            client.get::<Value>("core/items?size=1").context("the source's login must be a site administrator's")?;
        }
        let public = Client::new(Address { email: None, password: None, token: None, ..client.address().clone() });
        Ok(Self { client, public, everyone, left_out: RefCell::default() })
    }

    pub fn is_administered(&self) -> bool {
        self.everyone.is_none()
    }

    /// Reads again if the login expired meanwhile, because DSpace treats an expired token as no login and shows less.
    pub fn steadily<T>(&self, read: impl Fn() -> Result<T>) -> Result<T> {
        for _ in 0..5 {
            let logins = self.client.logins();
            let outcome = read();
            if logins == self.client.logins() {
                return outcome;
            }
        }
        bail!("the login at the source keeps lapsing")
    }

    fn page(&self, path: &str, size: usize, number: u64) -> Result<Value> {
        let separator = if path.contains('?') { '&' } else { '?' };
        self.client.get(&format!("{path}{separator}size={size}&page={number}")).map(results)
    }

    pub fn count(&self, path: &str) -> Result<u64> {
        Ok(self.page(path, 1, 0)?["page"]["totalElements"].as_u64().unwrap_or_default())
    }

    /// Visits each entry of a long list. It checks the login after each page, as an expired one would hide entries.
    pub fn each(&self, path: &str, mut take: impl FnMut(Value) -> Result<()>) -> Result<()> {
        let read = |number| {
            let page = self.page(path, PAGE_SIZE, number)?;
            if self.is_administered() && self.client.get::<Value>("authn/status")?["authenticated"] != true {
                self.client.log_in()?;
            }
            Ok(page)
        };
        pages(|number| self.steadily(|| read(number)), &mut take).with_context(|| format!("while reading {path}"))
    }

    pub fn all(&self, path: &str) -> Result<Vec<Value>> {
        let mut found = Vec::new();
        let mut keep = |entry| {
            found.push(entry);
            Ok(())
        };
        pages(|number| self.page(path, PAGE_SIZE, number), &mut keep)?;
        Ok(found)
    }

    /// An embedded list, or if it was cut short or left out, all of it from its own path.
    pub fn listed(&self, resource: &Value, name: &str, path: &str) -> Result<Vec<Value>> {
        let page = embedded(resource, name);
        let is_whole = page["page"]["totalElements"].as_u64() == Some(entries(page).count() as u64);
        if is_whole { Ok(entries(page).cloned().collect()) } else { self.all(path) }
    }

    /// `null` if it is not there, or not for this reader.
    pub fn optional(&self, path: &str) -> Result<Value> {
        self.client.get(path).or_else(|error| match status(&error) {
            Some(404) => Ok(Value::Null),
            Some(401 | 403) if !self.is_administered() => Ok(Value::Null),
            _ => Err(error),
        })
    }

    /// The metadata and policies of any object.
    /// Call it last: reading policies needs a login, so it reveals one that expired during the earlier requests.
    pub fn record(&self, kind: Kind, resource: &Value) -> Result<Record> {
        let record = bare(kind, resource)?;
        Ok(Record { policies: self.policies(record.id)?, ..record })
    }

    fn policies(&self, object: Uuid) -> Result<Vec<Policy>> {
        if let Some(everyone) = self.everyone {
            return Ok(vec![Policy::new(everyone, SentTerms::open_ended(Action::Read))]);
        }
        let mut found = Vec::new();
        let path = format!("authz/resourcepolicies/search/resource?uuid={object}&embed=group&embed=eperson");
        for policy in self.all(&path)? {
            required::policy_terms(&policy)?;
            // A policy has a group or a person, so one of the two is null.
            let principal = ["group", "eperson"].into_iter().find_map(|name| id_of(embedded(&policy, name)).ok());
            let mut terms = policy.clone();
            if terms["policyType"].as_str().and_then(model::policy::PolicyType::from_name).is_none() {
                terms["policyType"].take();
            }
            match (principal, SentTerms::deserialize(terms)) {
                (Some(principal), Ok(terms)) => found.push(Policy { number: policy["id"].as_i64(), principal, terms }),
                (None, _) => self.leave_out("policies for nobody", 1),
                (_, Err(_)) => self.leave_out(&format!("policies for the action {}", policy["action"]), 1),
            }
        }
        found.sort_by_key(|policy| policy.number);
        Ok(found)
    }

    pub fn leave_out(&self, what: &str, count: u64) {
        if count > 0 {
            *self.left_out.borrow_mut().entry(what.into()).or_default() += count;
        }
    }

    pub fn left_out(&self) -> BTreeMap<String, u64> {
        self.left_out.take()
    }
}

fn pages(read: impl Fn(u64) -> Result<Value>, take: &mut impl FnMut(Value) -> Result<()>) -> Result<()> {
    for number in 0.. {
        let page = read(number)?;
        entries(&page).cloned().try_for_each(&mut *take)?;
        if page["page"]["totalPages"].as_u64().is_none_or(|total| number + 1 >= total) {
            break;
        }
    }
    Ok(())
}

/// A record with no policies. DSpace can hold a value that has no text.
pub fn bare(kind: Kind, resource: &Value) -> Result<Record> {
    let mut fields = resource["metadata"].as_object().cloned().unwrap_or_default();
    for values in fields.values_mut().filter_map(Value::as_array_mut) {
        values.retain(|value| value["value"].is_string());
        values.sort_by_key(|value| value["place"].as_i64());
    }
    let metadata = serde_json::from_value(fields.into()).context("its metadata is not as DSpace's is")?;
    Ok(Record {
        handle: text(resource, "handle"),
        last_modified: text(resource, "lastModified"),
        metadata,
        ..Record::new(id_of(resource)?, kind)
    })
}
