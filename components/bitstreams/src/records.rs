//! Changes to the records of files, and finding one by its item.

use std::collections::BTreeMap;

use api::{Context, Reply, objects, parse_uuid};
use model::{
    Error,
    Kind::{Bitstream, Bundle, Item},
    Result,
    patch::Op,
};
use store::{
    Need, deletion,
    files::bitstreams,
    may,
    objects::handles::{self, Holder},
    registry::bitstream_formats,
};

const MAX_DELETED_AT_ONCE: usize = 1000;

pub fn set_format(cx: &Context) -> Result<Reply> {
    cx.one(objects::change(cx, Bitstream, may::Write, |tx, file| {
        let uri = cx.uri().map_err(Error::into_bad_request)?;
        let id = api::last_segment(uri).parse().ok();
        let format = bitstream_formats::load_each(tx, id.as_slice())?.pop();
        let format = format.ok_or_else(|| Error::bad_request(format!("There is no bitstream format at {uri}")))?;
        bitstreams::set_format(tx, &file, &format)?;
        store::objects::refreshed(tx, &cx.actor, &file)
    })?)
}

/// Answers with the new bundle, as DSpace does.
pub fn move_file(cx: &Context) -> Result<Reply> {
    cx.one(objects::change(cx, Bitstream, may::Detach, |tx, file| {
        let bundle =
            objects::authorize_referent(cx, tx, cx.uri().map_err(Error::into_unprocessable)?, Bundle, may::Add)?;
        bitstreams::move_to(tx, &file, &bundle)?;
        store::objects::refreshed(tx, &cx.actor, &bundle)
    })?)
}

pub fn delete_several(cx: &Context) -> Result<Reply> {
    cx.actor.require_login()?;
    let operations = cx.patch()?;
    if operations.len() > MAX_DELETED_AT_ONCE {
        return Err(Error::bad_request(format!("One request may delete {MAX_DELETED_AT_ONCE} bitstreams")));
    }
    cx.db.write(|tx| {
        let mut files = BTreeMap::new();
        for operation in &operations {
            let named = operation.path.strip_prefix("/bitstreams/").filter(|_| operation.op == Op::Remove);
            let uuid = named.ok_or_else(|| operation.unsupported())?;
            let file = objects::authorize_referent(cx, tx, uuid, Bitstream, may::Delete)?;
            if files.insert(file.id, file).is_some() {
                return Err(Error::unprocessable(format!("The bitstream {uuid} is named twice")));
            }
        }
        deletion::delete_files(tx, files.into_values())?;
        Ok(Reply::no_content())
    })
}

pub fn by_item_handle(cx: &Context) -> Result<Reply> {
    let handle = cx.required_parameter("handle")?;
    let name = cx.parameter("filename");
    let sequence = cx.parameter("sequence").map(str::parse).transpose();
    let sequence = sequence.map_err(|_| Error::bad_request("The parameter `sequence` must be a number"))?;
    if sequence.is_none() && name.is_none() {
        return Err(Error::bad_request("Give the parameter `sequence` or `filename`"));
    }
    let Some(Holder { kind: Item, uuid }) = handles::resolve(&cx.db, handle)? else {
        return Err(Error::unprocessable(format!("There is no item with the handle {handle}")));
    };
    let item = store::objects::load(&cx.db, &cx.actor, Item, uuid, Need::Read)?;
    let found = bitstreams::identify_in(&cx.db, &item, sequence, name)?.as_deref().and_then(parse_uuid);
    cx.one_or_none(found.map(|uuid| store::objects::load(&cx.db, &cx.actor, Bitstream, uuid, Need::View)).transpose()?)
}
