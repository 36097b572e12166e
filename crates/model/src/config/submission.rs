//! The sections of a submission, and which collections have which.

use serde::Deserialize;

use super::{ConfigFile, Home, Mistake, Name, check_known, check_names, forms::Form, lists};
use crate::named_enum;

named_enum! {
    SectionType {
        Collection = "collection",
        Form = "submission-form",
        Upload = "upload",
        Licence = "license",
        Access = "accessCondition",
        CreativeCommons = "cclicense",
        Identifiers = "identifiers",
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Submissions {
    pub definitions: Vec<Definition>,
    pub sections: Vec<Section>,
    #[serde(default)]
    pub conditions: Vec<ConditionOption>,
    #[serde(default)]
    pub forms: Vec<Form>,
}

#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Definition {
    pub name: Name,
    sections: Vec<Name>,
    #[serde(default)]
    pub collections: Vec<String>,
    #[serde(default)]
    entity_types: Vec<String>,
}

#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Section {
    pub id: Name,
    #[serde(rename = "type")]
    pub kind: SectionType,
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
    #[serde(default)]
    pub can_hide_item: bool,
}

/// A kind of access that a depositor can choose.
#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ConditionOption {
    pub name: Name,
    pub group: String,
    pub starts_within_months: Option<u16>,
    pub ends_within_months: Option<u16>,
}

impl Section {
    /// The form for the item, or for each file.
    fn form_name(&self) -> Option<&Name> {
        matches!(self.kind, SectionType::Form | SectionType::Upload).then(|| self.form.as_ref().unwrap_or(&self.id))
    }
}

impl Submissions {
    pub fn definition_for(&self, home: &Home) -> &Definition {
        let by_name = self.definitions.iter().find(|one| lists(&one.collections, &home.uuid, home.handle.as_deref()));
        let by_type = || {
            self.definitions
                .iter()
                .find(|one| one.entity_types.iter().any(|name| Some(name) == home.entity_type.as_ref()))
        };
        by_name.or_else(by_type).unwrap_or(&self.definitions[0])
    }

    pub fn section(&self, id: &str) -> Option<&Section> {
        self.sections.iter().find(|section| section.id.get_ref() == id)
    }

    pub fn sections_of<'a>(&'a self, definition: &'a Definition) -> impl Iterator<Item = &'a Section> {
        definition.sections.iter().filter_map(|id| self.section(id.get_ref()))
    }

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

    pub fn form(&self, name: &str) -> Option<&Form> {
        self.forms.iter().find(|form| form.name.get_ref() == name)
    }

    pub fn form_of(&self, section: &Section) -> Option<&Form> {
        self.form(section.form_name()?.get_ref())
    }

    /// The forms for the item itself.
    pub fn forms_for(&self, home: &Home) -> impl Iterator<Item = &Form> + use<'_> {
        self.sections_for(home)
            .filter(|section| section.kind == SectionType::Form)
            .filter_map(|section| self.form_of(section))
    }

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
