//! Workspace items, workflow items and their tasks.

use model::{
    Kind, Result,
    config::{
        submission::Submissions,
        workflows::{Step, StepAction, Workflows},
    },
    submission::problems,
    virtual_metadata::Virtuals,
};
use store::{
    Audience, Object,
    entities::relationships::virtuals,
    objects,
    review::Assignment,
    settings::config,
    submission::submissions::{Submission, Task},
};

use super::{follow, sections::Contents};
use crate::{
    Context,
    hal::{self, Link, Linked, Reload, Represent, Resource, Wanted},
};

impl Represent for Submission {
    fn resources(cx: &Context, submissions: &[Self]) -> Result<Vec<Resource>> {
        let forms = config::load::<Submissions>()?;
        let contents = Contents::load(cx, submissions)?;
        let virtuals = virtuals::of_each(&cx.db, &cx.actor, submissions.iter().map(|one| &one.item))?;
        let resource = |submission: &Self| {
            let (family, kind) =
                if submission.task.is_some() { ("workflow", "workflowitem") } else { ("submission", "workspaceitem") };
            let href = cx.url(format_args!("{family}/{kind}s/{}", submission.id));
            let files = contents.files(submission)?;
            let lacks_licence = files.licence.as_ref().is_some_and(Object::is_outline);
            if virtuals.lacks(&submission.item) || (lacks_licence && !submission.item.is_alone()) {
                return Ok(Resource::postponed(href));
            }
            let no_virtuals = Virtuals::default();
            let borrowed = virtuals.of(&submission.item).unwrap_or(&no_virtuals);
            let metadata = submission.item.metadata_with(borrowed, Audience::Depositor)?;
            let errors = problems(
                &forms,
                &submission.collection,
                &metadata,
                &files.attachments(),
                formats::dates::is_impossible,
            );
            let mut resource = Resource::of_type(kind, href)
                .field("id", submission.id)
                .optional_field("errors", (!errors.is_empty()).then_some(errors))
                .field("lastModified", &submission.item.last_modified)
                .json_field("sections", &contents.sections(cx, &forms, submission, &metadata)?);
            if submission.task.is_none() {
                resource.link_below("supervisionOrders");
            }
            Ok(resource)
        };
        submissions.iter().map(resource).collect()
    }

    fn links(&self) -> &'static [Link<Self>] {
        const LINKS: &[Link<Submission>] = &[
            Link {
                name: "step",
                follow: |cx, all, wanted| steps(cx, all.iter().map(|one| one.task.as_ref()), wanted, Step::clone),
            },
            Link {
                name: "item",
                follow: |cx, all, wanted| {
                    follow::objects(cx, all.iter().map(|one| Some((Kind::Item, one.item.id))), wanted)
                },
            },
            Link {
                name: "collection",
                follow: |cx, all, wanted| {
                    follow::objects(cx, all.iter().map(|one| Some((Kind::Collection, one.collection.id))), wanted)
                },
            },
            Link { name: "submitter", follow: submitters },
            Link { name: "submissionDefinition", follow: definitions },
        ];
        // A draft is at no step of a workflow.
        if self.task.is_some() { LINKS } else { &LINKS[1..] }
    }

    fn always_embedded(&self) -> &'static [&'static str] {
        &["submissionDefinition"]
    }

    fn reload(&self) -> Option<Reload<Self>> {
        let outline = Self { item: self.item.outline(), ..self.clone() };
        Some(Box::new(move |cx| {
            Ok(Self { item: objects::whole(&cx.db, &cx.actor, &outline.item)?, ..outline.clone() })
        }))
    }

    fn revision(&self) -> i64 {
        self.item.revision
    }
}

/// A reviewer may not look people up, and gets no submitter rather than a refusal.
fn submitters(cx: &Context, submissions: &[Submission], wanted: &Wanted) -> Result<Vec<Linked>> {
    let people = follow::objects(cx, submissions.iter().map(|one| Some((Kind::Person, one.submitter_id?))), wanted)?;
    Ok(people.into_iter().map(Linked::or_nothing).collect())
}

fn definitions(cx: &Context, submissions: &[Submission], wanted: &Wanted) -> Result<Vec<Linked>> {
    let all = config::load::<Submissions>()?;
    hal::each_one(cx, submissions.iter().map(|one| Some(all.definition_for(&one.collection).clone())), wanted)
}

fn steps<'a, T: Represent>(
    cx: &Context,
    tasks: impl Iterator<Item = Option<&'a Task>>,
    wanted: &Wanted,
    part: fn(&Step) -> T,
) -> Result<Vec<Linked>> {
    let all = config::load::<Workflows>()?;
    hal::each_one(cx, tasks.map(|task| all.step(&task?.step).map(part)), wanted)
}

const STEP: Link<Assignment> = Link {
    name: "step",
    follow: |cx, all, wanted| steps(cx, all.iter().map(|one| Some(&one.task)), wanted, Step::clone),
};
const WORKFLOW_ITEM: Link<Assignment> = Link {
    name: "workflowitem",
    follow: |cx, all, wanted| hal::each_one(cx, all.iter().map(|one| Some(one.submission.clone())), wanted),
};

fn owners(cx: &Context, all: &[Assignment], wanted: &Wanted) -> Result<Vec<Linked>> {
    follow::objects(cx, all.iter().map(|one| Some((Kind::Person, one.task.owner_id?))), wanted)
}

impl Represent for Assignment {
    fn resources(cx: &Context, assignments: &[Self]) -> Result<Vec<Resource>> {
        let resource = |Self { task, .. }: &Self| {
            let kind = if task.owner_id.is_some() { "claimedtask" } else { "pooltask" };
            Resource::of_type(kind, cx.url(format_args!("workflow/{kind}s/{}", task.id)))
                .field("id", task.id)
                .optional_field("action", task.owner_id.is_none().then(|| StepAction::claim().id))
        };
        Ok(assignments.iter().map(resource).collect())
    }

    fn links(&self) -> &'static [Link<Self>] {
        match self.task.owner_id {
            Some(_) => &[
                STEP,
                WORKFLOW_ITEM,
                Link { name: "owner", follow: owners },
                Link {
                    name: "action",
                    follow: |cx, all, wanted| steps(cx, all.iter().map(|one| Some(&one.task)), wanted, Step::action),
                },
            ],
            None => &[
                STEP,
                WORKFLOW_ITEM,
                Link { name: "eperson", follow: owners },
                Link {
                    name: "group",
                    follow: |cx, all, wanted| {
                        follow::objects(cx, all.iter().map(|one| Some((Kind::Group, one.task.group_id))), wanted)
                    },
                },
                Link {
                    name: "action",
                    follow: |cx, all, wanted| hal::each_one(cx, all.iter().map(|_| Some(StepAction::claim())), wanted),
                },
            ],
        }
    }

    fn always_embedded(&self) -> &'static [&'static str] {
        if self.task.owner_id.is_some() {
            &["workflowitem", "owner", "action"]
        } else {
            &["workflowitem", "eperson", "group"]
        }
    }
}
