//! The documents that clients start from.

use api::{Context, Reply, hal::Resource, settings};
use model::Result;

/// The release whose contract Carrel speaks. Clients choose their behaviour by it.
const DSPACE_VERSION: &str = "DSpace 9.3";

/// Every link of DSpace's root, served or not: its UI throws on a missing link, but survives a 404.
const FAMILIES: &[(&str, &str)] = &[
    ("authz", "authorizations features resourcepolicies"),
    (
        "config",
        "bulkaccessconditionoptions correctiontypes itemfilters properties submissionaccessoptions submissioncclicenses \
         submissioncclicenseUrls submissioncoarnotifyconfigs submissiondefinitions submissionforms submissionsections \
         submissionuploads workflowactions workflowdefinitions workflowsteps",
    ),
    (
        "core",
        "bitstreamformats bitstreams bundles collections communities entitytypes items itemtemplates metadatafields \
         metadataschemas relationships relationshiptypes sites subscriptions supervisionorders",
    ),
    ("discover", "browses"),
    ("eperson", "epersons groups orcidhistories orcidqueues profiles registrations"),
    (
        "integration",
        "externalsources qualityassuranceevents qualityassurancesources qualityassurancetopics suggestions \
         suggestionsources suggestiontargets",
    ),
    ("ldn", "ldnservices messages notifyrequests"),
    ("pid", "identifiers"),
    ("statistics", "usagereports"),
    ("submission", "duplicates vocabularies vocabularyEntryDetails workspaceitems"),
    ("system", "processes scripts systemwidealerts"),
    ("tools", "feedbacks itemrequests"),
    ("versioning", "versionhistories versions"),
    ("workflow", "claimedtasks pooltasks workflowitems"),
];

const IRREGULAR: &[(&str, &str)] = &[
    ("authn", "authn"),
    ("oidc", "authn"),
    ("discover", "discover"),
    ("statistics", "statistics"),
    ("contentreport", "contentreport"),
    ("captcha", "captcha"),
    ("dso", "dso/find{?uuid}"),
    ("pid", "pid/find{?id}"),
    ("eperson-registration", "eperson/registrations"),
    ("enqueueretry", "ldn/messages/{id}/enqueueretry"),
    ("resourcepolicies-search", "authz/resourcepolicies/search"),
    ("pooltasks-search", "workflow/pooltasks/search"),
    ("claimedtasks-search", "workflow/claimedtasks/search"),
    ("subscriptions-search", "core/subscriptions/search"),
    ("duplicates-search", "submission/duplicates/search"),
    ("vocabularyEntryDetails-search", "submission/vocabularyEntryDetails/search"),
    ("submissioncclicenseUrls-search", "config/submissioncclicenseUrls/search"),
];

pub fn root(cx: &Context) -> Result<Reply> {
    let mut root = Resource::of_type("root", format!("{}/api", cx.server_url))
        .field("dspaceUI", &cx.settings.ui_url)
        .field("dspaceName", settings::variable::<String>("site_name")?)
        .field("dspaceServer", &cx.server_url)
        .field("dspaceVersion", DSPACE_VERSION)
        .field("carrelVersion", env!("CARGO_PKG_VERSION"))
        .link("actuator", &format!("{}/actuator", cx.server_url));
    for (family, names) in FAMILIES {
        for name in names.split(' ') {
            root = root.link(name, &cx.url(format_args!("{family}/{name}")));
        }
    }
    for (name, path) in IRREGULAR {
        root = root.link(name, &cx.url(path));
    }
    Ok(Reply::hal(root.into_json()))
}

pub fn actuator(cx: &Context) -> Result<Reply> {
    let mut actuator = Resource::at(format!("{}/actuator", cx.server_url));
    actuator.link_below("health");
    Ok(Reply::hal(actuator.into_json()))
}
