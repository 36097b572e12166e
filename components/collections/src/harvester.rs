//! The settings for harvesting a collection over OAI-PMH.

use api::{Context, Reply, hal::Resource, objects};
use formats::dublin_core::Format;
use model::{Error, Kind::Collection, Result, text};
use serde::Deserialize;
use serde_json::json;
use store::{
    Need, Object, may,
    oai::harvests::{self, Harvest, HarvestType},
};

/// Each format's id, label and XML namespace.
const FORMATS: [[&str; 3]; 3] = [
    ["dc", "Simple Dublin Core", Format::Simple.namespace()],
    ["qdc", "Qualified Dublin Core", Format::Qualified.namespace()],
    ["dim", "DSpace Intermediate Metadata", Format::Dim.namespace()],
];

#[derive(Deserialize)]
struct Sent {
    harvest_type: String,
    oai_source: Option<String>,
    oai_set_id: Option<String>,
    metadata_config_id: Option<String>,
}

impl Sent {
    fn validated(self) -> Result<Option<Harvest>> {
        if self.harvest_type == "NONE" {
            return Ok(None);
        }
        let kind = HarvestType::from_name(&self.harvest_type);
        let kind =
            kind.ok_or_else(|| Error::unprocessable(format!("There is no harvest_type {}", self.harvest_type)))?;
        let format = self.metadata_config_id.filter(|id| Format::harvested(id).is_some());
        let format = format.ok_or_else(|| Error::unprocessable("The metadata_config_id must be dc, qdc or dim"))?;
        let source = text::name("oai_source", self.oai_source.as_deref())?.to_owned();
        if !source.parse::<http::Uri>().is_ok_and(|uri| matches!(uri.scheme_str(), Some("http" | "https"))) {
            return Err(Error::unprocessable("The oai_source must be a URL that starts with http:// or https://"));
        }
        let set = self.oai_set_id.filter(|set| !set.trim().is_empty());
        let set = set.map(|set| text::name("oai_set_id", Some(&set)).map(str::to_owned)).transpose()?;
        Ok(Some(Harvest { kind, source, set, format }))
    }
}

pub fn formats(cx: &Context) -> String {
    // The contract has one spelling, and DSpace the other.
    let configs = FORMATS.map(|[id, label, uri]| json!({"id": id, "label": label, "nameSpace": uri, "namespace": uri}));
    Resource::at(cx.url("config/harvestermetadata")).field("configs", configs).into_json()
}

fn reply(cx: &Context, collection: &Object) -> Result<Reply> {
    let harvester = harvests::load(&cx.db, collection.id)?;
    let harvest = harvester.as_ref().map(|harvester| &harvester.settings);
    let progress = harvester.as_ref().map(|harvester| &harvester.progress);
    let mut resource = Resource::at(format!("{}/harvester", cx.url_of(collection)))
        .field("harvest_type", harvest.map_or("NONE", |harvest| harvest.kind.as_str()))
        .field("oai_source", harvest.map(|harvest| &harvest.source))
        .field("oai_set_id", harvest.map(|harvest| &harvest.set))
        .field("metadata_config_id", harvest.map(|harvest| &harvest.format))
        .field("harvest_status", progress.map(|progress| progress.status))
        .field("harvest_message", progress.map(|progress| &progress.message))
        .field("harvest_start_time", progress.map(|progress| &progress.started_at))
        .field("last_harvested", progress.map(|progress| &progress.harvested_at));
    resource.embed("harvestermetadata", &formats(cx));
    Ok(Reply::hal(resource.into_json()))
}

pub fn read(cx: &Context) -> Result<Reply> {
    reply(cx, &objects::load(cx, Collection, Need::Write)?)
}

pub fn put(cx: &Context) -> Result<Reply> {
    objects::change(cx, Collection, may::Write, |tx, collection| {
        harvests::save(tx, &collection, cx.json::<Sent>()?.validated()?.as_ref())?;
        reply(cx, &collection)
    })
}
