//! Metadata schemas, metadata fields and bitstream formats.

use model::Result;
use store::registry::{bitstream_formats::Format, fields::Field, schemas::Schema};

use crate::{
    Context,
    hal::{self, Link, Linked, Represent, Resource, Wanted},
};

impl Represent for Schema {
    fn resources(cx: &Context, schemas: &[Self]) -> Result<Vec<Resource>> {
        let resource = |schema: &Schema| {
            Resource::of_type("metadataschema", cx.url(format_args!("core/metadataschemas/{}", schema.id)))
                .field("id", schema.id)
                .field("prefix", &schema.prefix)
                .field("namespace", &schema.namespace)
        };
        Ok(schemas.iter().map(resource).collect())
    }

    fn revision(&self) -> i64 {
        self.revision
    }
}

fn schemas_of(cx: &Context, fields: &[Field], wanted: &Wanted) -> Result<Vec<Linked>> {
    hal::each_one(cx, fields.iter().map(|field| Some(field.schema.clone())), wanted)
}

impl Represent for Field {
    fn resources(cx: &Context, fields: &[Self]) -> Result<Vec<Resource>> {
        let resource = |field: &Field| {
            Resource::of_type("metadatafield", cx.url(format_args!("core/metadatafields/{}", field.id)))
                .field("id", field.id)
                .field("element", &field.element)
                .field("qualifier", &field.qualifier)
                .field("scopeNote", &field.scope_note)
        };
        Ok(fields.iter().map(resource).collect())
    }

    fn links(&self) -> &'static [Link<Self>] {
        &[Link { name: "schema", follow: schemas_of }]
    }

    fn always_embedded(&self) -> &'static [&'static str] {
        &["schema"]
    }

    fn revision(&self) -> i64 {
        self.revision
    }
}

impl Represent for Format {
    fn resources(cx: &Context, formats: &[Self]) -> Result<Vec<Resource>> {
        let resource = |Format { id, about, .. }: &Format| {
            Resource::of_type("bitstreamformat", cx.url(format_args!("core/bitstreamformats/{id}")))
                .field("id", id)
                .field("shortDescription", &about.short_description)
                .field("description", &about.description)
                .field("mimetype", &about.mimetype)
                .field("supportLevel", about.support_level)
                .field("internal", about.internal)
                .field("extensions", &about.extensions)
        };
        Ok(formats.iter().map(resource).collect())
    }

    fn revision(&self) -> i64 {
        self.revision
    }
}
