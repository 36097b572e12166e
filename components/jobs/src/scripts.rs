//! The scripts, and starting one.

use api::{
    BodyStream, Context, Reply,
    hal::{Represent, Resource},
    upload,
};
use formats::dublin_core::Format;
use http::StatusCode;
use model::{
    Error, Kind, Result,
    ids::ObjectId,
    scripts::{Invocation, Script},
};
use store::{oai::harvests, operations::processes};

use crate::{csv_import, processes::Shown};

struct Offered(Script);

impl Represent for Offered {
    fn resources(cx: &Context, scripts: &[Self]) -> Result<Vec<Resource>> {
        let resource = |Self(script): &Self| {
            Resource::of_type("script", cx.url(format_args!("system/scripts/{script}")))
                .field("id", script)
                .field("name", script)
                .field("description", script.description())
                .field("parameters", script.options())
        };
        Ok(scripts.iter().map(resource).collect())
    }
}

/// Those that the actor may run.
pub fn list(cx: &Context) -> Result<Reply> {
    cx.actor.require_login()?;
    let permitted = Script::ALL.into_iter().filter(|_| cx.actor.is_site_admin());
    cx.list("scripts", |page| Ok(page.cut(permitted.map(Offered).collect())))
}

fn load(cx: &Context) -> Result<Script> {
    cx.actor.require_login()?;
    let script = cx.named("script", Script::from_name)?;
    cx.actor.require_site_admin()?;
    Ok(script)
}

pub fn read(cx: &Context) -> Result<Reply> {
    cx.one(Offered(load(cx)?))
}

pub async fn start(cx: &Context<'_>, body: BodyStream) -> Result<Reply> {
    let script = load(cx)?;
    if !cx.has_body_of("multipart/form-data") {
        return Err(Error::bad_request(
            "Send multipart/form-data, with the parameters as JSON in the part `properties`",
        ));
    }
    let wants_file = script == Script::MetadataImport;
    let upload::ScriptForm { properties: sent, file } =
        upload::script_form(cx, body, if wants_file { csv_import::MAX_BYTES } else { 0 }).await?;
    let sent = match cx.parameter("properties") {
        Some(in_query) if sent.is_empty() => in_query.as_bytes().trim_ascii(),
        _ => sent.trim_ascii(),
    };
    let parameters = serde_json::from_slice(if sent.is_empty() { b"[]" } else { sent })
        .map_err(|error| Error::bad_request(format!("`properties` must be a list of names and values: {error}")))?;
    let invocation = script.with(parameters)?;
    if wants_file && (file.is_none() || !invocation.has("-f")) {
        return Err(Error::unprocessable("This needs the option -f, and that file in the part `file`"));
    }
    let process = cx.db.write(|tx| {
        let process = processes::start(tx, &cx.actor, &invocation, scope(cx, &invocation)?)?;
        if let Some((name, written)) = &file {
            processes::attach(tx, process.id, "inputfile", name, written)?;
        }
        Ok(process)
    })?;
    Ok(cx.one(Shown(process))?.with_status(StatusCode::ACCEPTED))
}

/// The object to work in, if the parameters ask for something that can be done.
fn scope(cx: &Context, invocation: &Invocation) -> Result<Option<ObjectId>> {
    match invocation.script {
        Script::IndexDiscovery | Script::MetadataImport => Ok(None),
        Script::FilterMedia | Script::MetadataExport => {
            let kinds = [Kind::Community, Kind::Collection, Kind::Item];
            invocation.value("-i").map(|name| cx.identify(name, &kinds)).transpose()
        }
        Script::Harvest => harvest_scope(cx, invocation),
    }
}

fn harvest_scope(cx: &Context, invocation: &Invocation) -> Result<Option<ObjectId>> {
    let needed =
        |option| invocation.value(option).ok_or_else(|| Error::bad_request(format!("This needs the option {option}")));
    match ["-r", "-o", "-p", "-g"].into_iter().filter(|action| invocation.has(action)).collect::<Vec<_>>()[..] {
        ["-g"] if invocation.value("-m").is_some_and(|id| Format::harvested(id).is_none()) => {
            Err(Error::bad_request("The option -m must be dc, qdc or dim"))
        }
        ["-g"] => needed("-a").map(|_| None),
        [action] => {
            let collection = cx.identify(needed("-c")?, &[Kind::Collection])?;
            if action != "-p" && harvests::load(&cx.db, collection)?.is_none() {
                return Err(Error::bad_request("The collection has no harvester settings"));
            }
            Ok(Some(collection))
        }
        _ => Err(Error::bad_request("Give one of the options -r, -o, -p and -g")),
    }
}
