//! The answer to each verb.

use api::{Context, settings::variable};
use formats::{
    dublin_core::{Format, OAI},
    xml::{self, Xml},
};
use model::ids::ObjectId;
use platform::variables;
use store::oai::provider::{self, Record, Selection};

use crate::{
    metadata_formats,
    request::{Failure, Position, Request, Verb, refuse},
};

const PAGE: usize = 100;
/// A page ends early once it has this many bytes.
const PAGE_BYTES: usize = 2 << 20;

pub fn answer(cx: &Context, request: &Request, xml: &mut Xml) -> Result<(), Failure> {
    let ui_host = cx.settings.ui_url.parse::<http::Uri>().ok().and_then(|uri| uri.host().map(str::to_owned));
    let host = optional("oai_identifier_host")?.or(ui_host).unwrap_or_default();
    let provider = Provider { cx, request, host };
    xml.within(request.verb.as_str(), &[], |xml| match request.verb {
        Verb::Identify => provider.identify(xml),
        Verb::ListMetadataFormats => provider.formats(xml),
        Verb::ListSets => provider.sets(xml),
        Verb::GetRecord => provider.write(xml, &[provider.named()?]).map(drop),
        Verb::ListIdentifiers | Verb::ListRecords => provider.list(xml),
    })
}

fn optional(name: &'static str) -> model::Result<Option<String>> {
    Ok(variables::optional(name)?)
}

struct Provider<'a> {
    cx: &'a Context<'a>,
    request: &'a Request,
    host: String,
}

impl Provider<'_> {
    fn identifier(&self, handle: &str) -> String {
        format!("oai:{}:{handle}", self.host)
    }

    fn identify(&self, xml: &mut Xml) -> Result<(), Failure> {
        xml.text("repositoryName", &variable::<String>("site_name")?);
        xml.text("baseURL", &crate::base_url(self.cx));
        xml.text("protocolVersion", "2.0");
        // The schema wants a dot in a mail domain.
        let domain = if self.host.contains('.') { self.host.clone() } else { format!("{}.localdomain", self.host) };
        xml.text("adminEmail", &optional("oai_admin_email")?.unwrap_or_else(|| format!("postmaster@{domain}")));
        xml.text("earliestDatestamp", &provider::earliest_datestamp(&self.cx.db)?);
        xml.text("deletedRecord", "transient");
        xml.text("granularity", "YYYY-MM-DDThh:mm:ssZ");
        // That description's schema allows only a domain's name, and so neither `localhost` nor an IP address.
        if !self.host.contains('.')
            || !self.host.split('.').all(|label| label.starts_with(|c: char| c.is_ascii_alphabetic()))
        {
            return Ok(());
        }
        let namespace = format!("{OAI}oai-identifier");
        let sample = format!("{}/1", variable::<String>("handle_prefix")?);
        let location = format!("{namespace} {namespace}.xsd");
        xml.within("description", &[], |xml| {
            xml.within(
                "oai-identifier",
                &[("xmlns", &namespace), xml::INSTANCE, ("xsi:schemaLocation", &location)],
                |xml| {
                    xml.text("scheme", "oai");
                    xml.text("repositoryIdentifier", &self.host);
                    xml.text("delimiter", ":");
                    xml.text("sampleIdentifier", &self.identifier(&sample));
                },
            );
        });
        Ok(())
    }

    fn named(&self) -> Result<Record, Failure> {
        let handle = self.request.identifier.as_deref().and_then(|text| text.strip_prefix(&self.identifier("")));
        let selection = Selection { handle: Some(handle.unwrap_or_default()), ..Selection::default() };
        match selection.records(&self.cx.db, ObjectId::default(), 1)?.pop() {
            Some(record) => Ok(record),
            None => refuse("idDoesNotExist", "There is no such record"),
        }
    }

    fn formats(&self, xml: &mut Xml) -> Result<(), Failure> {
        if self.request.identifier.is_some() {
            self.named()?;
        }
        for format in Format::ALL {
            xml.within("metadataFormat", &[], |xml| {
                xml.text("metadataPrefix", format.as_str());
                xml.text("schema", format.schema());
                xml.text("metadataNamespace", format.namespace());
            });
        }
        Ok(())
    }

    fn after(&self) -> ObjectId {
        self.request.position.map_or(ObjectId::default(), |position| position.after)
    }

    fn sets(&self, xml: &mut Xml) -> Result<(), Failure> {
        let sets = provider::sets(&self.cx.db, self.after())?;
        if sets.is_empty() {
            return refuse("noSetHierarchy", "There are no more communities or collections");
        }
        let mut sent = 0;
        while sent < sets.len().min(PAGE) && xml.bytes() <= PAGE_BYTES {
            let name = sets[sent].name(&self.cx.db)?;
            xml.within("set", &[], |xml| {
                xml.text("setSpec", &sets[sent].spec);
                xml.text("setName", &name);
            });
            sent += 1;
        }
        self.resumption(xml, (sent < sets.len()).then(|| (sets[sent - 1].id, sent)), || Ok(sets.len() as u64))
    }

    fn list(&self, xml: &mut Xml) -> Result<(), Failure> {
        let Request { set, from, until, .. } = self.request;
        let selection = Selection { handle: None, set: set.as_deref(), from: from.as_deref(), until: until.as_deref() };
        let records = selection.records(&self.cx.db, self.after(), PAGE + 1)?;
        if records.is_empty() {
            return refuse("noRecordsMatch", "No record matches");
        }
        let sent = self.write(xml, &records[..records.len().min(PAGE)])?;
        self.resumption(xml, (sent < records.len()).then(|| (records[sent - 1].id, sent)), || {
            selection.count(&self.cx.db)
        })
    }

    /// `last` is the id of the page's last entry and their number, if more follow. The last page has an empty token.
    fn resumption(
        &self,
        xml: &mut Xml,
        last: Option<(ObjectId, usize)>,
        count: impl FnOnce() -> model::Result<u64>,
    ) -> Result<(), Failure> {
        let (cursor, total) = match (self.request.position, last) {
            (Some(Position { cursor, total, .. }), _) => (cursor, total),
            (None, Some(_)) => (0, count()?),
            (None, None) => return Ok(()),
        };
        let token = match last {
            Some((after, sent)) => {
                self.request.token(Position { after, cursor: cursor.saturating_add(sent as u32), total })?
            }
            None => String::new(),
        };
        let cursor = cursor.to_string();
        let total = total.to_string();
        xml.leaf("resumptionToken", &[("completeListSize", &total), ("cursor", &cursor)], &token);
        Ok(())
    }

    /// Returns how many of the records had room.
    fn write(&self, xml: &mut Xml, records: &[Record]) -> Result<usize, Failure> {
        if self.request.verb == Verb::ListIdentifiers {
            for record in records {
                self.header(xml, record);
            }
            return Ok(records.len());
        }
        let live: Vec<_> = records.iter().filter(|record| !record.is_deleted).map(|record| record.id).collect();
        let mut items = provider::Items::load(&self.cx.db, &live)?;
        let site = metadata_formats::Site::of(self.cx)?;
        for (sent, record) in records.iter().enumerate() {
            if xml.bytes() > PAGE_BYTES {
                return Ok(sent);
            }
            let contents = items.take(&self.cx.db, record.id)?;
            xml.within("record", &[], |xml| {
                self.header(xml, record);
                if let Some(provider::Contents { metadata, files }) = &contents {
                    let work = metadata_formats::Work { record, metadata, files };
                    xml.within("metadata", &[], |xml| work.write(xml, self.request.format, &site));
                }
            });
        }
        Ok(records.len())
    }

    fn header(&self, xml: &mut Xml, record: &Record) {
        xml.within("header", record.is_deleted.then_some(("status", "deleted")).as_slice(), |xml| {
            xml.text("identifier", &self.identifier(&record.handle));
            xml.text("datestamp", &record.datestamp);
            for spec in &record.sets {
                xml.text("setSpec", spec);
            }
        });
    }
}
