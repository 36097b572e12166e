//! Resource policies: who may do what to an object, and between which dates.

use serde::{Deserialize, Serialize};

use crate::{Day, Error, Result, ids::ObjectId, named_enum};

named_enum! {
    /// What a policy allows.
    Action {
        /// Seeing the object, or downloading the file.
        Read = "READ",
        /// Changing the object.
        Write = "WRITE",
        /// Deleting the object.
        Delete = "DELETE",
        /// Putting something into it, such as a deposit into a collection.
        Add = "ADD",
        /// Taking something out of it.
        Remove = "REMOVE",
        /// Everything, on the object and on what it holds.
        Admin = "ADMIN",
        /// On a collection: reading the items that are archived in it from now on.
        DefaultItemRead = "DEFAULT_ITEM_READ",
        /// On a collection: reading the files of those items.
        DefaultBitstreamRead = "DEFAULT_BITSTREAM_READ",
        /// What `Read` becomes while its item is withdrawn.
        WithdrawnRead = "WITHDRAWN_READ",
    }
}

named_enum! {
    /// Where a policy came from.
    PolicyType {
        /// It lets a depositor work on a draft.
        Submission = "TYPE_SUBMISSION",
        /// It lets reviewers work on an item.
        Workflow = "TYPE_WORKFLOW",
        /// Somebody chose it for this object.
        Custom = "TYPE_CUSTOM",
        /// It was made from a collection's defaults.
        Inherited = "TYPE_INHERITED",
    }
}

/// What a policy says, apart from its object and its person or group.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Terms<Date = Day> {
    /// A short label, such as the name of an access condition.
    pub name: Option<String>,
    /// A note on why the policy is there.
    pub description: Option<String>,
    /// Where it came from.
    pub policy_type: Option<PolicyType>,
    /// What it allows.
    pub action: Action,
    /// The first day on which it holds.
    pub start_date: Option<Date>,
    /// The last day on which it holds.
    pub end_date: Option<Date>,
}

/// Terms as a client or a backup has them. Their dates can be any text, so the store does not take them as they are.
pub type SentTerms = Terms<String>;

impl<Date> Terms<Date> {
    /// Terms with no dates and no name.
    pub fn open_ended(action: Action) -> Self {
        Self { name: None, description: None, policy_type: None, action, start_date: None, end_date: None }
    }
}

impl SentTerms {
    /// Reads the dates, which must be in order.
    pub fn validated(self) -> Result<Terms> {
        let start_date = self.start_date.as_deref().map(Day::parse).transpose()?;
        let end_date = self.end_date.as_deref().map(Day::parse).transpose()?;
        if matches!((&start_date, &end_date), (Some(start), Some(end)) if start > end) {
            return Err(Error::unprocessable("The policy's startDate is after its endDate"));
        }
        let Self { name, description, policy_type, action, .. } = self;
        Ok(Terms { name, description, policy_type, action, start_date, end_date })
    }
}

/// A person's or group's access between two dates, both included.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Access {
    /// The person or the group.
    pub principal: ObjectId,
    /// The first day, if there is one.
    pub start: Option<Day>,
    /// The last day, if there is one.
    pub end: Option<Day>,
}

impl Access {
    /// Whether the day is within its dates.
    pub fn holds_on(&self, day: Day) -> bool {
        self.start.is_none_or(|start| start <= day) && self.end.is_none_or(|end| end >= day)
    }
}

/// The day on which an embargo ends: the first on which access begins, if `everyone` has none today.
/// A date for `everyone` goes before earlier ones for named readers.
pub fn embargo_end(readers: &[Access], everyone: ObjectId, today: Day) -> Option<Day> {
    if readers.iter().any(|access| access.principal == everyone && access.holds_on(today)) {
        return None;
    }
    let coming_start = |access: &Access| access.start.filter(|start| *start > today);
    let for_everyone = readers.iter().filter(|access| access.principal == everyone).filter_map(coming_start).min();
    for_everyone.or_else(|| readers.iter().filter_map(coming_start).min())
}

/// Cuts `wanted` down to the dates of `limits`, and where it is for `everyone`, to their people too.
/// This keeps a collection's defaults from opening a new file in a restricted or embargoed item.
pub fn narrow(wanted: &[Access], limits: &[Access], everyone: ObjectId) -> Vec<Access> {
    let mut narrowed = Vec::new();
    for access in wanted {
        let is_named = limits.iter().any(|limit| limit.principal == access.principal);
        for limit in limits {
            let is_for_others = limit.principal != access.principal && limit.principal != everyone;
            // A named reader follows the limits that name them, if any do.
            if access.principal != everyone && is_named && is_for_others {
                continue;
            }
            let principal = if access.principal == everyone { limit.principal } else { access.principal };
            let start = access.start.iter().chain(&limit.start).max().copied();
            let end = access.end.iter().chain(&limit.end).min().copied();
            if end.is_none() || start <= end {
                narrowed.push(Access { principal, start, end });
            }
        }
    }
    narrowed.sort();
    narrowed.dedup();
    narrowed
}

#[cfg(test)]
mod tests;
