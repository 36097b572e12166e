//! The requests of OAI-PMH, and what their replies hold.

use formats::dublin_core::{self, FileLink, Format};
use model::Metadata;
use roxmltree::Node;
use sources::markup::{self, all, first};

use crate::fetch::{self, Failure};

/// An OAI-PMH repository, by its base URL.
#[derive(Clone, Copy)]
pub struct Source<'a>(pub &'a str);

pub struct Identity {
    pub name: String,
    /// The time by the source's clock.
    pub now: String,
    pub knows_seconds: bool,
}

pub struct Record {
    pub identifier: String,
    pub datestamp: String,
    /// `None` if it is deleted.
    pub metadata: Option<Metadata>,
}

#[derive(Default)]
pub struct Page {
    pub records: Vec<Record>,
    pub token: Option<String>,
}

fn trimmed(node: Node, path: &str) -> String {
    first(node, path).trim().to_owned()
}

/// The set to ask for. DSpace's UI sends `all` when it means no set.
pub fn real_set(set: Option<&str>) -> Option<&str> {
    set.filter(|set| *set != "all")
}

impl Source<'_> {
    /// Reads the verb's element and the whole reply. Gives `None` where no record matches.
    async fn ask<T>(
        self,
        verb: &str,
        arguments: &[(&str, &str)],
        read: impl FnOnce(Node, &str) -> T,
    ) -> Result<Option<T>, Failure> {
        let mut url = fetch::parse_url(self.0, None)?;
        // People paste the URL of a request for the base URL.
        let kept: Vec<_> = url.query_pairs().into_owned().filter(|(name, _)| name != "verb").collect();
        url.query_pairs_mut().clear().extend_pairs(kept).append_pair("verb", verb).extend_pairs(arguments);
        let text = fetch::xml(url).await?;
        let unusable = |cause: &str| Failure::Lasting(format!("The answer to {verb} is not OAI-PMH: {cause}"));
        let document = markup::document(&text).map_err(|cause| unusable(&cause))?;
        let root = document.root_element();
        if let Some(error) = all(root, "error").first() {
            let code = error.attribute("code").unwrap_or_default();
            let cause = format!("The source answered {verb} with {code:.50}: {:.300}", markup::content(*error).trim());
            return match code {
                "noRecordsMatch" => Ok(None),
                "badResumptionToken" => Err(Failure::Expired(cause)),
                _ => Err(Failure::Lasting(cause)),
            };
        }
        let answer = all(root, verb).into_iter().next().ok_or_else(|| unusable("it has no such element"))?;
        Ok(Some(read(answer, &text)))
    }

    pub async fn identify(self) -> Result<Identity, Failure> {
        let read = |answer: Node, _: &str| Identity {
            name: trimmed(answer, "repositoryName"),
            now: trimmed(answer.document().root_element(), "responseDate"),
            knows_seconds: trimmed(answer, "granularity").contains('T'),
        };
        self.ask("Identify", &[], read)
            .await?
            .ok_or_else(|| Failure::Lasting("The source did not identify itself".into()))
    }

    /// The source's own prefix for each format that it has.
    pub async fn prefixes<const N: usize>(self, formats: [Format; N]) -> Result<[Option<String>; N], Failure> {
        let read = |answer: Node, _: &str| {
            let offered = all(answer, "metadataFormat");
            let having = |path, wanted| offered.iter().find(|one| trimmed(**one, path) == wanted);
            formats.map(|format| {
                let found =
                    having("metadataNamespace", format.namespace()).or(having("metadataPrefix", format.as_str()));
                found.map(|one| trimmed(*one, "metadataPrefix"))
            })
        };
        Ok(self.ask("ListMetadataFormats", &[], read).await?.unwrap_or([const { None }; N]))
    }

    pub async fn has_records(self, prefix: &str, set: Option<&str>) -> Result<bool, Failure> {
        let arguments: Vec<_> = [("metadataPrefix", prefix)].into_iter().chain(set.map(|set| ("set", set))).collect();
        Ok(self.ask("ListIdentifiers", &arguments, |answer, _| !all(answer, "header").is_empty()).await? == Some(true))
    }

    pub async fn records(self, format: Format, arguments: &[(&str, &str)]) -> Result<Page, Failure> {
        let record = |node: Node| {
            let is_deleted = all(node, "header").iter().any(|header| header.attribute("status") == Some("deleted"));
            let read =
                || all(node, "metadata").first().map(|found| dublin_core::metadata(format, *found)).unwrap_or_default();
            Record {
                identifier: trimmed(node, "header/identifier"),
                datestamp: trimmed(node, "header/datestamp"),
                metadata: (!is_deleted).then(read),
            }
        };
        let read = |answer: Node, _: &str| {
            let token = trimmed(answer, "resumptionToken");
            Page {
                records: all(answer, "record").into_iter().map(record).collect(),
                token: (!token.is_empty()).then_some(token),
            }
        };
        Ok(self.ask("ListRecords", arguments, read).await?.unwrap_or_default())
    }

    /// A record's resource map as a document of its own, and the files that it names.
    pub async fn resource_map(self, prefix: &str, identifier: &str) -> Result<(String, Vec<FileLink>), Failure> {
        let read = |answer: Node, text: &str| {
            all(answer, "record/metadata/entry")
                .first()
                .map(|entry| (formats::xml::standalone(*entry, text), dublin_core::file_links(*entry)))
        };
        let found = self.ask("GetRecord", &[("identifier", identifier), ("metadataPrefix", prefix)], read).await?;
        found.flatten().ok_or_else(|| Failure::Lasting("The source gave no resource map".into()))
    }
}
