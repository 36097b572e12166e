//! Keeps a DOI's record at DataCite.

mod address;
mod client;

use api::{Context, settings::variable};
use formats::datacite::{self, Earlier, Facts};
use model::Result;
use platform::variables;
use serde_json::{Value, json};
use store::{
    entities::dois::{
        self,
        registration::{self, Neighbour, PublicWork, Registration},
    },
    jobs::{self, Job, Retry},
};
use xxhash_rust::xxh3::xxh3_128;

use self::client::{Client, Halt};

/// What is noted of a request that hid a DOI.
const HIDDEN: &str = "hidden";
const NEEDS_ADDRESS: &str = "A DOI is permanent, so it needs a public address. Set `public_url` or `ui_url` to one.";

/// The address of the items' pages, if the whole world can reach it.
fn public_address<'a>(cx: &'a Context) -> Option<&'a str> {
    cx.settings.pages_url.as_deref().filter(|url| address::is_public(url))
}

/// Adds the jobs that a new address of the site calls for.
pub fn schedule(cx: &Context) -> Result<()> {
    match public_address(cx) {
        Some(address) if variables::optional("doi_user")?.is_some() => dois::schedule_new_address(&cx.db, address),
        _ => Ok(()),
    }
}

/// Tells DataCite what has changed about the job's DOI, if anything has.
pub async fn register(cx: &Context<'_>, job: &Job) -> Result<()> {
    // Until the site has an account, another system looks after the DOIs that were imported from it.
    let has_account = variables::optional("doi_user")?.is_some();
    let Some(registration) = registration::load(&cx.db, job)?.filter(|found| has_account || !found.is_registered)
    else {
        return cx.db.write(|tx| jobs::finish(tx, job));
    };
    let client = Client { cx, job, doi: &registration.doi };
    let sent = match (&registration.public, public_address(cx)) {
        (Some(_), None) => return cx.db.write(|tx| jobs::note_failure(tx, job, NEEDS_ADDRESS, Retry::Never)),
        (Some(work), Some(address)) if registration.has_unsent_change || !registration.is_registered => {
            describe(&client, &registration, work, address).await
        }
        (None, _) if registration.has_unsent_change => hide(&client, &registration).await,
        (_, Some(address)) => follow(&client, &registration, address).await,
        (None, None) => Ok(registration.sent_digest.clone()),
    };
    match sent {
        Ok(digest) => cx.db.write(|tx| registration::finish(tx, job, &registration, digest.as_deref())),
        Err(Halt::Waits) => Ok(()),
        Err(Halt::Failed(error)) => Err(error),
    }
}

/// What to note of a request: a hash of what it said, a space, and the URL that it gave.
type Noted = Result<Option<String>, Halt>;

fn page_url(address: &str, handle: &str) -> String {
    format!("{address}/handle/{handle}")
}

async fn describe(client: &Client<'_>, registration: &Registration, work: &PublicWork, address: &str) -> Noted {
    let named = |version: &Neighbour| version.doi.clone().unwrap_or_else(|| page_url(address, &version.handle));
    let [previous, next] = [&work.previous, &work.next].map(|version| version.as_ref().map(named));
    let facts = Facts {
        doi: &registration.doi,
        site_name: &variable::<String>("site_name")?,
        last_modified: &work.item.last_modified,
        version: work.previous.iter().chain(&work.next).next().map(|version| version.own_number),
        previous_version: previous.as_deref(),
        next_version: next.as_deref(),
    };
    let url = page_url(address, work.item.handle.as_deref().unwrap_or_default());
    let is_findable = work.item.status().is_some_and(|status| status.discoverable);
    let mut attributes = datacite::attributes(&work.metadata, &facts, None);
    let digest = Some(format!("{:x} {url}", xxh3_128(format!("{is_findable}{attributes}").as_bytes())));
    if registration.sent_digest == digest {
        return Ok(digest);
    }
    if work.is_inherited
        && let Some(theirs) = client.get().await?
    {
        let earlier = Earlier { attributes: &theirs, was_removed: &|text| work.removed.contains(text) };
        attributes = datacite::attributes(&work.metadata, &facts, Some(&earlier));
    }
    attributes["url"] = json!(url);
    // A DOI that is registered, but not findable, resolves and is not listed.
    attributes["event"] = json!(match (is_findable, registration.is_registered) {
        (true, _) => "publish",
        (false, true) => "hide",
        (false, false) => "register",
    });
    client.put(attributes).await?;
    Ok(digest)
}

/// Takes the DOI of an item that is restricted or gone out of DataCite's search, if DataCite may know it.
async fn hide(client: &Client<'_>, registration: &Registration) -> Noted {
    let sent = registration.sent_digest.as_deref();
    if sent.map_or(!registration.is_registered, |sent| sent.starts_with(HIDDEN)) {
        return Ok(registration.sent_digest.clone());
    }
    client.put(json!({"event": "hide"})).await?;
    Ok(Some(HIDDEN.into()))
}

/// Has a DOI lead to the site's present address, and changes nothing else about it.
async fn follow(client: &Client<'_>, registration: &Registration, address: &str) -> Noted {
    let sent = registration.sent_digest.as_deref().unwrap_or_default();
    let (said, old_url) = match sent.split_once(' ') {
        Some((said, url)) => (said, url.to_owned()),
        None => (sent, client.get().await?.unwrap_or(Value::Null)["url"].as_str().unwrap_or_default().to_owned()),
    };
    let own_handle = registration.public.as_ref().and_then(|work| work.item.handle.as_deref());
    let Some(handle) = own_handle.or(old_url.split_once("/handle/").map(|(_, handle)| handle)) else {
        return Ok(registration.sent_digest.clone());
    };
    let url = page_url(address, handle);
    if url != old_url {
        client.put(json!({"url": url})).await?;
    }
    Ok(Some(format!("{said} {url}")))
}
