//! The features that a UI asks about, answered by the predicate that guards the endpoints.

use model::{
    Kind::{self, Bitstream, Bundle, Collection, Community, Group, Item, Person, Site},
    Result,
    ids::ObjectId,
};
use sql::{FromRow, FromSql, Sql, literal, sql};

use self::Rule::{All, Condition, LoggedIn, May, MayAny, Off, On, Switch};
use super::predicate::{O, Permissions, present};
use crate::{
    Actor, Db, Need,
    db::fragments::{all, boolean},
};

/// Features that a setting turns on.
#[derive(Clone, Copy, PartialEq)]
pub enum Setting {
    /// Visitors may make accounts for themselves.
    Registration,
    /// A forgotten password can be reset by mail.
    PasswordReset,
    /// The site registers DOIs.
    Dois,
}

/// When an actor has a feature on an object.
enum Rule {
    /// The actor may do so to the object.
    May(Need),
    /// The actor may do so to some object of the kind.
    MayAny(Kind, Need),
    /// Each of these rules holds.
    All(&'static [Rule]),
    /// The first rule for objects of the kind, and the second for the rest.
    On(Kind, &'static Rule, &'static Rule),
    /// The actor is not a visitor.
    LoggedIn,
    /// The site has this setting on.
    Switch(Setting),
    /// SQL about the object `o`.
    Condition(fn(&Permissions) -> Sql),
    /// Carrel lacks the feature, so a UI hides it.
    Off,
}

/// Something that a UI offers only to those who may do it.
pub struct Feature {
    /// DSpace's name for it, such as `canDownload`.
    pub name: &'static str,
    /// What it allows, in a few words.
    pub description: &'static str,
    /// The kinds of object that it applies to. With none, it is a feature of versions, whose items answer for them.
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
const DELETE: Rule = May(Need::Delete);
const ANY_CONTAINER_ADMIN: Rule = Condition(administers_a_container);
const ARCHIVED: Rule = Condition(|_| sql!("(SELECT state FROM items WHERE id = o.id) = 'archived'"));
const WITHDRAWN: Rule = Condition(|_| sql!("(SELECT state FROM items WHERE id = o.id) = 'withdrawn'"));
const MAPPING_TARGET: Rule = Condition(may_add_to_another_collection);
const ORDINARY_GROUP: Rule =
    Condition(|_| sql!("o.parent_id IS NULL AND (SELECT permanent FROM groups WHERE id = o.id) = 0"));
const SOMEONE_ELSE: Rule = Condition(|permissions| sql!("o.id <> {}", permissions.actor.id()));

fn administers_a_container(permissions: &Permissions) -> Sql {
    if permissions.actor.id().is_some() { permissions.manages_accounts() } else { boolean(false) }
}

fn may_add_to_another_collection(permissions: &Permissions) -> Sql {
    sql!(
        "EXISTS (SELECT 1 FROM objects c WHERE c.kind = 'collection' AND c.id <> o.parent_id AND {})",
        permissions.permits(literal!("c"), Collection, Need::Add),
    )
}

/// Every feature, in the order of their names.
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

/// The feature with exactly this name.
pub fn named(name: &str) -> Option<&'static Feature> {
    FEATURES.iter().find(|feature| feature.name == name)
}

impl Rule {
    fn condition(&self, permissions: &Permissions, kind: Kind, settings: &[Setting]) -> Sql {
        let nested = |rule: &Rule| rule.condition(permissions, kind, settings);
        match self {
            May(need) => permissions.grants(O, kind, *need),
            MayAny(kind, need) => permissions.permits_any(*kind, *need),
            All(rules) => all(rules.iter().map(|rule| sql!("({})", nested(rule)))),
            On(special, first, _) if kind == *special => nested(first),
            On(_, _, second) => nested(second),
            LoggedIn => boolean(permissions.actor.id().is_some()),
            Switch(setting) => boolean(settings.contains(setting)),
            Condition(condition) => condition(permissions),
            Off => boolean(false),
        }
    }
}

/// The API's name for the type of a version.
pub const VERSION: &str = "versioning.version";

impl Feature {
    /// The API's names for the types that it applies to, such as `core.item`.
    pub fn resource_types(&self) -> Vec<String> {
        if self.kinds.is_empty() {
            vec![VERSION.into()]
        } else {
            self.kinds.iter().map(|kind| kind.full_name()).collect()
        }
    }
}

/// A feature that an actor has on one object.
pub struct Held {
    /// What the actor may do.
    pub feature: &'static Feature,
    /// The id of the object that they may do it to.
    pub object_id: ObjectId,
    /// That object's UUID.
    pub object_uuid: String,
}

#[derive(FromRow)]
struct ObjectRow {
    id: ObjectId,
    uuid: String,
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
    let permissions = Permissions::of(actor);
    let mut answers = Sql::empty();
    for feature in features {
        answers.push(sql!("coalesce({}, FALSE),", feature.rule.condition(&permissions, kind, settings)));
    }
    let rows = db.fetch_rows(&sql!(
        "SELECT {answers} o.id, o.uuid
         FROM {} s CROSS JOIN objects o ON o.uuid = s.value
         WHERE +o.kind = {} AND {}",
        sql::each_text(uuids),
        kind.constant(),
        present(O),
    ))?;

    let mut found = Vec::new();
    for (object, answers) in rows.structs::<ObjectRow>()?.into_iter().zip(rows.into_values()) {
        // A row starts with a column for each feature.
        for (feature, answer) in features.iter().zip(answers) {
            let is_held = bool::from_sql(answer)
                .ok_or_else(|| anyhow::anyhow!("the check of the feature {} gave no truth value", feature.name))?;
            if is_held {
                found.push(Held { feature, object_id: object.id, object_uuid: object.uuid.clone() });
            }
        }
    }
    Ok(found)
}
