//! The forms of search that the model does not have.

use model::{Kind, config::search::Search, ids::ObjectId, metadata::TITLE, paging::PageRequest};
use sql::sql;

use super::{ISSUED, add_text, restrict, work};
use crate::{
    Actor, Object,
    jobs::Remaining,
    search::{Choice, Criteria, Hits, Order, Span, count_items, index},
    settings::config,
    testing::SampleSite,
};

/// A site with two public items.
struct Library {
    site: SampleSite,
    owls: ObjectId,
    bats: ObjectId,
    item_on_owls: Object,
    search: std::rc::Rc<Search>,
}

impl Library {
    fn new() -> Self {
        let site = SampleSite::new();
        let item_on_owls = site.add_item(work("Barn owls", &["Abe, Kei"], Some("2001-05-03")));
        let bats = site.add_item(work("Bats", &["Bell, Jo"], None)).id;
        Self { site, owls: item_on_owls.id, bats, item_on_owls, search: config::load().unwrap() }
    }

    fn criteria(&self) -> Criteria<'_> {
        Criteria::of_items(&self.search, None)
    }

    fn found_by(&self, actor: &Actor, criteria: &Criteria, order: Order) -> Vec<ObjectId> {
        let hits = Hits::of(&self.site.db, actor, criteria).unwrap();
        let total = hits.count().unwrap();
        let found = hits.objects(order, false, &PageRequest::first(10), total).unwrap();
        assert_eq!(found.len() as u64, total);
        found.iter().map(|object| object.id).collect()
    }

    fn found(&self, criteria: &Criteria) -> Vec<ObjectId> {
        self.found_by(&Actor::default(), criteria, Order::Field(TITLE))
    }

    fn queried(&self, text: &str) -> Vec<ObjectId> {
        self.found(&Criteria { text, ..self.criteria() })
    }

    fn filtered(&self, name: &str, value: &str) -> Vec<ObjectId> {
        let choice = Choice::parse(self.search.filter(name).unwrap(), value).unwrap();
        self.found(&Criteria { choices: vec![choice], ..self.criteria() })
    }
}

#[test]
fn a_query_can_name_fields() {
    let library = Library::new();
    let Library { owls, bats, item_on_owls, site, .. } = &library;
    let only_owls = [
        "dc.title:owl".to_owned(),
        "author:abe".into(),
        "bar*".into(),
        "author_keyword:\"Abe, Kei\"".into(),
        "dateIssued:[2000 TO 2001]".into(),
        "dc.title:[barn TO barn]".into(),
        item_on_owls.uuid.clone(),
        format!("handle:{}", item_on_owls.handle.as_ref().unwrap()),
    ];
    for text in only_owls {
        assert_eq!(library.queried(&text), [*owls], "{text}");
    }
    let both = [
        "archived:true".to_owned(),
        "latestVersion:true".into(),
        "search.resourcetype:Item".into(),
        "lastModified:[2000 TO *]".into(),
        format!("location.comm:{}", site.community.uuid),
    ];
    for text in both {
        assert_eq!(library.queried(&text), [*owls, *bats], "{text}");
    }
    for text in ["archived:false", "dateIssued:{2001 TO *]", "dc.title:abe"] {
        assert!(library.queried(text).is_empty(), "{text}");
    }
}

#[test]
fn each_operator_compares_in_its_own_way() {
    let library = Library::new();
    assert_eq!(library.filtered("author", "ELL,contains"), [library.bats]);
    assert_eq!(library.filtered("author", "-ell*,query"), [library.owls]);
    assert_eq!(library.filtered("dateIssued", "2001-05,equals"), [library.owls]);
    assert_eq!(library.filtered("access_status", "metadata.only,equals").len(), 2);
    assert!(library.filtered("author", "%,contains").is_empty());
    assert!(library.filtered("author", "Abe, Kei,authority").is_empty());
    assert!(library.filtered("isAuthorOfPublication", &format!("{},equals", library.item_on_owls.uuid)).is_empty());
}

#[test]
fn a_browse_from_a_start_shows_only_items_that_have_a_value() {
    let library = Library::new();
    let browsed =
        |field, start| library.found(&Criteria { span: Span::starting(field, start, false), ..library.criteria() });
    assert_eq!(browsed(ISSUED, ""), [library.owls, library.bats]);
    assert_eq!(browsed(ISSUED, "1999"), [library.owls]);
    assert_eq!(browsed(TITLE, "BAT"), [library.bats]);
}

#[test]
fn a_scope_has_only_what_is_below_it() {
    let library = Library::new();
    let site = &library.site;
    let empty = site.add_collection("Empty");
    assert!(library.found(&Criteria::of_items(&library.search, Some(&empty))).is_empty());
    assert_eq!(library.found(&Criteria::of_items(&library.search, Some(&site.community))).len(), 2);

    restrict(site, &library.item_on_owls);
    let counts = count_items(&site.db, &Actor::default(), &[site.community.id, empty.id]).unwrap();
    assert_eq!(counts, [(site.community.id, 1), (empty.id, 0)].into_iter().collect());
}

#[test]
fn a_configuration_covers_its_own_items() {
    let library = Library::new();
    let covered = |name| {
        let criteria = Criteria { configuration: library.search.configuration(Some(name)), ..library.criteria() };
        library.found_by(&library.site.admin, &criteria, Order::LastModified).len()
    };
    assert_eq!(covered("administrativeView"), 2);
    assert_eq!(covered("workspace"), 2);
    for name in ["workflow", "workflowAdmin", "supervisedWorkspace", "person"] {
        assert_eq!(covered(name), 0, "{name}");
    }
}

#[test]
fn words_in_a_file_are_found_by_its_readers_and_rank_below_metadata() {
    let library = Library::new();
    let site = &library.site;
    let file = add_text(site, &library.item_on_owls, "They seldom eat bats");
    let criteria = Criteria { text: "bats", ..library.criteria() };

    // In ascending order, the best comes last.
    assert_eq!(library.found_by(&Actor::default(), &criteria, Order::Score), [library.owls, library.bats]);
    assert_eq!(library.filtered("original_bundle_filenames", "diet.pdf,equals"), [library.owls]);
    assert_eq!(library.filtered("access_status", "open.access,equals"), [library.owls]);

    restrict(site, &file);
    assert_eq!(library.found(&criteria), [library.bats]);
    assert_eq!(library.filtered("access_status", "restricted,equals"), [library.owls]);
}

#[test]
fn a_sitemap_has_only_public_items() {
    let library = Library::new();
    restrict(&library.site, &library.site.add_item(work("Secret", &[], None)));
    let anonymous = Actor::default();
    let criteria = library.criteria();
    let hits = Hits::of(&library.site.db, &anonymous, &criteria).unwrap();
    assert_eq!(hits.sitemaps().unwrap(), [0]);
    let entries = hits.sitemap(0).unwrap();
    assert_eq!(entries.len(), 2);
    assert_eq!((entries[0].kind, &entries[0].uuid), (Kind::Item, &library.item_on_owls.uuid));
}

#[test]
fn a_rewrite_restores_lost_words() {
    let library = Library::new();
    let db = &library.site.db;
    db.write(|tx| {
        tx.execute(&sql!("DELETE FROM listing_text"))?;
        tx.execute(&sql!("UPDATE listings SET digest = 'of other settings'"))
    })
    .unwrap();
    assert!(library.queried("owls").is_empty());

    index::schedule_rewrite(db).unwrap();
    assert!(index::is_being_rewritten(db).unwrap());
    assert_eq!(db.write(index::rewrite_some).unwrap(), Remaining::More);
    assert_eq!(db.write(index::rewrite_some).unwrap(), Remaining::Nothing);
    assert_eq!(library.queried("owls"), [library.owls]);
}
