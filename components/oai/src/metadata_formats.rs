//! A record's metadata in each format.

use std::collections::BTreeSet;

use api::{Context, settings};
use formats::dublin_core::{self, AGGREGATES, ELEMENTS, Format, SIMPLE, TERMS};
use model::{
    Metadata, Result,
    metadata::{ACCESSIONED, PROVENANCE, TITLE, Value},
};
use store::oai::provider::{PublicFile, Record};

use crate::xml::{INSTANCE, Xml};

const ORE: &str = "http://www.openarchives.org/ore/";
const DSPACE: &str = "http://www.dspace.org/objectModel/";

pub struct Site {
    name: String,
    handle_url: String,
    files_url: String,
}

impl Site {
    pub fn of(cx: &Context) -> Result<Self> {
        Ok(Self {
            name: settings::variable("site_name")?,
            handle_url: settings::handle_url(cx)?,
            files_url: cx.url("core/bitstreams"),
        })
    }

    fn url_of(&self, file: &PublicFile) -> String {
        format!("{}/{}/content", self.files_url, file.uuid)
    }
}

pub struct Work<'a> {
    pub record: &'a Record,
    pub metadata: &'a Metadata,
    pub files: &'a [PublicFile],
}

/// `xml:lang` takes `en-US`, where DSpace has `en_US` and `*`.
fn language(value: &Value) -> Option<String> {
    let tag = value.language.as_deref()?.replace('_', "-");
    let is_part = |part: &str| (1..=8).contains(&part.len()) && part.bytes().all(|c| c.is_ascii_alphanumeric());
    tag.split('-').all(is_part).then_some(tag)
}

impl Work<'_> {
    pub fn write(&self, xml: &mut Xml, format: Format, site: &Site) {
        let location = format!("{} {}", format.namespace(), format.schema());
        let (name, namespaces): (_, &[_]) = match format {
            Format::Simple => ("oai_dc:dc", &[("xmlns:oai_dc", format.namespace()), ("xmlns:dc", ELEMENTS)]),
            Format::Qualified => (
                "qdc:qualifieddc",
                &[("xmlns:qdc", "http://dspace.org/qualifieddc/"), ("xmlns:dc", ELEMENTS), ("xmlns:dcterms", TERMS)],
            ),
            Format::Dim => ("dim:dim", &[("xmlns:dim", format.namespace())]),
            Format::Ore => ("atom:entry", &[("xmlns:atom", format.namespace()), ("xmlns:dcterms", TERMS)]),
        };
        xml.within(name, &[namespaces, &[INSTANCE, ("xsi:schemaLocation", &location)]].concat(), |xml| match format {
            Format::Simple | Format::Qualified => self.dublin_core(xml, format == Format::Qualified),
            Format::Dim => self.dim(xml),
            Format::Ore => self.ore(xml, site),
        });
    }

    fn dublin_core(&self, xml: &mut Xml, is_qualified: bool) {
        for element in SIMPLE {
            for field in self.metadata.fields().filter(|field| dublin_core::element_of(field) == Some(element)) {
                let term = dublin_core::term_of(field).filter(|_| is_qualified);
                let name = term.map_or_else(|| format!("dc:{element}"), |term| format!("dcterms:{term}"));
                for value in self.metadata.values(field) {
                    xml.leaf(&name, language(value).as_deref().map(|tag| ("xml:lang", tag)).as_slice(), &value.value);
                }
            }
        }
        let types: BTreeSet<_> = self.files.iter().filter_map(|file| file.mimetype.as_deref()).collect();
        types.into_iter().for_each(|mimetype| xml.text("dc:format", mimetype));
    }

    fn dim(&self, xml: &mut Xml) {
        for field in self.metadata.fields().filter(|field| *field != PROVENANCE) {
            for value in self.metadata.values(field) {
                let confidence = value.confidence.to_string();
                let mut attributes: Vec<_> =
                    ["mdschema", "element", "qualifier"].into_iter().zip(field.splitn(3, '.')).collect();
                attributes.extend(value.language.as_deref().filter(|tag| !tag.is_empty()).map(|tag| ("lang", tag)));
                if let Some(authority) = &value.authority {
                    attributes.extend([("authority", authority.as_str()), ("confidence", &confidence)]);
                }
                xml.leaf("dim:field", &attributes, &value.value);
            }
        }
    }

    fn ore(&self, xml: &mut Xml, site: &Site) {
        let page = format!("{}{}", site.handle_url, self.record.handle);
        let (map, changed) = (format!("{page}/ore.xml"), self.record.datestamp.as_str());
        xml.text("atom:id", &map);
        xml.leaf("atom:link", &[("rel", "alternate"), ("href", &page)], "");
        xml.leaf("atom:link", &[("rel", &format!("{ORE}terms/describes")), ("href", &map)], "");
        xml.leaf(
            "atom:link",
            &[("rel", "self"), ("type", "application/atom+xml"), ("href", &format!("{map}#atom"))],
            "",
        );
        xml.text("atom:published", self.metadata.first(ACCESSIONED).unwrap_or(changed));
        xml.text("atom:updated", changed);
        xml.within("atom:source", &[], |xml| xml.text("atom:generator", &site.name));
        xml.text("atom:title", self.metadata.first(TITLE).unwrap_or_default());
        for author in self.metadata.values("dc.contributor.author") {
            xml.within("atom:author", &[], |xml| xml.text("atom:name", &author.value));
        }
        xml.leaf(
            "atom:category",
            &[("scheme", &format!("{ORE}terms/")), ("term", &format!("{ORE}terms/Aggregation"))],
            "",
        );
        xml.leaf("atom:category", &[("scheme", DSPACE), ("term", "DSpaceItem")], "");
        for file in self.files {
            let (href, length) = (site.url_of(file), file.size.to_string());
            let (title, kind) = (
                file.name.as_deref().unwrap_or(&file.uuid),
                file.mimetype.as_deref().unwrap_or("application/octet-stream"),
            );
            xml.leaf(
                "atom:link",
                &[("rel", AGGREGATES), ("href", &href), ("title", title), ("type", kind), ("length", &length)],
                "",
            );
        }
        let namespaces =
            [("xmlns:oreatom", &*format!("{ORE}atom/")), ("xmlns:rdf", "http://www.w3.org/1999/02/22-rdf-syntax-ns#")];
        xml.within("oreatom:triples", &namespaces, |xml| {
            for file in self.files {
                xml.within("rdf:Description", &[("rdf:about", &site.url_of(file))], |xml| {
                    xml.leaf("rdf:type", &[("rdf:resource", &format!("{DSPACE}DSpaceBitstream"))], "");
                    xml.text("dcterms:description", "ORIGINAL");
                });
            }
        });
    }
}
