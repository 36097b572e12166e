//! The other objects that a record names.

use model::records::Record;
use uuid::Uuid;

/// The people and groups without which the record's access or its review would not be as it was.
pub fn principals(record: &Record) -> Vec<Uuid> {
    let mut named = Vec::new();
    for object in record.whole() {
        named.extend(object.policies.iter().map(|policy| policy.principal));
        named.extend(object.conditions.iter().filter_map(|condition| condition.group));
    }
    named.extend(members(record));
    if let Some(item) = record.item.as_ref().filter(|item| item.state.is_in_progress()) {
        named.extend(item.submitter);
        named.extend(item.task.as_ref().map(|task| task.group));
    }
    named
}

pub fn members(record: &Record) -> &[Uuid] {
    record.group.as_ref().map_or(&[], |group| &group.members)
}

/// The record's own objects, and all that it names.
pub fn everything(record: &Record) -> Vec<Uuid> {
    let mut named = principals(record);
    for object in record.whole() {
        named.push(object.id);
        named.extend(object.copy.as_ref().and_then(|copy| copy.original));
    }
    named.extend(record.parent);
    named.extend(&record.also_in);
    named.extend(record.was_offered_in.iter().flatten());
    if let Some(item) = &record.item {
        named.extend(item.submitter);
        named.extend(item.task.as_ref().and_then(|task| task.owner));
        named.extend(item.harvested.as_ref().map(|harvested| harvested.collection));
        named.extend(item.relationships.iter().map(|end| end.other));
    }
    named
}

/// Drops the links to what is gone, as its deletion would have. Returns a note for each that a reader would miss.
pub fn drop_dead(record: &mut Record, is_gone: &impl Fn(Uuid) -> bool) -> Vec<String> {
    let name = record.to_string();
    let mut notes = Vec::new();
    for container in record.also_in.extract_if(.., |container| is_gone(*container)) {
        notes.push(format!("{name}: it is no longer listed in {container}, which is gone"));
    }
    if let Some(collections) = &mut record.was_offered_in {
        collections.retain(|collection| !is_gone(*collection));
    }
    if let Some(group) = &mut record.group {
        group.members.retain(|member| !is_gone(*member));
    }
    if let Some(item) = &mut record.item {
        item.submitter.take_if(|person| is_gone(*person));
        item.harvested.take_if(|harvested| is_gone(harvested.collection));
        if let Some(task) = &mut item.task {
            task.owner.take_if(|person| is_gone(*person));
        }
        for end in item.relationships.extract_if(.., |end| is_gone(end.other)) {
            notes.push(format!("{name}: it is no longer related to {}, which is gone", end.other));
        }
    }
    drop_from_rules(record, is_gone);
    notes
}

fn drop_from_rules(object: &mut Record, is_gone: &impl Fn(Uuid) -> bool) {
    object.policies.retain(|policy| !is_gone(policy.principal));
    for condition in &mut object.conditions {
        condition.group.take_if(|group| is_gone(*group));
    }
    if let Some(copy) = &mut object.copy {
        copy.original.take_if(|original| is_gone(*original));
    }
    for part in &mut object.parts {
        drop_from_rules(part, is_gone);
    }
}
