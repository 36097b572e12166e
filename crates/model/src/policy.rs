//! Resource policies: who may do what to an object, and between which dates.

use chrono::{Datelike, NaiveDate};
use serde::{Deserialize, Serialize};

use crate::{Error, Result, named_enum};

named_enum! {
    Action {
        Read = "READ",
        Write = "WRITE",
        Delete = "DELETE",
        Add = "ADD",
        Remove = "REMOVE",
        Admin = "ADMIN",
        DefaultItemRead = "DEFAULT_ITEM_READ",
        DefaultBitstreamRead = "DEFAULT_BITSTREAM_READ",
        WithdrawnRead = "WITHDRAWN_READ",
    }
}

named_enum! {
    PolicyType {
        Submission = "TYPE_SUBMISSION",
        Workflow = "TYPE_WORKFLOW",
        Custom = "TYPE_CUSTOM",
        Inherited = "TYPE_INHERITED",
    }
}

/// What a policy says, apart from its object and its person or group.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Terms {
    pub name: Option<String>,
    pub description: Option<String>,
    pub policy_type: Option<PolicyType>,
    pub action: Action,
    pub start_date: Option<String>,
    pub end_date: Option<String>,
}

impl Terms {
    pub fn open_ended(action: Action) -> Self {
        Self { name: None, description: None, policy_type: None, action, start_date: None, end_date: None }
    }

    /// Brings the dates to `YYYY-MM-DD`, in which the database compares them as text.
    pub fn validated(self) -> Result<Self> {
        let start_date = self.start_date.as_deref().map(day).transpose()?;
        let end_date = self.end_date.as_deref().map(day).transpose()?;
        if matches!((&start_date, &end_date), (Some(start), Some(end)) if start > end) {
            return Err(Error::unprocessable("The policy's startDate is after its endDate"));
        }
        Ok(Self { start_date, end_date, ..self })
    }
}

/// The UI sends a date as midnight of that day.
pub fn day(text: &str) -> Result<String> {
    let date = text.split('T').next().and_then(|date| NaiveDate::parse_from_str(date, "%Y-%m-%d").ok());
    let date = date.filter(|date| (1000..=9999).contains(&date.year()));
    date.map(|date| date.to_string()).ok_or_else(|| Error::unprocessable(format!("`{text}` is not a YYYY-MM-DD date")))
}

/// A person's or group's access between two dates, both included.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Access {
    pub principal: i64,
    pub start: Option<String>,
    pub end: Option<String>,
}

impl Access {
    pub fn holds_on(&self, day: &str) -> bool {
        self.start.as_deref().is_none_or(|start| start <= day) && self.end.as_deref().is_none_or(|end| end >= day)
    }
}

/// The day on which an embargo ends: the first on which access begins, if `everyone` has none today.
/// A date for `everyone` goes before earlier ones for named readers.
pub fn embargo_end<'a>(readers: &'a [Access], everyone: i64, today: &str) -> Option<&'a str> {
    if readers.iter().any(|access| access.principal == everyone && access.holds_on(today)) {
        return None;
    }
    let starts = readers.iter().filter_map(|access| Some((access.principal != everyone, access.start.as_deref()?)));
    starts.filter(|(_, start)| *start > today).min().map(|(_, start)| start)
}

/// Cuts `wanted` down to the dates of `limits`, and where it is for `everyone`, to their people too.
/// This keeps a collection's defaults from opening a new file in a closed or embargoed item.
pub fn narrow(wanted: &[Access], limits: &[Access], everyone: i64) -> Vec<Access> {
    let pairs = wanted.iter().flat_map(|access| limits.iter().map(move |limit| (access, limit)));
    let mut narrowed: Vec<_> = pairs
        .filter(|(access, limit)| {
            // A named reader follows the limits that name them, if any do.
            let named = limits.iter().any(|limit| limit.principal == access.principal);
            access.principal == everyone || !named || [access.principal, everyone].contains(&limit.principal)
        })
        .map(|(access, limit)| Access {
            principal: if access.principal == everyone { limit.principal } else { access.principal },
            start: access.start.clone().max(limit.start.clone()),
            end: access.end.iter().chain(&limit.end).min().cloned(),
        })
        .filter(|access| !matches!((&access.start, &access.end), (Some(start), Some(end)) if start > end))
        .collect();
    narrowed.sort();
    narrowed.dedup();
    narrowed
}
