//! The objects that a search found, as its replies show them.

use std::collections::BTreeMap;

use api::{
    Context,
    hal::{Rendered, Represent},
};
use model::{Metadata, Result, config::search::Coverage, ids::ObjectId, paging::PageRequest};
use serde_json::json;
use store::{
    Object,
    entities::relationships::virtuals,
    review::Assignment,
    search::{Criteria, Hits},
    submission::submissions::{self, Filter},
};

/// The name of DSpace's field for the text of files.
const IN_FILES: &str = "fulltext";

/// The rendered records, by the id of the object that each stands for.
#[derive(Default)]
struct Shown(BTreeMap<ObjectId, Rendered>);

impl Shown {
    /// Renders records in batches, since those of one batch must have the same links. `form` says which belong
    /// together.
    fn add<T: Represent + Clone>(
        &mut self,
        cx: &Context,
        records: &[T],
        id: fn(&T) -> ObjectId,
        form: fn(&T) -> u8,
    ) -> Result<()> {
        let mut batches = BTreeMap::<_, Vec<_>>::new();
        for record in records {
            batches.entry(form(record)).or_default().push(record.clone());
        }
        for batch in batches.into_values() {
            self.0.extend(batch.iter().map(id).zip(cx.render(&batch)?));
        }
        Ok(())
    }
}

/// An item that is not archived yet shows as its submission, or among tasks as its task.
pub fn render(cx: &Context, criteria: &Criteria, hits: &Hits, objects: Vec<Object>) -> Result<Vec<String>> {
    let mut shown = Shown::default();
    let (in_progress, archived): (Vec<_>, Vec<_>) = objects.iter().cloned().partition(Object::is_in_progress);
    shown.add(cx, &archived, |object| object.id, |object| object.kind as u8)?;
    if !in_progress.is_empty() {
        let items: Vec<_> = in_progress.iter().map(|item| item.id).collect();
        let all = submissions::page(
            &cx.db,
            &cx.actor,
            &[Filter::Items(&items)],
            &PageRequest::first(items.len() as u64 + 1),
        )?
        .entries;
        if criteria.configuration.covers == Coverage::Tasks {
            let tasks: Vec<_> = all.into_iter().filter_map(Assignment::of).collect();
            shown.add(cx, &tasks, |one| one.submission.item.id, |one| one.task.owner_id.is_some().into())?;
        } else {
            shown.add(cx, &all, |one| one.item.id, |one| one.task.is_some().into())?;
        }
    }
    let virtuals = virtuals::of_each(&cx.db, &cx.actor, objects.iter().filter(|_| !criteria.text.is_empty()))?;
    let highlighter = hits.highlighter();
    let passages = hits.passages(&objects)?;
    let hit = |object: &Object, Rendered { href, json }| {
        let metadata =
            if criteria.text.is_empty() { Metadata::default() } else { virtuals.public(&cx.db, &cx.actor, object)?.1 };
        let mut marked = highlighter.in_metadata(&metadata, &criteria.search.text.highlighted);
        marked.extend(passages.get(&object.id).map(|found| (IN_FILES.to_owned(), found.clone())));
        let marked = if marked.is_empty() { json!(null) } else { json!(marked) };
        let links = json!({"indexableObject": {"href": href}});
        Ok(format!(
            r#"{{"hitHighlights":{marked},"type":"discover","_links":{links},"_embedded":{{"indexableObject":{json}}}}}"#
        ))
    };
    objects.iter().filter_map(|object| Some(hit(object, shown.0.remove(&object.id)?))).collect()
}
