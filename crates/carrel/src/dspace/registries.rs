//! The site, with its schemas, fields and formats.

use anyhow::{Context, Result};
use model::{
    Kind,
    records::{Field, Format, Record, Schema, Site},
};
use serde::Deserialize;

use super::source::{Source, bare, embedded, permanent_group, text};

pub fn site(source: &Source) -> Result<Record> {
    let mut site = Site::new();
    if source.is_administered() {
        site.anonymous_group = Some(permanent_group(&source.client, "Anonymous")?);
        site.administrator_group = Some(permanent_group(&source.client, "Administrator")?);
    }
    let fields = source.all("core/metadatafields?embed=schema")?;
    for schema in source.all("core/metadataschemas")? {
        let own = fields.iter().filter(|field| embedded(field, "schema")["prefix"] == schema["prefix"]);
        let read = |field| {
            let qualifier = text(field, "qualifier").filter(|qualifier| !qualifier.is_empty());
            Some(Field { qualifier, scope_note: text(field, "scopeNote"), ..Field::new(text(field, "element")?) })
        };
        let (prefix, namespace) =
            text(&schema, "prefix").zip(text(&schema, "namespace")).context("the source has a schema with no name")?;
        site.schemas.push(Schema { fields: own.filter_map(read).collect(), ..Schema::new(prefix, namespace) });
    }
    for format in source.all("core/bitstreamformats")? {
        let name = text(&format, "shortDescription").context("the source has a format with no name")?;
        site.formats.push(Format {
            description: text(&format, "description"),
            mimetype: text(&format, "mimetype"),
            internal: format["internal"] == true,
            // A format needs no extensions, so a missing list is an empty one.
            extensions: Vec::deserialize(&format["extensions"]).unwrap_or_default(),
            ..Format::new(name, text(&format, "supportLevel").unwrap_or("UNKNOWN".into()))
        });
    }
    let resource = source.all("core/sites")?.pop().context("the source has no site")?;
    Ok(Record { site: Some(site.into()), ..bare(Kind::Site, &resource)? })
}
