//! Keeps a DOI's record at DataCite. Its `PUT /dois/{id}` makes or updates one, so a request may safely be repeated.

use anyhow::{Context as _, anyhow};
use api::{Context, settings::variable};
use base64::{Engine, prelude::BASE64_STANDARD};
use formats::datacite::{self, Facts};
use http::header::{AUTHORIZATION, CONTENT_TYPE};
use model::{Metadata, Result};
use platform::outbound;
use serde_json::{Value, json};
use store::{Object, entities::dois, jobs::Job};
use xxhash_rust::xxh3::xxh3_128;

const MAX_REPLY_BYTES: usize = 16 << 20;

pub async fn register(cx: &Context<'_>, job: &Job) -> Result<()> {
    // Until the site has an account, another system looks after the DOIs that were imported from it.
    let has_account = platform::variables::optional("doi_user")?.is_some();
    let Some(registration) = dois::registration(&cx.db, job)?.filter(|found| has_account || !found.is_registered)
    else {
        return cx.db.write(|tx| store::jobs::finish(tx, job));
    };
    let is_findable =
        registration.public.as_ref().and_then(|(item, _)| item.status()).is_some_and(|status| status.discoverable);
    let mut attributes = match &registration.public {
        Some((item, metadata)) => describe(cx, item, metadata)?,
        None if registration.sent_digest.is_none() => {
            return cx.db.write(|tx| dois::finish(tx, job, &registration, None));
        }
        None => json!({}),
    };
    let digest = format!("{:x}", xxh3_128(format!("{is_findable}{attributes}").as_bytes()));
    if registration.sent_digest.as_ref() != Some(&digest) {
        // A DOI that is registered, but not findable, resolves and is not listed.
        let event = if is_findable {
            "publish"
        } else if registration.is_registered || registration.public.is_none() {
            "hide"
        } else {
            "register"
        };
        attributes["event"] = json!(event);
        cx.db.write(|tx| dois::note_attempt(tx, job))?;
        put(&registration.doi, &attributes).await?;
    }
    cx.db.write(|tx| dois::finish(tx, job, &registration, Some(&digest)))
}

fn describe(cx: &Context, item: &Object, metadata: &Metadata) -> Result<Value> {
    let facts = Facts {
        url: &format!("{}/handle/{}", cx.settings.ui_url, item.handle.as_deref().unwrap_or_default()),
        site_name: &variable::<String>("site_name")?,
        last_modified: &item.last_modified,
    };
    Ok(datacite::attributes(metadata, &facts))
}

async fn put(doi: &str, attributes: &Value) -> Result<()> {
    let user: String = variable("doi_user")?;
    let password: String = variable("doi_password")?;
    let api_url: String = variable("doi_api_url")?;
    let login = BASE64_STANDARD.encode(format!("{user}:{password}"));
    let request = http::Request::put(format!("{}/dois/{doi}", api_url.trim_end_matches('/')))
        .header(CONTENT_TYPE, "application/vnd.api+json")
        .header(AUTHORIZATION, format!("Basic {login}"));
    let body = json!({"data": {"type": "dois", "attributes": attributes}});
    let reply = outbound::send(request, body.to_string().into()).await.context("calling `doi_api_url`")?;
    let status = reply.status();
    // A reply that is not JSON, such as a proxy's error page, is judged by its status alone.
    let answer: Value = serde_json::from_str(&outbound::body_text(reply, MAX_REPLY_BYTES).await?).unwrap_or_default();
    if !status.is_success() {
        return Err(anyhow!("DataCite answered {status} for {doi}: {:.300}", answer["errors"].to_string()).into());
    }
    // DataCite keeps a DOI as a draft, with no error, where it cannot register it.
    if attributes["event"] != "hide" && answer["data"]["attributes"]["state"] == "draft" {
        return Err(anyhow!("DataCite left {doi} a draft").into());
    }
    Ok(())
}
