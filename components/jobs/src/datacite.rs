//! Keeps a DOI's record at DataCite. Its `PUT /dois/{id}` makes or updates one, so a request may safely be repeated.

use anyhow::{Context as _, anyhow};
use api::{Context, settings::variable};
use base64::{Engine, prelude::BASE64_STANDARD};
use http::header::{AUTHORIZATION, CONTENT_TYPE};
use model::{
    Metadata, Result,
    metadata::{ACCESSIONED, TITLE},
    search::terms,
};
use platform::outbound;
use serde_json::{Value, json};
use store::{Object, entities::dois, jobs::Job};
use xxhash_rust::xxh3::xxh3_128;

/// DataCite's code for a required value that is not available.
const UNAVAILABLE: &str = "(:unav)";
const MAX_REPLY_BYTES: usize = 16 << 20;

pub async fn register(cx: &Context<'_>, job: &Job) -> Result<()> {
    // Until the site has an account, another system looks after the DOIs that were imported from it.
    let has_account = platform::variables::optional("doi_user")?.is_some();
    let Some(registration) = dois::registration(&cx.db, job)?.filter(|found| has_account || !found.is_registered)
    else {
        return cx.db.write(|tx| store::jobs::advance(tx, job, true));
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
        attributes["event"] = json!(match is_findable {
            true => "publish",
            false if registration.is_registered || registration.public.is_none() => "hide",
            false => "register",
        });
        cx.db.write(|tx| dois::note_attempt(tx, job))?;
        put(&registration.doi, &attributes).await?;
    }
    cx.db.write(|tx| dois::finish(tx, job, &registration, Some(&digest)))
}

fn describe(cx: &Context, item: &Object, metadata: &Metadata) -> Result<Value> {
    let texts = |fields: &[&str]| {
        fields.iter().flat_map(|field| metadata.values(field)).map(|one| one.value.as_str()).collect::<Vec<_>>()
    };
    let objects = |key: &str, texts: Vec<&str>| texts.iter().map(|text| json!({key: text})).collect::<Vec<_>>();
    let required =
        |key, fields| objects(key, Some(texts(fields)).filter(|found| !found.is_empty()).unwrap_or(vec![UNAVAILABLE]));
    let dates = texts(&["dc.date.issued", ACCESSIONED]).into_iter().chain([item.last_modified.as_str()]);
    let year = dates.filter_map(|text| terms::date(text).get(..4)?.parse::<u16>().ok()).next();
    let abstracts = texts(&["dc.description.abstract"])
        .into_iter()
        .map(|text| json!({"description": text, "descriptionType": "Abstract"}));
    let kind = metadata.first("dc.type");
    Ok(json!({
        "url": format!("{}/handle/{}", cx.settings.ui_url, item.handle.as_deref().unwrap_or_default()),
        "creators": required("name", &["dc.contributor.author", "dc.creator"]),
        "titles": required("title", &[TITLE]),
        "publisher": metadata.first("dc.publisher").map_or_else(|| variable::<String>("site_name"), |name| Ok(name.into()))?,
        "publicationYear": year,
        "types": {"resourceTypeGeneral": general_type(kind.unwrap_or_default()), "resourceType": kind},
        "subjects": objects("subject", texts(&["dc.subject"])),
        "descriptions": abstracts.collect::<Vec<_>>(),
    }))
}

/// DataCite's type for an entry of the default list of types.
fn general_type(kind: &str) -> &'static str {
    match kind {
        "Article" => "JournalArticle",
        "Book" => "Book",
        "Book chapter" => "BookChapter",
        "Thesis" => "Dissertation",
        "Preprint" => "Preprint",
        "Technical Report" => "Report",
        "Working Paper" | "Presentation" => "Text",
        "Dataset" => "Dataset",
        "Software" => "Software",
        "Image" | "Image, 3-D" | "Map" => "Image",
        "Video" | "Animation" => "Audiovisual",
        recording if recording.starts_with("Recording") => "Sound",
        _ => "Other",
    }
}

async fn put(doi: &str, attributes: &Value) -> Result<()> {
    let login =
        BASE64_STANDARD.encode(format!("{}:{}", variable::<String>("doi_user")?, variable::<String>("doi_password")?));
    let request =
        http::Request::put(format!("{}/dois/{doi}", variable::<String>("doi_api_url")?.trim_end_matches('/')))
            .header(CONTENT_TYPE, "application/vnd.api+json")
            .header(AUTHORIZATION, format!("Basic {login}"));
    let body = json!({"data": {"type": "dois", "attributes": attributes}});
    let reply = outbound::send(request, body.to_string().into()).await.context("calling `doi_api_url`")?;
    let status = reply.status();
    let answer: Value = serde_json::from_str(&outbound::body_text(reply, MAX_REPLY_BYTES).await?).unwrap_or_default();
    match status.is_success() {
        // DataCite keeps a DOI as a draft, with no error, where it cannot register it.
        true if attributes["event"] != "hide" && answer["data"]["attributes"]["state"] == "draft" => {
            Err(anyhow!("DataCite left {doi} a draft").into())
        }
        true => Ok(()),
        false => Err(anyhow!("DataCite answered {status} for {doi}: {:.300}", answer["errors"].to_string()).into()),
    }
}
