use model::{
    Error, Kind,
    ids::{NoticeId, SubmissionId, TaskId},
    kind::ItemState,
    paging::PageRequest,
    role::Role,
};
use sql::sql;

use super::{approve, claim, reject, return_to_pool};
use crate::{
    Actor, Need, objects,
    submission::{
        notices::{self, Event},
        samples::{begin_draft, complete, deposit, person_in_role, submission},
        submissions::{self, Filter},
    },
    testing::{SampleSite, handles},
};

fn deposited(site: &SampleSite, submitter: &Actor) -> SubmissionId {
    let id = begin_draft(site, submitter, "Bees");
    complete(site, submitter, id);
    deposit(site, submitter, id).unwrap();
    id
}

fn claimed(site: &SampleSite, reviewer: &Actor, id: SubmissionId) -> TaskId {
    let pooled = submission(site, id).task.unwrap().id;
    site.db.write(|tx| claim(tx, reviewer, pooled)).unwrap().task.id
}

#[test]
fn an_incomplete_draft_cannot_be_deposited() {
    let site = SampleSite::new();
    let id = begin_draft(&site, &site.admin, "Bees");
    let error = deposit(&site, &site.admin, id).unwrap_err();
    assert!(error.to_string().starts_with("The submission is not complete"), "{error}");
}

#[test]
fn a_submission_passes_each_step_that_has_a_group_and_is_then_public() {
    let site = SampleSite::new();
    let reviewer = person_in_role(&site, Role::Workflow("reviewer"));
    let final_editor = person_in_role(&site, Role::Workflow("finaleditor"));
    let id = deposited(&site, &site.admin);
    let item = submission(&site, id).item.uuid.parse().unwrap();
    let may_read = |actor| objects::load(&site.db, actor, Kind::Item, item, Need::Read).is_ok();
    let visitor = Actor::default();

    for (step, actor, other) in [("reviewstep", &reviewer, &final_editor), ("finaleditstep", &final_editor, &reviewer)]
    {
        assert_eq!(submission(&site, id).task.unwrap().step, step);
        assert!(may_read(actor));
        assert!(!may_read(other));
        assert!(!may_read(&visitor));
        let task = claimed(&site, actor, id);
        let may_edit = site.db.write(|tx| submissions::authorize(tx, actor, ItemState::Review, id).map(drop)).is_ok();
        assert_eq!(may_edit, step == "finaleditstep");
        site.db.write(|tx| approve(tx, actor, task, &handles())).unwrap();
    }
    let archived = objects::load(&site.db, &visitor, Kind::Item, item, Need::Read).unwrap();
    assert_eq!(archived.state(), Some(ItemState::Archived));
    assert!(archived.handle.is_some());
    assert!(submissions::find(&site.db, &site.admin, &[Filter::Id(id)]).unwrap().is_none());
}

#[test]
fn a_claimed_task_is_its_owners_until_it_is_returned() {
    let site = SampleSite::new();
    let reviewer = person_in_role(&site, Role::Workflow("reviewer"));
    let stranger = site.add_person("stranger@example.org");
    let id = deposited(&site, &site.admin);
    let in_pool = || {
        let filters = [Filter::Mine, Filter::TaskState(submissions::TaskState::Pooled)];
        submissions::page(&site.db, &reviewer, &filters, &PageRequest::first(5)).unwrap().total
    };
    let pooled = submission(&site, id).task.unwrap().id;
    assert!(matches!(site.db.write(|tx| claim(tx, &stranger, pooled)), Err(Error::Forbidden(_))));

    let task = claimed(&site, &reviewer, id);
    assert_eq!(in_pool(), 0);
    assert!(matches!(site.db.write(|tx| claim(tx, &reviewer, pooled)), Err(Error::NotFound(_))));
    assert!(matches!(site.db.write(|tx| approve(tx, &site.admin, task, &handles())), Err(Error::Forbidden(_))));
    site.db.write(|tx| return_to_pool(tx, &reviewer, task)).unwrap();
    assert_eq!(in_pool(), 1);
}

#[test]
fn a_rejection_makes_a_draft_again_and_tells_the_submitter() {
    platform::testing::set_variable("mail_api_url", "http://127.0.0.1/mail");
    let site = SampleSite::new();
    let submitter = person_in_role(&site, Role::Submit);
    let reviewer = person_in_role(&site, Role::Workflow("reviewer"));
    let id = deposited(&site, &submitter);
    let task = claimed(&site, &reviewer, id);
    site.db.write(|tx| reject(tx, &reviewer, task, "Too short")).unwrap();
    assert!(submissions::load(&site.db, &submitter, ItemState::Draft, id).unwrap().task.is_none());

    let queued: Vec<NoticeId> =
        site.db.fetch_column(&sql!("SELECT subject FROM jobs WHERE kind = 'send_notice' ORDER BY subject")).unwrap();
    let [first, second] = queued.try_into().unwrap();
    let notices::Addressed { email, content } = notices::load(&site.db, first).unwrap().unwrap();
    assert_eq!(Some(email), reviewer.email);
    assert!(matches!(content.event, Event::Task));
    let notices::Addressed { email, content } = notices::load(&site.db, second).unwrap().unwrap();
    assert_eq!(Some(email), submitter.email);
    assert!(matches!(content.event, Event::Rejected { reason } if reason == "Too short"));
    site.db.write(|tx| notices::forget(tx, second)).unwrap();
    assert!(notices::load(&site.db, second).unwrap().is_none());
}
