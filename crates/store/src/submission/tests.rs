use model::{Error, kind::ItemState, paging::PageRequest, role::Role, submission::Condition};

use super::{
    attachments, conditions,
    samples::{begin_draft, complete, edit_draft, person_in_role, submission},
    submissions::{self, Filter},
};
use crate::{
    Audience, may, objects,
    testing::{SampleSite, handles},
};

#[test]
fn a_draft_shows_only_to_its_submitter_and_to_administrators() {
    let site = SampleSite::new();
    let submitter = person_in_role(&site, Role::Submit);
    let stranger = site.add_person("stranger@example.org");
    let id = begin_draft(&site, &submitter, "Bees");
    let filters = [Filter::Submitter(submitter.id().unwrap()), Filter::Items(&[submission(&site, id).item.id])];
    for (actor, total) in [(&submitter, 1), (&site.admin, 1), (&stranger, 0)] {
        assert_eq!(submissions::page(&site.db, actor, &filters, &PageRequest::first(1)).unwrap().total, total);
    }
    assert!(matches!(submissions::load(&site.db, &stranger, ItemState::Draft, id), Err(Error::Forbidden(_))));
    assert!(matches!(submissions::load(&site.db, &submitter, ItemState::Review, id), Err(Error::NotFound(_))));
}

#[test]
fn a_move_to_a_collection_with_another_licence_takes_the_grant_away() {
    let site = SampleSite::new();
    let admin = &site.admin;
    let other = site.add_collection("Maps");
    site.change(&other, may::Write, |tx, other| {
        objects::edit_metadata(tx, &other, Audience::Caller, |metadata| {
            metadata.set("dc.rights.license", "Our own terms");
            Ok(())
        })
    });
    let id = begin_draft(&site, admin, "Bees");
    complete(&site, admin, id);
    let files = || attachments::of(&site.db, admin, submission(&site, id).item.id).unwrap();
    assert_eq!(files().licence.unwrap().name.as_deref(), Some("license.txt"));

    site.change(&other, may::Add, |tx, other| {
        let draft = submissions::authorize(tx, admin, ItemState::Draft, id)?;
        submissions::move_to(tx, admin, &draft, &other, &handles())
    });
    assert_eq!(submission(&site, id).collection.uuid, other.uuid);
    assert!(files().licence.is_none());
    assert_eq!(files().uploads.len(), 1);
}

#[test]
fn an_upload_takes_conditions_only_for_groups_that_exist() {
    let site = SampleSite::new();
    let id = begin_draft(&site, &site.admin, "Bees");
    complete(&site, &site.admin, id);
    let embargo: Condition = serde_json::from_str(r#"{"name": "embargo", "startDate": "2999-01-01"}"#).unwrap();
    let restrict = |place, group| {
        edit_draft(&site, &site.admin, id, |tx, draft| {
            let file = attachments::upload_at(tx, &site.admin, draft, place)?;
            conditions::replace(tx, &file, &[(embargo.clone(), group)])?;
            Ok(file.id)
        })
    };
    let file = restrict(0, "Anonymous").unwrap();
    assert!(matches!(restrict(0, "Nobody"), Err(Error::Unprocessable(_))));
    assert!(matches!(restrict(1, "Anonymous"), Err(Error::Unprocessable(_))));
    let stored = conditions::of(&site.db, file).unwrap();
    assert_eq!(stored.len(), 1);
    assert_eq!(stored[0].start_date, embargo.start_date);
}
