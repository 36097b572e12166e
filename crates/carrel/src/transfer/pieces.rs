//! Sends the long lists of a large record or edit ahead, so that no request is too large.

use std::{borrow::Cow, mem::take};

use anyhow::Result;
use formats::edits::Edit;
use model::records::{List, Record, Splitter};
use ureq::http::Method;

use super::{BATCH_BYTES, json_size};
use crate::{
    client::{Client, Payload},
    report::plain,
};

/// The record as it is to be sent now.
pub fn of_record<'a>(client: &Client, record: &'a Record) -> Result<Cow<'a, Record>> {
    if json_size(record)? <= BATCH_BYTES {
        return Ok(Cow::Borrowed(record));
    }
    send_ahead(client, |splitter| splitter.split(record)).map(Cow::Owned)
}

/// The edit as it is to be sent now.
pub fn of_edit<'a>(client: &Client, edit: &'a Edit) -> Result<Cow<'a, Edit>> {
    let mut edit = Cow::Borrowed(edit);
    if json_size(&edit)? > BATCH_BYTES
        && let Some(package) = &mut edit.to_mut().package
    {
        let files = take(&mut package.files);
        package.staged = Some(send_ahead(client, |splitter| splitter.stage(List::Parts, files))?);
    }
    Ok(edit)
}

fn send_ahead<T>(client: &Client, split: impl FnOnce(&mut Splitter) -> model::Result<T>) -> Result<T> {
    let batch = uuid::Builder::from_random_bytes(fastrand::u128(..).to_le_bytes()).into_uuid();
    let mut splitter = Splitter::new(batch, BATCH_BYTES);
    let rest = split(&mut splitter).map_err(plain)?;
    for (number, piece) in splitter.pieces.iter().enumerate() {
        let path = format!("transfer/pieces/{batch}?number={number}");
        client.send(Method::PUT, &path, Payload::Bytes("application/json", piece.as_bytes()))?;
    }
    Ok(rest)
}
