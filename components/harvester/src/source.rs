//! The requests of OAI-PMH.

use formats::dublin_core::{FileLink, Format};
use roxmltree::Node;
use sources::markup::{self, all};

use crate::{
    fetch::{self, Failure},
    replies::{self, Identity, Page},
};

/// An OAI-PMH repository, by its base URL.
#[derive(Clone, Copy)]
pub struct Source<'a>(pub &'a str);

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
        self.ask("Identify", &[], |answer, _| replies::identity(answer))
            .await?
            .ok_or_else(|| Failure::Lasting("The source did not identify itself".into()))
    }

    /// The source's own prefix for each format that it has.
    pub async fn prefixes<const N: usize>(self, formats: [Format; N]) -> Result<[Option<String>; N], Failure> {
        let read = |answer: Node, _: &str| formats.map(|format| replies::prefix_of(format, answer));
        Ok(self.ask("ListMetadataFormats", &[], read).await?.unwrap_or([const { None }; N]))
    }

    pub async fn has_records(self, prefix: &str, set: Option<&str>) -> Result<bool, Failure> {
        let arguments: Vec<_> = [("metadataPrefix", prefix)].into_iter().chain(set.map(|set| ("set", set))).collect();
        Ok(self.ask("ListIdentifiers", &arguments, |answer, _| !all(answer, "header").is_empty()).await? == Some(true))
    }

    pub async fn records(self, format: Format, arguments: &[(&str, &str)]) -> Result<Page, Failure> {
        Ok(self.ask("ListRecords", arguments, |answer, _| replies::page(format, answer)).await?.unwrap_or_default())
    }

    /// A record's resource map as a document of its own, and the files that it names.
    pub async fn resource_map(self, prefix: &str, identifier: &str) -> Result<(String, Vec<FileLink>), Failure> {
        let arguments = [("identifier", identifier), ("metadataPrefix", prefix)];
        let found = self.ask("GetRecord", &arguments, replies::resource_map).await?;
        found.flatten().ok_or_else(|| Failure::Lasting("The source gave no resource map".into()))
    }
}
