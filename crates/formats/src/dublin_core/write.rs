//! Writes an item as the metadata of an OAI-PMH record.

use std::{borrow::Cow, collections::BTreeSet};

use model::{Metadata, fields};

use super::{ELEMENTS, Format, SIMPLE, TERMS, element_of, ore, term_of};
use crate::{
    dates, identifiers,
    xml::{INSTANCE, Xml},
};

/// What a record tells of the repository that offers it.
pub struct Site {
    /// The repository's name.
    pub name: String,
    /// With a handle after it, this is the address of an item.
    pub handle_url: String,
    /// The address of the REST API's files, with no slash at its end.
    pub files_url: String,
}

/// An item, as far as the public may see it.
pub struct Item<'a> {
    /// Its handle, such as `123456789/42`.
    pub handle: &'a str,
    /// When its record last changed.
    pub datestamp: &'a str,
    /// Its metadata.
    pub metadata: &'a Metadata,
    /// The files of its ORIGINAL bundle.
    pub files: &'a [File<'a>],
}

/// A file that anybody may download.
pub struct File<'a> {
    /// Its UUID.
    pub uuid: &'a str,
    /// Its name, if it has one.
    pub name: Option<&'a str>,
    /// Its media type, if that is known.
    pub mimetype: Option<&'a str>,
    /// Its size in bytes.
    pub size: u64,
}

impl Item<'_> {
    /// Adds the format's root element, with the item in it.
    pub fn write(&self, xml: &mut Xml, format: Format, site: &Site) {
        let (root, mut attributes) = match format {
            Format::Simple => ("oai_dc:dc", vec![("xmlns:oai_dc", format.namespace()), ("xmlns:dc", ELEMENTS)]),
            Format::Qualified => (
                "qdc:qualifieddc",
                vec![("xmlns:qdc", "http://dspace.org/qualifieddc/"), ("xmlns:dc", ELEMENTS), ("xmlns:dcterms", TERMS)],
            ),
            Format::Dim => ("dim:dim", vec![("xmlns:dim", format.namespace())]),
            Format::Ore => ("atom:entry", vec![("xmlns:atom", format.namespace()), ("xmlns:dcterms", TERMS)]),
        };
        let location = format!("{} {}", format.namespace(), format.schema());
        attributes.extend([INSTANCE, ("xsi:schemaLocation", &location)]);
        xml.within(root, &attributes, |xml| match format {
            Format::Simple | Format::Qualified => self.write_dublin_core(xml, format),
            Format::Dim => self.write_dim(xml),
            Format::Ore => ore::write(xml, self, site),
        });
    }

    fn write_dublin_core(&self, xml: &mut Xml, format: Format) {
        for element in SIMPLE {
            for field in self.metadata.fields().filter(|field| element_of(field) == Some(element)) {
                let name = match term_of(field) {
                    Some(term) if format == Format::Qualified => format!("dcterms:{term}"),
                    _ => format!("dc:{element}"),
                };
                for value in self.metadata.values(field) {
                    let text = for_harvesters(field, &value.value);
                    match value.language.as_deref().and_then(crate::text::language_tag) {
                        Some(tag) => xml.leaf(&name, &[("xml:lang", &tag)], &text),
                        None => xml.text(&name, &text),
                    }
                }
            }
        }
        let mimetypes: BTreeSet<_> = self.files.iter().filter_map(|file| file.mimetype).collect();
        for mimetype in mimetypes {
            xml.text("dc:format", mimetype);
        }
    }

    fn write_dim(&self, xml: &mut Xml) {
        for field in self.metadata.fields().filter(|field| *field != fields::PROVENANCE) {
            for value in self.metadata.values(field) {
                let confidence = value.confidence.to_string();
                let mut attributes: Vec<_> =
                    ["mdschema", "element", "qualifier"].into_iter().zip(field.splitn(3, '.')).collect();
                if let Some(language) = &value.language
                    && !language.is_empty()
                {
                    attributes.push(("lang", language));
                }
                if let Some(authority) = &value.authority {
                    attributes.extend([("authority", authority.as_str()), ("confidence", &confidence)]);
                }
                xml.leaf("dim:field", &attributes, &value.value);
            }
        }
    }
}

/// Harvesters read a date of issue only as YYYY-MM-DD, and a DOI only bare or as its address. `dim` has both as typed.
fn for_harvesters<'a>(field: &str, text: &'a str) -> Cow<'a, str> {
    let rewritten = match field {
        fields::ISSUED => Some(dates::iso(text)).filter(|date| !date.is_empty() && !text.starts_with(date)),
        fields::DOI if !text.starts_with("http") => {
            identifiers::doi(text).filter(|doi| doi != text).map(|doi| identifiers::doi_url(&doi))
        }
        _ => None,
    };
    rewritten.map_or(text.into(), Into::into)
}
