//! The registry of metadata fields.

use api::{Context, Reply};
use model::{Error, Result, ids::FieldId, text};
use serde::Deserialize;
use store::registry::{
    fields::{self, Filter},
    schemas,
};

use crate::{change, require_same_id};

const MAX_PART_CHARS: usize = 64;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Sent {
    id: Option<FieldId>,
    element: Option<String>,
    qualifier: Option<String>,
    scope_note: Option<String>,
}

impl Sent {
    /// The UI sends no qualifier as an empty one.
    fn qualifier(&self) -> Option<&str> {
        self.qualifier.as_deref().filter(|qualifier| !qualifier.trim().is_empty())
    }
}

fn search(cx: &Context, filter: Filter) -> Result<Reply> {
    cx.list("metadatafields", |page| fields::page(&cx.db, &filter, page))
}

pub fn list(cx: &Context) -> Result<Reply> {
    search(cx, Filter::default())
}

pub fn by_schema(cx: &Context) -> Result<Reply> {
    search(cx, Filter { schema: Some(cx.required_parameter("schema")?), ..Filter::default() })
}

pub fn by_name(cx: &Context) -> Result<Reply> {
    let [schema, element, qualifier, exact_name, starting_with] =
        ["schema", "element", "qualifier", "exactName", "query"].map(|name| cx.parameter(name));
    if exact_name.is_some() && schema.or(element).or(qualifier).or(starting_with).is_some() {
        return Err(Error::unprocessable("exactName cannot be combined with other parameters"));
    }
    search(cx, Filter { schema, element, qualifier, exact_name, starting_with })
}

pub fn read(cx: &Context) -> Result<Reply> {
    cx.one(fields::load(&cx.db, cx.number()?)?)
}

pub fn schema(cx: &Context) -> Result<Reply> {
    cx.follow(fields::load(&cx.db, cx.number()?)?)
}

pub fn create(cx: &Context) -> Result<Reply> {
    let admin = cx.actor.require_site_admin()?;
    let sent: Sent = cx.json()?;
    let element = text::field_part("element", sent.element.as_deref(), MAX_PART_CHARS)?;
    let qualifier =
        sent.qualifier().map(|text| text::field_part("qualifier", Some(text), MAX_PART_CHARS)).transpose()?;
    let schema_id = cx.parameter("schemaId").and_then(|id| id.parse().ok());
    let schema_id = schema_id.ok_or_else(|| Error::unprocessable("The parameter `schemaId` must be a schema's id"))?;
    cx.created(cx.db.write(|tx| {
        let schema = schemas::load(tx, schema_id).map_err(|error| error.missing_as(Error::Unprocessable))?;
        fields::create(tx, admin, &schema, element, qualifier, sent.scope_note.as_deref())
    })?)
}

pub fn put(cx: &Context) -> Result<Reply> {
    cx.one(change(cx, fields::load, |tx, admin, field| {
        let sent: Sent = cx.json()?;
        require_same_id(sent.id, field.id)?;
        if sent.element.as_ref() != Some(&field.element) || sent.qualifier() != field.qualifier.as_deref() {
            return Err(Error::unprocessable("A field's element and qualifier must be sent, and cannot be changed"));
        }
        fields::set_scope_note(tx, admin, field, sent.scope_note.as_deref())
    })?)
}

pub fn delete(cx: &Context) -> Result<Reply> {
    change(cx, fields::load, fields::delete)?;
    Ok(Reply::no_content())
}
