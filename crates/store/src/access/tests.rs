//! Holds the SQL predicate to a model of the same rules in plain Rust.

use std::{cell::RefCell, collections::BTreeSet};

use model::{Action, Kind, Metadata, ids::ObjectId, paging::PageRequest, policy::Terms};
use proptest::{collection::vec, option, prelude::*, sample::subsequence, test_runner::TestRunner};
use sql::{Sql, sql};

use super::{
    features::{self, FEATURES, Setting},
    public,
};
use crate::{
    ADMINISTRATORS, ANONYMOUS, Actor, Need, Object,
    accounts::{groups, sessions},
    content::{
        containers::{self, Placement},
        items,
    },
    may,
    objects::{
        self, links,
        lists::{self, Filter},
    },
    policies::{self, testing::day},
    testing::{SampleSite, handles, seeded, titled},
    today,
};

const NEEDS: [Need; 11] = [
    Need::View,
    Need::Read,
    Need::Write,
    Need::Add,
    Need::Remove,
    Need::Delete,
    Need::Admin,
    Need::AdminAbove,
    Need::Withdraw,
    Need::Reinstate,
    Need::Detach,
];
const KINDS: [Kind; 6] = [Kind::Community, Kind::Collection, Kind::Template, Kind::Item, Kind::Bundle, Kind::Bitstream];

/// The objects and accounts, which are the same in every case.
struct World {
    site: SampleSite,
    objects: Vec<Object>,
    thumbnail: ObjectId,
    source_of_thumbnail: ObjectId,
    person: Actor,
    groups: Vec<ObjectId>,
}

impl World {
    fn new() -> Self {
        let site = SampleSite::new();
        let admin = &site.admin;
        let subcommunity = site.change(&site.community, may::Add, |tx, parent| {
            containers::create(tx, admin, Placement::CommunityIn(&parent), titled("Insects"), &handles())
        });
        let inner = site.change(&subcommunity, may::Add, |tx, parent| {
            containers::create(tx, admin, Placement::CollectionIn(&parent), titled("Papers"), &handles())
        });
        let template = site.change(&inner, may::Write, |tx, inner| {
            containers::create_template(tx, admin, &inner, &Metadata::default())
        });
        let item = site
            .change(&inner, may::Add, |tx, inner| items::archive(tx, admin, &inner, titled("Bees"), true, &handles()));
        let bundle = site.add_bundle(&item, "ORIGINAL");
        let file = site.add_file(&bundle, "bees.pdf");
        let thumbnails = site.add_bundle(&item, "THUMBNAIL");
        let thumbnail = site.add_file(&thumbnails, "bees.pdf.jpg");
        let derive = sql!("UPDATE objects SET source_id = {} WHERE id = {}", file.id, thumbnail.id);
        site.db.write(|tx| tx.execute(&derive)).unwrap();

        let mut objects = vec![site.community.clone(), site.collection.clone(), site.add_item(titled("Wasps"))];
        objects.extend([site.add_file(&bundle, "data.csv"), subcommunity, inner, template, item, bundle, thumbnails]);
        objects.extend([file.clone(), thumbnail.clone()]);
        Self {
            objects,
            thumbnail: thumbnail.id,
            source_of_thumbnail: file.id,
            person: site.add_person("reader@example.org"),
            groups: ["A", "B", "C"].map(|name| site.add_group(name).id).to_vec(),
            site,
        }
    }

    fn object(&self, id: Option<ObjectId>) -> Option<&Object> {
        self.objects.iter().find(|object| Some(object.id) == id)
    }

    fn of_kind(&self, kind: Kind) -> impl Iterator<Item = &Object> {
        self.objects.iter().filter(move |object| object.kind == kind)
    }

    fn cases(&self) -> impl Strategy<Value = Case> {
        use prop::sample::select;

        let person = self.person.id().unwrap();
        let mut memberships = Vec::new();
        for (index, group) in self.groups.iter().enumerate() {
            // A group holds only earlier groups, so there is no cycle.
            let members = [ANONYMOUS, person].into_iter().chain(self.groups[..index].iter().copied());
            memberships.extend(members.map(|member| Membership { group: *group, member }));
        }
        let ordinary = vec![Action::Read, Action::Write, Action::Add, Action::Remove, Action::Delete];
        let actions = prop_oneof![12 => subsequence(ordinary, 1..=5), 1 => Just(vec![Action::Admin])];
        let offset = || option::weighted(0.25, -1..=1_i64);
        let policy = (
            select(self.objects.iter().map(|object| object.id).collect::<Vec<_>>()),
            select([&[ANONYMOUS, person, self.site.admin.id().unwrap()], &self.groups[..]].concat()),
            actions,
            offset(),
            offset(),
        )
            .prop_map(|(object, principal, actions, start, end)| Policy {
                object,
                principal,
                actions,
                start,
                end,
            });
        let administrators = option::weighted(0.15, select(self.groups.clone()));
        (prop::bool::weighted(0.7), subsequence(memberships, 0..=4), administrators, vec(policy, 0..40)).prop_map(
            |(is_logged_in, mut memberships, administrators, policies)| {
                memberships.extend(administrators.map(|member| Membership { group: ADMINISTRATORS, member }));
                Case { is_logged_in, memberships, policies }
            },
        )
    }

    /// Makes the database hold the case, and returns its actor.
    fn store(&self, case: &Case) -> Actor {
        let written = self.site.db.write(|tx| {
            tx.execute(&sql!("DELETE FROM policies"))?;
            tx.execute(&sql!("DELETE FROM members WHERE member_id <> {}", self.site.admin.id()))?;
            for Membership { group, member } in &case.memberships {
                let kind = if Some(*member) == self.person.id() { Kind::Person } else { Kind::Group };
                groups::insert_members(tx, *group, kind, &[*member])?;
            }
            for policy in &case.policies {
                for action in &policy.actions {
                    let mut terms = Terms::open_ended(*action);
                    terms.start_date = policy.start.map(day);
                    terms.end_date = policy.end.map(day);
                    policies::insert(tx, policy.object, policy.principal, &terms)?;
                }
            }
            Ok(())
        });
        written.unwrap();
        if !case.is_logged_in {
            return Actor::default();
        }
        sessions::actor_of(&self.site.db, &Actor::system(), self.person.uuid().unwrap()).unwrap().unwrap()
    }
}

#[derive(Clone, Debug)]
struct Membership {
    group: ObjectId,
    member: ObjectId,
}

/// Its dates are in days from today.
#[derive(Clone, Debug)]
struct Policy {
    object: ObjectId,
    principal: ObjectId,
    actions: Vec<Action>,
    start: Option<i64>,
    end: Option<i64>,
}

#[derive(Debug)]
struct Case {
    is_logged_in: bool,
    memberships: Vec<Membership>,
    policies: Vec<Policy>,
}

impl Case {
    /// The member, and every group that it is in.
    fn groups_above(&self, member: ObjectId) -> BTreeSet<ObjectId> {
        let mut found = BTreeSet::from([member]);
        for membership in self.memberships.iter().filter(|membership| membership.member == member) {
            found.extend(self.groups_above(membership.group));
        }
        found
    }
}

struct Model<'a> {
    world: &'a World,
    case: &'a Case,
    person: Option<ObjectId>,
}

impl Model<'_> {
    fn is_site_admin(&self) -> bool {
        self.person.is_some_and(|person| self.case.groups_above(person).contains(&ADMINISTRATORS))
    }

    fn has_policy(&self, object: Option<ObjectId>, action: Action) -> bool {
        let mut principals = self.case.groups_above(ANONYMOUS);
        principals.extend(self.person.into_iter().flat_map(|person| self.case.groups_above(person)));
        self.case.policies.iter().any(|policy| {
            Some(policy.object) == object
                && policy.actions.contains(&action)
                && principals.contains(&policy.principal)
                && policy.start.is_none_or(|start| start <= 0)
                && policy.end.is_none_or(|end| end >= 0)
        })
    }

    fn administers(&self, id: Option<ObjectId>) -> bool {
        let Some(object) = self.world.object(id) else { return false };
        self.person.is_some() && (self.has_policy(id, Action::Admin) || self.administers(object.parent_id))
    }

    fn holds(&self, id: Option<ObjectId>, actions: &[Action]) -> bool {
        self.administers(id) || actions.iter().all(|action| self.has_policy(id, *action))
    }

    fn permits(&self, object: &Object, need: Need) -> bool {
        use Action::{Add, Delete, Read, Remove, Write};

        let reads = matches!(need, Need::View | Need::Read);
        if self.is_site_admin() {
            return true;
        }
        if self.person.is_none() && !reads {
            return false;
        }
        let own = Some(object.id);
        let parent = object.parent_id;
        let item = object.item_id;
        match (object.kind, need) {
            (Kind::Template, _) => self.holds(parent, &[if reads { Read } else { Write }]),
            _ if reads && object.id == self.world.thumbnail => {
                self.holds(Some(self.world.source_of_thumbnail), &[Read])
            }
            (Kind::Bitstream, Need::View) => {
                self.holds(own, &[Read]) || (self.has_policy(parent, Read) && self.has_policy(item, Read))
            }
            (Kind::Bundle, Need::Add) => self.holds(own, &[Add, Write]) && self.holds(item, &[Add, Write]),
            (_, Need::View | Need::Read) => self.holds(own, &[Read]),
            (_, Need::Write) => self.holds(own, &[Write]),
            (_, Need::Add) => self.holds(own, &[Add]),
            (_, Need::Remove) => self.holds(own, &[Remove]),
            (_, Need::Delete) => self.holds(own, &[Delete]) && (parent.is_none() || self.holds(parent, &[Remove])),
            (_, Need::Admin) => self.administers(own),
            (_, Need::AdminAbove) => self.administers(parent),
            (_, Need::Withdraw) => self.holds(own, &[Write]) && self.holds(parent, &[Remove]),
            (_, Need::Reinstate) => self.holds(own, &[Write]) && self.holds(parent, &[Add]),
            (_, Need::Detach) => {
                self.holds(own, &[Read, Write]) && self.holds(parent, &[Write, Remove]) && self.holds(item, &[Write])
            }
        }
    }

    fn permitted(&self, kind: Kind, need: Need) -> BTreeSet<ObjectId> {
        self.world.of_kind(kind).filter(|object| self.permits(object, need)).map(|object| object.id).collect()
    }
}

fn ids(objects: &[Object]) -> BTreeSet<ObjectId> {
    objects.iter().map(|object| object.id).collect()
}

fn check_reads_and_lists(model: &Model, actor: &Actor) {
    let db = &model.world.site.db;
    for object in &model.world.objects {
        let loaded = objects::load(db, actor, object.kind, object.uuid.parse().unwrap(), Need::View);
        assert_eq!(loaded.is_ok(), model.permits(object, Need::View), "loading {:?}", object.name);
        if let (Ok(file), Kind::Bitstream) = (loaded, object.kind) {
            assert_eq!(file.readable, model.permits(object, Need::Read), "the bytes of {:?}", object.name);
        }
    }

    // A page far past the end cannot tell the total, so the list is counted.
    let past_the_end = PageRequest { number: 9, ..PageRequest::first(10) };
    for kind in KINDS {
        let visible = model.permitted(kind, Need::View);
        assert_eq!(ids(&lists::page(db, actor, kind, &[], &PageRequest::first(10)).unwrap().entries), visible);
        assert_eq!(lists::page(db, actor, kind, &[], &past_the_end).unwrap().total, visible.len() as u64);
    }
    for kind in [Kind::Collection, Kind::Item] {
        let editable = lists::page(db, actor, kind, &[Filter::Permitted(Need::Write)], &PageRequest::first(10));
        let expected = &model.permitted(kind, Need::Write) & &model.permitted(kind, Need::View);
        assert_eq!(ids(&editable.unwrap().entries), expected);
    }

    let bundles: Vec<_> = model.world.of_kind(Kind::Bundle).map(|bundle| bundle.id).collect();
    for (bundle, files) in links::page_each(db, actor, &links::BITSTREAMS, &bundles, &past_the_end, 100).unwrap() {
        let in_bundle = model.world.of_kind(Kind::Bitstream).filter(|file| file.parent_id == Some(bundle));
        assert_eq!(files.total, in_bundle.filter(|file| model.permits(file, Need::View)).count() as u64);
    }
}

fn check_open_to_everyone(world: &World, case: &Case) {
    let db = &world.site.db;
    let is_open = public::is_open(sql!("o.id"), &Sql::value(today()));
    let open: Vec<ObjectId> = db.fetch_column(&sql!("SELECT o.id FROM objects o WHERE {is_open}")).unwrap();
    let visitor = Model { world, case, person: None };
    // Templates and thumbnails have no readers of their own.
    for object in world.objects.iter().filter(|object| object.kind != Kind::Template && object.id != world.thumbnail) {
        let read = objects::load(db, &Actor::default(), object.kind, object.uuid.parse().unwrap(), Need::Read);
        assert_eq!(open.contains(&object.id), read.is_ok(), "{:?}", object.name);
        assert_eq!(read.is_ok(), visitor.permits(object, Need::Read), "{:?}", object.name);
    }
}

#[test]
fn the_predicate_agrees_with_the_model() {
    let world = World::new();
    let granted = RefCell::new(Vec::new());
    let outcome = TestRunner::new(seeded(40)).run(&world.cases(), |case| {
        let actor = world.store(&case);
        let model = Model { world: &world, case: &case, person: actor.id() };
        assert_eq!(actor.is_site_admin(), model.is_site_admin());
        for kind in KINDS {
            let all: Vec<_> = world.of_kind(kind).map(|object| object.id).collect();
            for need in NEEDS {
                let permitted = objects::permitted_among(&world.site.db, &actor, kind, &all, need).unwrap();
                assert_eq!(permitted, model.permitted(kind, need), "{need:?} on each {kind}");
                if !permitted.is_empty() && permitted.len() < all.len() {
                    granted.borrow_mut().push(need);
                }
            }
        }
        check_reads_and_lists(&model, &actor);
        check_open_to_everyone(&world, &case);
        Ok(())
    });
    outcome.unwrap();
    for need in NEEDS {
        assert!(granted.borrow().contains(&need), "no case granted {need:?} on only some objects");
    }
}

#[test]
fn every_feature_is_answered_for_each_of_its_kinds() {
    let world = World::new();
    let site = &world.site;
    let held_by = |actor: &Actor, object: &Object| -> Vec<&str> {
        let suited: Vec<_> = FEATURES.iter().filter(|feature| feature.kinds.contains(&object.kind)).collect();
        let uuids = std::slice::from_ref(&object.uuid);
        let held = features::held(&site.db, actor, object.kind, uuids, &suited, &[Setting::Registration]).unwrap();
        held.iter().map(|held| held.feature.name).collect()
    };
    let by_id = |kind, id| objects::by_id(&site.db, &site.admin, kind, id).unwrap();
    let item = world.of_kind(Kind::Item).next().unwrap();

    assert_eq!(held_by(&world.person, item), ["canSeeVersions", "canViewUsageStatistics"]);
    assert_eq!(
        held_by(&world.person, &by_id(Kind::Site, crate::SITE)),
        ["canViewUsageStatistics", "epersonRegistration"]
    );
    let on_item = held_by(&site.admin, item);
    assert!(on_item.contains(&"withdrawItem") && on_item.contains(&"canManageMappings"));
    assert!(!on_item.contains(&"reinstateItem") && !on_item.contains(&"canRegisterDOI"));
    assert_eq!(held_by(&site.admin, &by_id(Kind::Group, ANONYMOUS)), ["canManageGroup"]);
    assert_eq!(held_by(&site.admin, &by_id(Kind::Person, site.admin.id().unwrap())), ["canChangePassword"]);
    for object in world.objects.iter().filter(|object| object.kind != Kind::Template) {
        assert!(held_by(&site.admin, object).contains(&"canDelete"));
        assert!(!held_by(&world.person, object).contains(&"canDelete"));
    }
}
