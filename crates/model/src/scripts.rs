//! The work that an administrator can start, under the names and options of DSpace's scripts.

use serde::{Deserialize, Serialize};

use crate::{Error, Result, named_enum};

named_enum! {
    /// A piece of work that runs as a process.
    Script {
        /// Makes thumbnails and texts.
        FilterMedia = "filter-media",
        /// Harvests a collection.
        Harvest = "harvest",
        /// Checks the search index.
        IndexDiscovery = "index-discovery",
        /// Writes a CSV file.
        MetadataExport = "metadata-export",
        /// Applies a CSV file.
        MetadataImport = "metadata-import",
    }
}

named_enum! {
    /// What an option takes, under the name of DSpace's Java type.
    OptionType {
        /// Nothing: it is given or not.
        Switch = "boolean",
        /// One line of text.
        Text = "String",
        /// The name of a file that is uploaded with the request.
        File = "InputStream",
    }
}

/// An option of a script, as the REST API lists it.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct ScriptOption {
    name: &'static str,
    name_long: &'static str,
    #[serde(rename = "type")]
    kind: OptionType,
    description: &'static str,
    mandatory: bool,
}

const fn switch(name: &'static str, name_long: &'static str, description: &'static str) -> ScriptOption {
    ScriptOption { name, name_long, kind: OptionType::Switch, description, mandatory: false }
}

const fn text(name: &'static str, name_long: &'static str, description: &'static str) -> ScriptOption {
    ScriptOption { kind: OptionType::Text, ..switch(name, name_long, description) }
}

const FILTER_MEDIA: &[ScriptOption] = &[
    switch("-f", "--force", "Also do the files that were done before"),
    text("-i", "--identifier", "Only in this community, collection or item, by handle or UUID"),
];
const HARVEST: &[ScriptOption] = &[
    switch("-r", "--run", "Fetch what has changed at the collection's source"),
    switch("-o", "--reimport", "Fetch every record again, and remove the harvested items that the source has no more"),
    switch("-p", "--purge", "Remove the collection's harvested items"),
    switch("-g", "--ping", "Test a source and a set"),
    text("-c", "--collection", "The collection, by handle or UUID"),
    text("-a", "--address", "The source to test"),
    text("-i", "--oai_set_id", "The set to test"),
    text("-m", "--metadata_format", "The format to test: dc, qdc or dim"),
];
const INDEX_DISCOVERY: &[ScriptOption] =
    &[switch("-b", "--build", "Accepted for DSpace's sake: every entry is checked")];

const METADATA_EXPORT: &[ScriptOption] = &[
    text("-i", "--id", "Only this community, collection or item, by handle or UUID"),
    switch("-a", "--all", "Also the fields that the repository writes itself, such as provenance"),
];
const METADATA_IMPORT: &[ScriptOption] = &[
    ScriptOption { kind: OptionType::File, mandatory: true, ..switch("-f", "--file", "The CSV file") },
    switch("-v", "--validate-only", "Show the changes, and make none"),
    switch("-s", "--silent", "Accepted for DSpace's sake: nothing is ever asked"),
    text("-c", "--encoding", "The file's encoding, if it cannot be told"),
];

/// An option as a client gave it.
#[derive(Clone, Serialize, Deserialize)]
pub struct Parameter {
    /// Its short or long name, with the dashes.
    pub name: String,
    /// Its value. A switch needs none.
    #[serde(default, deserialize_with = "any_scalar")]
    pub value: Option<String>,
}

/// DSpace's UI sends a switch's value as a boolean.
fn any_scalar<'de, D: serde::Deserializer<'de>>(input: D) -> Result<Option<String>, D::Error> {
    Ok(match serde_json::Value::deserialize(input)? {
        serde_json::Value::Null => None,
        serde_json::Value::String(text) => Some(text),
        other => Some(other.to_string()),
    })
}

/// A script with parameters that suit it.
#[derive(Clone)]
pub struct Invocation {
    /// What is to run.
    pub script: Script,
    /// The options that were given.
    pub parameters: Vec<Parameter>,
}

impl Script {
    /// Every script, in the order in which they are listed.
    pub const ALL: [Self; 5] =
        [Self::FilterMedia, Self::Harvest, Self::IndexDiscovery, Self::MetadataExport, Self::MetadataImport];

    /// What the script does, for an administrator.
    pub fn description(self) -> &'static str {
        match self {
            Self::FilterMedia => "Make the thumbnails and searchable texts that files lack",
            Self::Harvest => "Harvest a collection over OAI-PMH, or test a source",
            Self::IndexDiscovery => "Check each entry of the search index, and rewrite those that differ",
            Self::MetadataExport => "Write items' metadata to a CSV file",
            Self::MetadataImport => "Add, change, move, withdraw and delete items as a CSV file says",
        }
    }

    /// The options that it takes.
    pub fn options(self) -> &'static [ScriptOption] {
        match self {
            Self::FilterMedia => FILTER_MEDIA,
            Self::Harvest => HARVEST,
            Self::IndexDiscovery => INDEX_DISCOVERY,
            Self::MetadataExport => METADATA_EXPORT,
            Self::MetadataImport => METADATA_IMPORT,
        }
    }

    fn option(self, name: &str) -> Option<&'static ScriptOption> {
        self.options().iter().find(|option| [option.name, option.name_long].contains(&name))
    }

    /// Checks the parameters against the script's options. A mistake is a 400.
    pub fn with(self, parameters: Vec<Parameter>) -> Result<Invocation> {
        for (place, Parameter { name, value }) in parameters.iter().enumerate() {
            let wrong = |cause: &str| Err(Error::bad_request(format!("The option {name} of {self} {cause}")));
            let is_repeat = |option: &ScriptOption| {
                parameters[..place].iter().any(|earlier| [option.name, option.name_long].contains(&&*earlier.name))
            };
            match self.option(name) {
                None => return wrong("does not exist"),
                Some(option) if is_repeat(option) => return wrong("is given twice"),
                Some(option) if option.kind != OptionType::Switch => {
                    crate::text::name(&format!("value of {name}"), value.as_deref())
                        .map_err(Error::into_bad_request)?;
                }
                Some(_) if matches!(value.as_deref(), None | Some("" | "true" | "false")) => {}
                Some(_) => return wrong("takes no value"),
            }
        }
        Ok(Invocation { script: self, parameters })
    }
}

impl Invocation {
    fn given(&self, short_name: &str) -> Option<&Parameter> {
        let is_meant =
            |given: &&Parameter| self.script.option(&given.name).is_some_and(|known| known.name == short_name);
        self.parameters.iter().find(is_meant)
    }

    /// Whether the switch with this short name is on.
    pub fn has(&self, switch: &str) -> bool {
        self.given(switch).is_some_and(|given| given.value.as_deref() != Some("false"))
    }

    /// The value of the option with this short name.
    pub fn value(&self, option: &str) -> Option<&str> {
        self.given(option)?.value.as_deref().map(str::trim)
    }
}

#[cfg(test)]
mod tests;
