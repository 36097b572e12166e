//! The sections of a submission, and which collections have which.

use serde::Deserialize;

use super::{ConfigFile, Home, Mistake, Name, check_known, check_names, forms::Form, lists};
use crate::named_enum;

named_enum! {
    /// What a depositor does in a section.
    SectionType {
        /// Chooses the collection.
        Collection = "collection",
        /// Describes the item.
        Form = "submission-form",
        /// Adds files, and describes them.
        Upload = "upload",
        /// Grants the deposit licence.
        Licence = "license",
        /// Chooses who may read the item.
        Access = "accessCondition",
        /// Chooses a licence for readers.
        CreativeCommons = "cclicense",
        /// Sees the item's handle and DOI.
        Identifiers = "identifiers",
    }
}

/// The contents of `submission.toml`.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Submissions {
    /// The sequences of sections. The first is the default.
    pub definitions: Vec<Definition>,
    /// Every section that a definition can name.
    pub sections: Vec<Section>,
    /// Every access condition that a section can offer.
    #[serde(default)]
    pub conditions: Vec<ConditionOption>,
    /// Every form that a section can name.
    #[serde(default)]
    pub forms: Vec<Form>,
}

/// The sections that the submissions of some collections have.
#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Definition {
    /// What the REST API calls it.
    pub name: Name,
    sections: Vec<Name>,
    /// The handles or UUIDs of the collections that use it.
    #[serde(default)]
    pub collections: Vec<String>,
    #[serde(default)]
    entity_types: Vec<String>,
}

/// One panel of the submission page.
#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Section {
    /// What definitions and patches call it.
    pub id: Name,
    /// What the depositor does in it.
    #[serde(rename = "type")]
    pub kind: SectionType,
    /// The key of its heading among the UI's messages.
    pub header: Option<String>,
    /// The UI shows it only when the depositor adds it.
    #[serde(default)]
    pub optional: bool,
    /// A deposit needs a file, or a Creative Commons licence.
    #[serde(default)]
    pub required: bool,
    form: Option<Name>,
    #[serde(default)]
    conditions: Vec<Name>,
    /// The depositor may keep the item out of searches.
    #[serde(default)]
    pub can_hide_item: bool,
}

/// A kind of access that a depositor can choose.
#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ConditionOption {
    /// What sections and requests call it, such as `embargo`.
    pub name: Name,
    /// The name of the group that it lets read.
    pub group: String,
    /// If it is set, a start date is needed, at most this far ahead.
    pub starts_within_months: Option<u16>,
    /// If it is set, an end date is needed, at most this far ahead.
    pub ends_within_months: Option<u16>,
}

impl Section {
    /// The form for the item, or for each file.
    fn form_name(&self) -> Option<&Name> {
        matches!(self.kind, SectionType::Form | SectionType::Upload).then(|| self.form.as_ref().unwrap_or(&self.id))
    }
}

impl Submissions {
    /// The definition that names the collection, or else its entity type, or else the first.
    pub fn definition_for(&self, home: &Home) -> &Definition {
        let by_name = self.definitions.iter().find(|one| lists(&one.collections, &home.uuid, home.handle.as_deref()));
        let by_type = || {
            self.definitions
                .iter()
                .find(|one| one.entity_types.iter().any(|name| Some(name) == home.entity_type.as_ref()))
        };
        by_name.or_else(by_type).unwrap_or(&self.definitions[0])
    }

    /// The section with this id.
    pub fn section(&self, id: &str) -> Option<&Section> {
        self.sections.iter().find(|section| section.id.get_ref() == id)
    }

    /// A definition's sections in order.
    pub fn sections_of<'a>(&'a self, definition: &'a Definition) -> impl Iterator<Item = &'a Section> {
        definition.sections.iter().filter_map(|id| self.section(id.get_ref()))
    }

    /// The sections of a collection's submissions in order.
    pub fn sections_for(&self, home: &Home) -> impl Iterator<Item = &Section> + use<'_> {
        self.sections_of(self.definition_for(home))
    }

    /// A collection of entities also takes patches to the first definition's forms, from clients that know no others.
    pub fn patchable_sections(&self, home: &Home) -> impl Iterator<Item = &Section> + use<'_> {
        let has_entities = home.entity_type.is_some();
        let usual =
            self.sections_of(&self.definitions[0]).filter(move |one| has_entities && one.kind == SectionType::Form);
        self.sections_for(home).chain(usual)
    }

    /// The form with this name.
    pub fn form(&self, name: &str) -> Option<&Form> {
        self.forms.iter().find(|form| form.name.get_ref() == name)
    }

    /// The section's form, which is for the item or for each file.
    pub fn form_of(&self, section: &Section) -> Option<&Form> {
        self.form(section.form_name()?.get_ref())
    }

    /// The forms for the item itself.
    pub fn forms_for(&self, home: &Home) -> impl Iterator<Item = &Form> + use<'_> {
        self.sections_for(home)
            .filter(|section| section.kind == SectionType::Form)
            .filter_map(|section| self.form_of(section))
    }

    /// The access conditions that the section offers.
    pub fn conditions_of<'a>(&'a self, section: &'a Section) -> impl Iterator<Item = &'a ConditionOption> {
        section.conditions.iter().filter_map(|name| self.conditions.iter().find(|option| option.name == *name))
    }
}

impl ConfigFile for Submissions {
    const NAME: &'static str = "submission.toml";
    const DEFAULT: &'static str = include_str!("../../../../config/submission.toml");

    fn check(&self) -> Result<(), Mistake> {
        if self.definitions.is_empty() {
            return Err(Mistake::at_start("there must be a definition"));
        }
        check_names(self.definitions.iter().map(|definition| &definition.name))?;
        check_names(self.sections.iter().map(|section| &section.id))?;
        check_names(self.conditions.iter().map(|option| &option.name))?;
        check_names(self.forms.iter().map(|form| &form.name))?;
        for definition in &self.definitions {
            check_names(&definition.sections)?;
            check_known("section", &definition.sections, |id| self.section(id).is_some())?;
        }
        for section in &self.sections {
            check_known("form", section.form_name(), |name| self.form(name).is_some())?;
            check_known("condition", &section.conditions, |name| {
                self.conditions.iter().any(|option| option.name.get_ref() == name)
            })?;
        }
        self.forms.iter().flat_map(|form| &form.fields).try_for_each(|field| field.check())
    }
}
