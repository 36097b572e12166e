//! Vocabularies: suggestions for a field, and trees to pick from.

use api::{
    Context, Reply,
    hal::{self, Link, Linked, Represent, Resource, Wanted},
    objects,
};
use model::{
    Error, Result,
    config::{
        submission::Submissions,
        vocabularies::{Entry, Vocabularies, Vocabulary},
    },
    paging::Page,
    text,
};
use serde_json::{Value, json};
use store::{registry::fields, settings::config};

use crate::forms::without_nulls;

pub struct Summary {
    name: String,
    is_tree: bool,
}

impl Summary {
    fn of(vocabulary: &Vocabulary) -> Self {
        Self { name: vocabulary.name.get_ref().clone(), is_tree: vocabulary.is_tree() }
    }
}

impl Represent for Summary {
    fn resources(cx: &Context, vocabularies: &[Self]) -> Result<Vec<Resource>> {
        let resource = |Self { name, is_tree }: &Self| {
            let mut resource = Resource::of_type("vocabulary", cx.url(format_args!("submission/vocabularies/{name}")))
                .field("id", name)
                .field("name", name)
                .field("scrollable", !is_tree)
                .field("hierarchical", is_tree)
                .field("preloadLevel", is_tree.then_some(1));
            resource.link_below("entries");
            resource
        };
        Ok(vocabularies.iter().map(resource).collect())
    }
}

pub fn list(cx: &Context) -> Result<Reply> {
    let all = config::load::<Vocabularies>()?;
    cx.list("vocabularies", |page| Ok(page.cut(all.vocabularies.iter().map(Summary::of).collect())))
}

pub fn load(cx: &Context) -> Result<Summary> {
    let all = config::load::<Vocabularies>()?;
    cx.named("vocabulary", |name| all.named(name).map(Summary::of))
}

pub fn of_field(cx: &Context) -> Result<Reply> {
    let name = cx.required_parameter("metadata")?;
    let home = objects::home(cx, "collection").map_err(|error| error.missing_as(Error::Unprocessable))?;
    fields::require_registered(&cx.db, [name])?;
    let forms = config::load::<Submissions>()?;
    let all = config::load::<Vocabularies>()?;
    let mut in_forms =
        forms.forms_for(&home).flat_map(|form| &form.fields).filter(|field| field.field.get_ref() == name);
    cx.one_or_none(in_forms.find_map(|field| all.named(field.vocabulary.as_ref()?.get_ref())).map(Summary::of))
}

/// Where an entry of a tree stands in it.
fn position(vocabulary: &Vocabulary, entry: &Entry) -> Value {
    let has_children = vocabulary.entries().any(|other| other.parent() == Some(entry.value()));
    without_nulls(json!({"id": entry.id(), "parent": entry.parent(), "hasChildren": has_children.to_string()}))
}

pub fn entries(cx: &Context) -> Result<Reply> {
    let all = config::load::<Vocabularies>()?;
    let vocabulary = cx.named("vocabulary", |name| all.named(name))?;
    let filter = cx.parameter("filter");
    let id = cx.parameter("entryID");
    let is_exact = cx.flag("exact")?;
    let is_tree = vocabulary.is_tree();
    match (filter, id) {
        (Some(_), Some(_)) => return Err(Error::bad_request("Give `filter` or `entryID`, not both")),
        (None, None) if is_tree => return Err(Error::unprocessable("A tree is searched with `filter` or `entryID`")),
        _ => {}
    }
    let folded = filter.map(text::sort_key);
    let is_wanted = |entry: &&Entry| match (&folded, id) {
        (Some(_), _) if is_exact => [entry.value(), entry.label()].map(Some).contains(&filter),
        (Some(folded), _) => text::sort_key(entry.label()).contains(folded) || text::sort_key(entry.value()) == *folded,
        (None, id) => id.is_none_or(|id| id == entry.value() || id.rsplit(':').next() == Some(&entry.id())),
    };
    let Page { entries, total } = cx.page()?.cut(vocabulary.entries().filter(is_wanted).collect());
    let described = |entry: &Entry| {
        let more = if is_tree { position(vocabulary, entry) } else { json!({}) };
        json!({"display": entry.label(), "value": entry.value(), "otherInformation": more, "type": "vocabularyEntry"})
            .to_string()
    };
    cx.linked_page("entries", &Page { entries: entries.into_iter().map(described).collect(), total })
}

pub struct Detail {
    vocabulary: String,
    entry: Entry,
    position: Value,
}

/// The entries of a vocabulary that pass a test.
fn details(name: &str, is_wanted: impl Fn(&Entry) -> bool) -> Result<Vec<Detail>> {
    let all = config::load::<Vocabularies>()?;
    let vocabulary = all.named(name).ok_or_else(|| Error::not_found("vocabulary", name))?;
    let detail =
        |entry: &Entry| Detail { vocabulary: name.into(), entry: entry.clone(), position: position(vocabulary, entry) };
    Ok(vocabulary.entries().filter(|entry| is_wanted(entry)).map(detail).collect())
}

impl Represent for Detail {
    fn resources(cx: &Context, details: &[Self]) -> Result<Vec<Resource>> {
        let resource = |Self { vocabulary, entry, position }: &Self| {
            let id = format!("{vocabulary}:{}", entry.id());
            Resource::of_type("vocabularyEntryDetail", cx.url(format_args!("submission/vocabularyEntryDetails/{id}")))
                .field("id", id)
                .field("display", entry.label())
                .field("value", entry.value())
                .field("otherInformation", position)
                .field("selectable", true)
        };
        Ok(details.iter().map(resource).collect())
    }

    fn links(&self) -> &'static [Link<Self>] {
        &[Link { name: "parent", follow: parents }, Link { name: "children", follow: children }]
    }
}

fn parents(cx: &Context, all: &[Detail], wanted: &Wanted) -> Result<Vec<Linked>> {
    let parent = |one: &Detail| Ok(details(&one.vocabulary, |other| Some(other.value()) == one.entry.parent())?.pop());
    hal::each_one(cx, all.iter().map(parent).collect::<Result<Vec<_>>>()?.into_iter(), wanted)
}

fn children(cx: &Context, all: &[Detail], wanted: &Wanted) -> Result<Vec<Linked>> {
    let children = |one: &Detail| {
        Ok(wanted.page.cut(details(&one.vocabulary, |other| other.parent() == Some(one.entry.value()))?))
    };
    hal::each_page(cx, all.iter().map(children), wanted)
}

pub fn detail(cx: &Context) -> Result<Detail> {
    let id = cx.decoded_path_parameter("id");
    let (name, wanted) = id.split_once(':').unwrap_or_default();
    details(name, |entry| entry.id() == wanted || entry.value() == wanted)?
        .pop()
        .ok_or_else(|| Error::not_found("vocabulary entry", &id))
}

pub fn top(cx: &Context) -> Result<Reply> {
    let name = cx.required_parameter("vocabulary")?;
    let found = details(name, |entry| entry.parent().is_none()).map_err(|error| error.missing_as(Error::BadRequest))?;
    if !config::load::<Vocabularies>()?.named(name).is_some_and(Vocabulary::is_tree) {
        return Err(Error::unprocessable(format!("The vocabulary {name} is not a tree")));
    }
    cx.list("vocabularyEntryDetails", |page| Ok(page.cut(found)))
}
