//! Whether an object in a backup gave anyone more than it does now.

use std::collections::{HashMap, HashSet};

use model::{
    Action,
    kind::ItemState,
    records::{Policy, Record},
};
use uuid::Uuid;

use super::links::members;

/// Compares one object, without its parts, with what it was.
#[derive(Clone, Copy)]
pub struct Access {
    /// The group that everybody is in.
    pub anonymous: Option<Uuid>,
}

impl Access {
    /// Whether putting the saved object's access back would give anyone a right that they do not have now.
    pub fn was_wider(self, saved: &Record, live: &Record) -> bool {
        let is_discoverable = |record: &Record| record.item.as_ref().is_some_and(|item| item.discoverable);
        let live_members: HashSet<_> = members(live).iter().collect();
        self.had_more_readers(saved, live)
            || self.had_more(saved, live, |_| true)
            || (is_discoverable(saved) && !is_discoverable(live))
            || members(saved).iter().any(|member| !live_members.contains(member))
    }

    /// Whether someone could read the saved object who cannot now.
    pub fn had_more_readers(self, saved: &Record, live: &Record) -> bool {
        let is_reinstated = state(saved) == Some(ItemState::Withdrawn) && state(live) == Some(ItemState::Archived);
        (state(saved) != state(live) && !is_reinstated)
            || saved.conditions != live.conditions
            || self.had_more(saved, live, |action| matches!(action, Action::Read | Action::WithdrawnRead))
    }

    fn had_more(self, saved: &Record, live: &Record, counts: impl Fn(Action) -> bool) -> bool {
        let mut by_principal = HashMap::<Uuid, Vec<&Policy>>::new();
        for policy in &live.policies {
            by_principal.entry(policy.principal).or_default().push(policy);
        }
        let still_holds = |old: &Policy| {
            let principals = [old.principal].into_iter().chain(self.anonymous);
            principals.filter_map(|principal| by_principal.get(&principal)).flatten().any(|new| covers(new, old))
        };
        saved.policies.iter().any(|policy| counts(policy.terms.action) && !still_holds(policy))
    }
}

pub fn state(record: &Record) -> Option<ItemState> {
    record.item.as_ref().map(|item| item.state)
}

/// Whether the new policy allows what the old one did, on each of its days.
fn covers(new: &Policy, old: &Policy) -> bool {
    let new = &new.terms;
    let old = &old.terms;
    let has_action = new.action == old.action || (new.action == Action::Read && old.action == Action::WithdrawnRead);
    // `None` is less than any day, as suits a start but not an end.
    let lasts = new.end_date.is_none() || (old.end_date.is_some() && new.end_date >= old.end_date);
    has_action && new.start_date <= old.start_date && lasts
}

/// Takes READ from the object and its parts, as a withdrawal does.
pub fn withdraw(object: &mut Record) {
    for policy in object.policies.iter_mut().filter(|policy| policy.terms.action == Action::Read) {
        policy.terms.action = Action::WithdrawnRead;
    }
    object.parts.iter_mut().for_each(withdraw);
}
