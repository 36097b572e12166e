//! The features that a UI asks about, answered by the predicate that guards the endpoints.

use model::{
    Kind::{self, Bitstream, Bundle, Collection, Community, Group, Item, Person, Site},
    Result,
};

use self::Rule::{All, Condition, LoggedIn, May, MayAny, Off, On, Switch};
use crate::{
    Actor, Db, Need,
    legacy::{predicate::present, query::Query},
};

/// Features that a setting turns on.
#[derive(Clone, Copy, PartialEq)]
pub enum Setting {
    Registration,
    PasswordReset,
    Dois,
}

enum Rule {
    May(Need),
    /// The actor may do so to some object of the kind.
    MayAny(Kind, Need),
    All(&'static [Rule]),
    /// The first rule for objects of the kind, and the second for the rest.
    On(Kind, &'static Rule, &'static Rule),
    LoggedIn,
    Switch(Setting),
    /// SQL about the object `o`.
    Condition(fn(&Query) -> String),
    /// Carrel lacks the feature, so a UI hides it.
    Off,
}

pub struct Feature {
    pub name: &'static str,
    pub description: &'static str,
    /// With none, it is a feature of versions, whose items answer for them.
    pub kinds: &'static [Kind],
    rule: Rule,
}

const fn feature(name: &'static str, kinds: &'static [Kind], rule: Rule, description: &'static str) -> Feature {
    Feature { name, description, kinds, rule }
}

const CONTENT: &[Kind] = &[Site, Community, Collection, Item, Bundle, Bitstream];
const PAGES: &[Kind] = &[Site, Community, Collection, Item];
const ADMIN: Rule = May(Need::Admin);
const WRITE: Rule = May(Need::Write);
const ADD: Rule = May(Need::Add);
const ANY_CONTAINER_ADMIN: Rule =
    Condition(|query| query.actor.id().map_or("FALSE".into(), |_| query.manages_accounts()));
const ARCHIVED: Rule = Condition(|_| "(SELECT state FROM items WHERE id = o.id) = 'archived'".into());
const WITHDRAWN: Rule = Condition(|_| "(SELECT state FROM items WHERE id = o.id) = 'withdrawn'".into());
const MAPPING_TARGET: Rule = Condition(|query| {
    let permitted = query.permits("c", Collection, Need::Add);
    format!("EXISTS (SELECT 1 FROM objects c WHERE c.kind = 'collection' AND c.id <> o.parent_id AND {permitted})")
});
const ORDINARY_GROUP: Rule =
    Condition(|_| "o.parent_id IS NULL AND (SELECT permanent FROM groups WHERE id = o.id) = 0".into());
const SOMEONE_ELSE: Rule = Condition(|query| format!("o.id <> {}", query.bind(query.actor.id())));
const DELETE: Rule = May(Need::Delete);

#[rustfmt::skip]
pub const FEATURES: &[Feature] = &[
    feature("administratorOf", PAGES, ADMIN, "Administers the object"),
    feature("canChangePassword", &[Person], WRITE, "May set the person's password"),
    feature("canClaimItem", &[Item], Off, "May take the item as a researcher profile"),
    feature("canCreateBitstream", &[Bundle], ADD, "May upload a file into the bundle"),
    feature("canCreateBundle", &[Item], ADD, "May add a bundle to the item"),
    feature("canCreateCollections", &[Community], ADD, "May add a collection to the community"),
    feature("canCreateCommunities", &[Site, Community], ADD, "May add a community here"),
    feature("canCreateVersion", &[Item], ADMIN, "May make a new version of the item"),
    feature("canDelete", &[Community, Collection, Item, Bundle, Bitstream, Person, Group],
        All(&[DELETE, On(Group, &ORDINARY_GROUP, &On(Person, &SOMEONE_ELSE, &LoggedIn))]), "May delete the object"),
    feature("canDeleteVersion", &[], DELETE, "May delete the version"),
    feature("canDownload", &[Bitstream], May(Need::Read), "May fetch the file's bytes"),
    feature("canEditItem", &[Site, Item], On(Site, &MayAny(Item, Need::Write), &WRITE), "May edit this item, or on the site any"),
    feature("canEditMetadata", CONTENT, WRITE, "May change the object's metadata"),
    feature("canEditVersion", &[], ADMIN, "May change the version's summary"),
    feature("canMakeDiscoverable", &[Item], WRITE, "May have the item shown in searches"),
    feature("canMakePrivate", &[Item], WRITE, "May have the item left out of searches"),
    feature("canManageAdminGroup", &[Collection], ADMIN, "May choose the collection's administrators"),
    feature("canManageBitstreamBundles", &[Item], All(&[ADD, May(Need::Remove)]), "May add and remove the item's bundles"),
    feature("canManageGroup", &[Group], WRITE, "May change the group's members"),
    feature("canManageGroups", &[Site], ANY_CONTAINER_ADMIN, "May look after some groups"),
    feature("canManageMappings", &[Collection, Item], All(&[WRITE, On(Item, &MAPPING_TARGET, &ADD)]), "May map items into collections"),
    feature("canManagePolicies", CONTENT, ADMIN, "May change the object's policies"),
    feature("canManageRelationships", &[Item], WRITE, "May change the item's relationships"),
    feature("canManageSubmitterGroup", &[Collection], ADMIN, "May choose the collection's submitters"),
    feature("canManageTemplateItem", &[Collection], WRITE, "May change the collection's item template"),
    feature("canManageVersions", &[Item], ADMIN, "May look after the item's versions"),
    feature("canManageWorkflowGroup", &[Collection], ADMIN, "May choose the collection's reviewers"),
    feature("canMove", &[Item], All(&[ARCHIVED, May(Need::AdminAbove)]), "May move the item to another collection"),
    feature("canRegisterDOI", &[Item], All(&[Switch(Setting::Dois), ADMIN]), "May register a DOI for the item"),
    feature("canReorderBitstreams", &[Bundle], WRITE, "May change the order of the bundle's files"),
    feature("canRequestACopy", &[Item, Bitstream], Off, "May ask the author for a closed file"),
    feature("canSeeQA", &[Site], Off, "May see quality assurance events"),
    feature("canSeeVersions", &[Item], May(Need::Read), "May see the item's other versions"),
    feature("canSendFeedback", &[Site], Off, "May send feedback to the site"),
    feature("canSubmit", &[Site, Collection], On(Site, &MayAny(Collection, Need::Add), &ADD), "May deposit here, or on the site anywhere"),
    feature("canSubscribeDso", &[Community, Collection], Off, "May get mail about new items"),
    feature("canSynchronizeWithORCID", &[Item], Off, "May send the profile to ORCID"),
    feature("canViewUsageStatistics", PAGES, May(Need::Read), "May see the object's views and downloads"),
    feature("coarNotifyEnabled", &[Site], Off, "COAR Notify is on"),
    feature("epersonForgotPassword", &[Site, Person], Switch(Setting::PasswordReset), "May have a password reset by mail"),
    feature("epersonRegistration", &[Site], Switch(Setting::Registration), "May register for an account"),
    feature("isCollectionAdmin", &[Site], MayAny(Collection, Need::Admin), "Administers some collection"),
    feature("isComColAdmin", &[Site], ANY_CONTAINER_ADMIN, "Administers some community or collection"),
    feature("isCommunityAdmin", &[Site], MayAny(Community, Need::Admin), "Administers some community"),
    feature("loginOnBehalfOf", &[Site, Person], Off, "May act as another person"),
    feature("reinstateItem", &[Item], All(&[WITHDRAWN, May(Need::Reinstate)]), "May put the withdrawn item back"),
    feature("withdrawItem", &[Item], All(&[ARCHIVED, May(Need::Withdraw)]), "May withdraw the item"),
];

pub fn named(name: &str) -> Option<&'static Feature> {
    FEATURES.iter().find(|feature| feature.name == name)
}

impl Rule {
    fn sql(&self, query: &Query, kind: Kind, settings: &[Setting]) -> String {
        match self {
            May(need) => query.grants("o", kind, *need),
            MayAny(kind, need) => query.permits_any(*kind, *need),
            All(rules) => rules
                .iter()
                .map(|rule| format!("({})", rule.sql(query, kind, settings)))
                .collect::<Vec<_>>()
                .join(" AND "),
            On(special, first, second) => if kind == *special { first } else { second }.sql(query, kind, settings),
            LoggedIn => query.actor.id().is_some().to_string(),
            Switch(setting) => settings.contains(setting).to_string(),
            Condition(condition) => condition(query),
            Off => "FALSE".into(),
        }
    }
}

pub const VERSION: &str = "versioning.version";

impl Feature {
    pub fn resource_types(&self) -> Vec<String> {
        if self.kinds.is_empty() {
            vec![VERSION.into()]
        } else {
            self.kinds.iter().map(|kind| kind.full_name()).collect()
        }
    }
}

pub struct Held {
    pub feature: &'static Feature,
    pub object_id: i64,
    pub object_uuid: String,
}

/// Which of the features the actor has on each of the objects, in one statement. Each must suit the kind.
pub fn held(
    db: &Db,
    actor: &Actor,
    kind: Kind,
    uuids: &[String],
    features: &[&'static Feature],
    settings: &[Setting],
) -> Result<Vec<Held>> {
    let query = Query::by(actor);
    let answers: String = features
        .iter()
        .map(|feature| format!(", coalesce({}, FALSE)", feature.rule.sql(&query, kind, settings)))
        .collect();
    let sql = format!(
        "SELECT o.id, o.uuid{answers} FROM json_each({} /* texts */) s CROSS JOIN objects o ON o.uuid = s.value WHERE +o.kind = '{kind}' AND {}",
        query.bind(serde_json::to_string(uuids)?),
        present("o"),
    );
    let mut found = Vec::new();
    for mut row in query.run(db, &sql)? {
        let (object_id, uuid): (i64, String) = (row.take()?, row.take()?);
        for feature in features {
            if row.take()? {
                found.push(Held { feature, object_id, object_uuid: uuid.clone() });
            }
        }
    }
    Ok(found)
}
