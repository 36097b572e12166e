//! A small site for the store's tests. Each test runs on its own thread, and so has its own SQLite in memory.

use model::{Kind, Metadata, Result, ids::ObjectId, metadata::TITLE};
use proptest::test_runner::{Config, RngSeed};

use crate::{
    Account, Actor, Db, Granted, Object, Right, Tx,
    accounts::{groups, people, sessions},
    content::{
        containers::{self, Placement},
        items,
    },
    files::{
        bitstreams::{self, Holder},
        blobs::{self, Written},
        bundles,
    },
    may,
    objects::{self, handles::HandleSettings},
    operations::first_start,
    registry::bitstream_formats,
};

/// Settings for a property test that runs the same cases every time.
pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

/// Metadata with only a title.
pub fn titled(title: &str) -> Metadata {
    let mut metadata = Metadata::default();
    metadata.set(TITLE, title);
    metadata
}

pub fn handles() -> HandleSettings {
    HandleSettings { prefix: "123".into(), url: "https://example.org/handle/".into() }
}

/// A site with an administrator, and one public collection in one community.
pub struct SampleSite {
    pub db: Db,
    pub admin: Actor,
    pub community: Object,
    pub collection: Object,
}

impl SampleSite {
    /// Call it once in a test. A second call would add to the same database.
    pub fn new() -> Self {
        let db = crate::open().unwrap();
        db.write(|tx| first_start::create_administrator(tx, "admin@example.org".into(), "a hash")).unwrap();
        let admin = actor(&db, &sessions::credentials(&db, "admin@example.org").unwrap().unwrap().uuid);
        let community = db
            .write(|tx| {
                let top = Placement::TopCommunity(admin.require_site_admin()?);
                containers::create(tx, &admin, top, titled("Biology"), &handles())
            })
            .unwrap();
        let mut site = Self { db, admin, collection: community.clone(), community };
        site.collection = site.add_collection("Theses");
        site
    }

    /// Runs a write as the administrator, with a right to an object.
    pub fn change<R: Right, T>(
        &self,
        object: &Object,
        right: R,
        change: impl for<'tx> FnOnce(&'tx Tx, Granted<'tx, R>) -> Result<T>,
    ) -> T {
        let uuid = object.uuid.parse().unwrap();
        self.db.write(|tx| change(tx, objects::authorize(tx, &self.admin, object.kind, uuid, right)?)).unwrap()
    }

    /// The object as it is now, loaded for an actor with no check.
    pub fn reload(&self, actor: &Actor, object: &Object) -> Object {
        objects::by_id(&self.db, actor, object.kind, object.id).unwrap()
    }

    pub fn add_collection(&self, title: &str) -> Object {
        self.change(&self.community, may::Add, |tx, community| {
            containers::create(tx, &self.admin, Placement::CollectionIn(&community), titled(title), &handles())
        })
    }

    /// A discoverable item in the archive, under the collection's default policies.
    pub fn add_item(&self, metadata: Metadata) -> Object {
        self.change(&self.collection, may::Add, |tx, collection| {
            items::archive(tx, &self.admin, &collection, metadata, true, &handles())
        })
    }

    pub fn add_bundle(&self, item: &Object, name: &str) -> Object {
        self.change(item, may::Add, |tx, item| bundles::create(tx, &self.admin, &item, name, Metadata::default()))
    }

    /// The record of a file. No bytes are stored.
    pub fn add_file(&self, bundle: &Object, name: &str) -> Object {
        self.change(bundle, may::Add, |tx, bundle| {
            let blob = blobs::begin(tx, platform::object_store::StoreName::Embedded)?;
            let written = Written { blob, size: 0, md5: "d41d8cd98f00b204e9800998ecf8427e".into() };
            let format = bitstream_formats::UNKNOWN;
            bitstreams::create(tx, &self.admin, Holder::Bundle(&bundle), &written, format, &titled(name))
        })
    }

    /// A person with no rights of their own.
    pub fn add_person(&self, email: &str) -> Actor {
        let account = Account { can_log_in: true, ..Account::new(email.into()) };
        let admin = self.admin.require_site_admin().unwrap();
        let person = self.db.write(|tx| people::create(tx, &self.admin, admin, &account, None, &Metadata::default()));
        actor(&self.db, &person.unwrap().uuid)
    }

    pub fn add_group(&self, name: &str) -> Object {
        let admin = self.admin.require_site_admin().unwrap();
        self.db.write(|tx| groups::create(tx, &self.admin, admin, name, &Metadata::default())).unwrap()
    }

    /// Puts a person or a group into a group.
    pub fn add_member(&self, group: &Object, kind: Kind, member: ObjectId) {
        self.change(group, may::Write, |tx, group| groups::add_members(tx, &self.admin, &group, kind, &[member]));
    }
}

fn actor(db: &Db, uuid: &str) -> Actor {
    sessions::actor_of(db, &Actor::system(), uuid).unwrap().unwrap()
}
