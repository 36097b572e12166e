//! Adds a file to a bundle, or gives a community or a collection its logo.

use api::{BodyStream, Context, Reply, objects, upload};
use model::{Kind, Result};
use store::{
    Need,
    files::bitstreams::{self, Holder},
    may,
};

pub async fn to(cx: &Context<'_>, kind: Kind, body: BodyStream) -> Result<Reply> {
    let need = if kind.is_container() { Need::Write } else { Need::Add };
    let holder = objects::load(cx, kind, need)?;
    if kind.is_container() {
        bitstreams::require_no_logo(&cx.db, &holder)?;
    }
    let record = |form: upload::Form| {
        let file = &form.files[0];
        if kind.is_container() {
            objects::change(cx, kind, may::Write, |tx, container| file.attach(cx, tx, Holder::Container(&container)))
        } else {
            objects::change(cx, kind, may::Add, |tx, bundle| file.attach(cx, tx, Holder::Bundle(&bundle)))
        }
    };
    cx.created(upload::take(cx, body, upload::Wanted::FirstFile, record).await?)
}
