use model::{Error, Kind, Metadata, Result, ids::ObjectId, paging::PageRequest, role::Role};
use proptest::{collection::vec, prelude::*, test_runner::TestRunner};
use sql::sql;

use super::{api_tokens, groups, people, registrations, roles, sessions};
use crate::{
    ADMINISTRATORS, ANONYMOUS, Account, Actor, Object,
    jobs::JobKind,
    may,
    objects::{self, links},
    policies::testing::take_jobs,
    testing::{SampleSite, seeded},
};

fn add_member_as(site: &SampleSite, actor: &Actor, group: &Object, kind: Kind, member: ObjectId) -> Result<()> {
    site.db.write(|tx| {
        let group = objects::authorize(tx, actor, Kind::Group, group.uuid.parse()?, may::Write)?;
        groups::add_members(tx, actor, &group, kind, &[member])
    })
}

fn load(site: &SampleSite, kind: Kind, id: ObjectId) -> Object {
    objects::by_id(&site.db, &site.admin, kind, id).unwrap()
}

fn add_role(site: &SampleSite, container: &Object, role: Role) -> Object {
    site.change(container, may::Admin, |tx, container| {
        roles::create(tx, &site.admin, &container, role, &Metadata::default())
    })
}

/// `members` has the direct members of each group.
fn contains(members: &[Vec<usize>], outer: usize, inner: usize) -> bool {
    members[outer].iter().any(|member| *member == inner || contains(members, *member, inner))
}

#[test]
fn a_subgroup_is_refused_just_when_it_would_make_a_cycle() {
    let site = SampleSite::new();
    let groups = ["A", "B", "C", "D"].map(|name| site.add_group(name));
    let outcome = TestRunner::new(seeded(25)).run(&vec((0..4_usize, 0..4_usize), 1..12), |additions| {
        site.db.write(|tx| tx.execute(&sql!("DELETE FROM members WHERE member_kind = 'group'"))).unwrap();
        let mut members = vec![Vec::new(); groups.len()];
        for (outer, inner) in additions {
            let added = add_member_as(&site, &site.admin, &groups[outer], Kind::Group, groups[inner].id);
            prop_assert_eq!(added.is_err(), contains(&members, inner, outer));
            if added.is_ok() && inner != outer {
                members[outer].push(inner);
            }
        }
        Ok(())
    });
    outcome.unwrap();
}

#[test]
fn the_administrators_keep_one_member_and_never_get_anonymous() {
    let site = SampleSite::new();
    let administrators = load(&site, Kind::Group, ADMINISTRATORS);
    let added = add_member_as(&site, &site.admin, &administrators, Kind::Group, ANONYMOUS);
    assert!(matches!(added, Err(Error::Unprocessable(_))));
    let removed = site.db.write(|tx| {
        let group = site.admin.require_site_admin()?.grant(tx, administrators);
        groups::remove_member(tx, &group, site.admin.require_login()?)
    });
    assert!(matches!(removed, Err(Error::BadRequest(_))));
}

#[test]
fn the_administrator_of_a_collection_hands_out_no_rights_beyond_it() {
    let site = SampleSite::new();
    let curator = site.add_person("curator@example.org");
    let curator_id = curator.id().unwrap();
    assert!(people::require_account_manager(&site.db, &curator).is_err());
    site.add_member(&add_role(&site, &site.collection, Role::Admin), Kind::Person, curator_id);
    people::require_account_manager(&site.db, &curator).unwrap();

    let submitters = add_role(&site, &site.collection, Role::Submit);
    add_member_as(&site, &curator, &submitters, Kind::Person, site.admin.id().unwrap()).unwrap();
    site.add_member(&add_role(&site, &site.community, Role::Admin), Kind::Group, submitters.id);
    let added = add_member_as(&site, &curator, &submitters, Kind::Person, curator_id);
    assert!(matches!(added, Err(Error::Forbidden(_))));
}

#[test]
fn default_reading_goes_back_to_anonymous_when_its_role_ends() {
    let site = SampleSite::new();
    let collection = site.collection.id;
    let holder = |role| {
        let mut targets = links::one_each(&site.db, &site.admin, &roles::relation(role), &[collection]).unwrap();
        targets.remove(&collection).and_then(links::Target::visible).map(|group| group.id)
    };
    let readers = add_role(&site, &site.collection, Role::ItemRead);
    let editors = add_role(&site, &site.collection, Role::Workflow("editor"));
    assert_eq!(holder(Role::ItemRead), Some(readers.id));
    assert_eq!(holder(Role::Workflow("editor")), Some(editors.id));

    site.change(&site.collection, may::Admin, |tx, collection| roles::delete(tx, &collection, Role::ItemRead));
    assert_eq!(holder(Role::ItemRead), Some(ANONYMOUS));
    assert_eq!(Vec::from_iter(roles::groups_of(&site.db, collection).unwrap().into_values()), [editors.id]);
}

#[test]
fn a_group_is_renamed_only_to_a_free_name() {
    let site = SampleSite::new();
    let group = site.add_group("Staff");
    let rename = |name| site.change(&group, may::Write, |tx, group| Ok(groups::rename(tx, &group, name)));
    assert!(matches!(rename("Anonymous"), Err(Error::Unprocessable(_))));
    rename("Faculty").unwrap();
    assert_eq!(site.reload(&site.admin, &group).name.as_deref(), Some("Faculty"));
}

#[test]
fn a_login_lasts_until_it_is_closed() {
    let site = SampleSite::new();
    let db = &site.db;
    let admin = site.admin.require_site_admin().unwrap();
    assert!(db.write(|tx| people::set_up_login(tx, admin, "ada@example.org", "a hash", true)).unwrap());
    let credentials = sessions::credentials(db, "ada@example.org").unwrap().unwrap();
    let login = db.write(|tx| sessions::open(tx, &credentials)).unwrap().unwrap();
    let resume = || sessions::resume(db, &credentials.uuid, login.number, |stored| stored == login.key).unwrap();

    let actor = resume().unwrap().actor;
    assert!(actor.is_site_admin());
    db.write(|tx| sessions::close(tx, &actor)).unwrap();
    assert!(resume().is_none());
    assert_ne!(sessions::for_api_token(db, &actor).unwrap().key, login.key);
    assert!(resume().is_none());
}

#[test]
fn closing_the_other_logins_keeps_only_the_present_one_and_later_ones() {
    let site = SampleSite::new();
    let db = &site.db;
    let admin = site.admin.require_site_admin().unwrap();
    db.write(|tx| people::set_up_login(tx, admin, "ada@example.org", "a hash", true)).unwrap();
    let credentials = sessions::credentials(db, "ada@example.org").unwrap().unwrap();
    let open = || db.write(|tx| sessions::open(tx, &credentials)).unwrap().unwrap().number;
    let resume = |number| sessions::resume(db, &credentials.uuid, number, |_| true).unwrap();
    let close_others = |number| db.write(|tx| sessions::close_others(tx, &resume(number).unwrap().actor)).unwrap();
    let holds = |numbers: [u64; 3]| numbers.map(|number| resume(number).is_some());

    let unnumbered = 0;
    let first = open();
    close_others(unnumbered);
    let second = open();
    assert_eq!(holds([unnumbered, first, second]), [false, false, true]);

    let third = open();
    close_others(second);
    let fourth = open();
    assert_eq!(holds([second, third, fourth]), [true, false, true]);
    close_others(fourth);
    assert_eq!(holds([second, third, fourth]), [false, false, true]);
}

#[test]
fn an_api_token_works_until_it_is_revoked_or_its_account_is_locked() {
    let site = SampleSite::new();
    let db = &site.db;
    let ada = site.add_person("ada@example.org");
    let create = |name| db.write(|tx| api_tokens::create(tx, &ada, name, 1, false)).unwrap();
    let revoked = create("old");
    let secret = create("new").secret;
    db.write(|tx| api_tokens::revoke(tx, &ada, revoked.token.id)).unwrap();
    assert!(matches!(api_tokens::resume(db, &revoked.secret), Err(Error::Unauthorized(_))));

    assert_eq!(api_tokens::resume(db, &secret).unwrap().actor.id(), ada.id());
    let listed = api_tokens::page(db, &ada, None, &PageRequest::first(1)).unwrap();
    assert_eq!(listed.entries[0].last_used_on, Some(crate::today()));

    site.change(&load(&site, Kind::Person, ada.id().unwrap()), may::Write, |tx, person| {
        people::update(tx, site.admin.require_site_admin()?, &person, &Account::new("ada@example.org".into()))
    });
    assert!(matches!(api_tokens::resume(db, &secret), Err(Error::Unauthorized(_))));
}

#[test]
fn a_mailed_token_works_once_and_mail_is_limited() {
    let site = SampleSite::new();
    let db = &site.db;
    let request = || db.write(|tx| registrations::request(tx, "ada@example.org", true, "192.0.2.1"));
    let mailed_token = || {
        request().unwrap();
        let id = take_jobs(&site, JobKind::SendMail)[0];
        db.write(|tx| registrations::issue_token(tx, id)).unwrap().unwrap().1
    };

    let registration = registrations::by_token(db, &mailed_token()).unwrap().unwrap();
    let person = db.write(|tx| registrations::redeem_for_account(tx, &registration, "first", &Metadata::default()));
    let token = mailed_token();
    let reset = registrations::by_token(db, &token).unwrap().unwrap();
    db.write(|tx| registrations::redeem_for_password(tx, &reset, "second")).unwrap();
    assert_eq!(people::password_hash(db, &person.unwrap()).unwrap().as_deref(), Some("second"));
    assert!(registrations::by_token(db, &token).unwrap().is_none());

    for _ in 0..3 {
        request().unwrap();
    }
    assert!(matches!(request(), Err(Error::TooManyRequests { .. })));
}
