//! The addresses by which DSpace has named objects and files.

use api::{Context, Reply};
use http::{StatusCode, header};
use model::{Error, Kind, Result};
use store::{
    Need, Object,
    entities::versions,
    files::bitstreams,
    objects::{
        self,
        handles::{self, Holder},
        links as object_links,
    },
};
use uuid::Uuid;

use crate::{
    describe::signposting,
    item::files,
    links::{self, redirect},
    page,
    site::{self, Site},
};

/// Redirects to an object's page. The object is loaded first, so that a restricted one's UUID is not given away.
fn to_object(cx: &Context, kind: Kind, uuid: Uuid) -> Result<Reply> {
    let root = Site::at(&cx.server_url)?.root;
    let path = match kind {
        Kind::Site => "/".into(),
        Kind::Community | Kind::Collection | Kind::Item => {
            site::path_of(kind, &objects::load(&cx.db, &cx.actor, kind, uuid, Need::View)?.uuid)
        }
        _ => return Err(Error::not_found("page for", uuid)),
    };
    redirect(StatusCode::MOVED_PERMANENTLY, root + &path)
}

fn resolve(cx: &Context, handle: &str) -> Result<Holder> {
    handles::resolve(&cx.db, handle)?.ok_or_else(|| Error::not_found("handle", handle))
}

pub fn handle(cx: &Context) -> Result<Reply> {
    let Holder { kind, uuid } = resolve(cx, &cx.decoded_path_parameter("handle"))?;
    to_object(cx, kind, uuid)
}

pub fn uuid(cx: &Context) -> Result<Reply> {
    let uuid = cx.uuid()?;
    to_object(cx, objects::identify(&cx.db, uuid)?.ok_or_else(|| Error::not_found("object", uuid))?.kind, uuid)
}

pub fn version(cx: &Context) -> Result<Reply> {
    to_object(cx, Kind::Item, versions::load(&cx.db, &cx.actor, cx.number()?)?.item_uuid.parse()?)
}

/// The UI has a container's search and browses below its page.
pub fn tab(cx: &Context, kind: Kind) -> Result<Reply> {
    let container = api::objects::load(cx, kind, Need::View)?;
    let tab = cx.path_parameter("tab");
    if tab == "subcoms-cols" {
        return to_object(cx, kind, cx.uuid()?);
    }
    if tab != "search" && !tab.starts_with("browse/") {
        return Err(Error::not_found("page", tab));
    }
    let query = links::query(
        links::kept(cx, |name, _| name == "scope").into_iter().chain([("scope", container.uuid.as_str())]),
    );
    redirect(StatusCode::FOUND, format!("{}/{tab}{query}", Site::at(&cx.server_url)?.root))
}

fn item_of(cx: &Context, file: &Object) -> Result<Option<Object>> {
    let Some(bundle) = page::related(cx, file, &object_links::parent(Kind::Bundle))? else { return Ok(None) };
    page::related(cx, &bundle, &object_links::parent(Kind::Item))
}

fn to_file(cx: &Context, uuid: Uuid) -> Result<Reply> {
    let site = Site::at(&cx.server_url)?;
    let file = objects::load(&cx.db, &cx.actor, Kind::Bitstream, uuid, Need::View)?;
    if !file.readable {
        let notice = files::embargo_notice(&files::described(cx, &site, std::slice::from_ref(&file))?);
        return Err(notice.map_or_else(|| cx.actor.refusal(), Error::Forbidden));
    }
    let reply = redirect(StatusCode::FOUND, site.content_href(&file))?;
    match item_of(cx, &file)? {
        Some(item) => reply.with_header(header::LINK, signposting::of_file(&site, &item.uuid)),
        None => Ok(reply),
    }
}

pub fn download(cx: &Context) -> Result<Reply> {
    to_file(cx, cx.uuid()?)
}

/// Up to DSpace 6, as `handle/PREFIX/SUFFIX/NAME?sequence=N` or `PREFIX/SUFFIX/N/NAME`.
pub fn old_download(cx: &Context) -> Result<Reply> {
    let path = cx.decoded_path_parameter("file");
    let missing = || Error::not_found("file", &path);
    let (prefix, suffix, sequence, name) = match path.splitn(4, '/').collect::<Vec<_>>()[..] {
        ["handle", prefix, suffix, name] => (prefix, suffix, cx.parameter("sequence"), name),
        [prefix, suffix, sequence, name] => (prefix, suffix, Some(sequence), name),
        _ => return Err(missing()),
    };
    let item =
        objects::load(&cx.db, &cx.actor, Kind::Item, resolve(cx, &format!("{prefix}/{suffix}"))?.uuid, Need::Read)?;
    let file = bitstreams::identify_in(&cx.db, &item, sequence.and_then(|number| number.parse().ok()), Some(name))?;
    to_file(cx, file.ok_or_else(missing)?.parse()?)
}
