//! Forms and their fields.

use regex_lite::Regex;
use serde::Deserialize;

use super::{Mistake, Name};
use crate::{Metadata, fields, named_enum};

/// The field whose first value decides which type-bound fields apply.
pub const TYPE_FIELD: &str = fields::TYPE;

named_enum! {
    /// The control that the UI shows for a field.
    Input {
        /// One line of text.
        Line = "onebox",
        /// Several lines of text.
        Text = "textarea",
        /// A year, with a month and a day if they are known.
        Date = "date",
        /// A person's name.
        Name = "name",
        /// The name of a series and a number in it.
        Series = "series",
        /// Keywords, each of which becomes a value.
        Tag = "tag",
        /// A menu of a vocabulary's values.
        Dropdown = "dropdown",
        /// A vocabulary's values, all shown at once.
        List = "list",
    }
}

/// The fields that describe an item or a file.
#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Form {
    /// What sections call it.
    pub name: Name,
    /// Its fields, in the order in which they are shown.
    pub fields: Vec<Field>,
}

/// One input of a form.
#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Field {
    /// The metadata field that it writes.
    pub field: Name,
    /// What the depositor sees beside it.
    pub label: String,
    /// Help that is shown below it.
    pub hint: Option<String>,
    /// Its control, if not the usual one.
    pub input: Option<Input>,
    /// What a depositor is told who leaves it empty.
    pub required: Option<String>,
    /// It takes more than one value.
    #[serde(default)]
    pub repeatable: bool,
    /// A regular expression that each value must match.
    pub pattern: Option<Name>,
    /// If there are any, it applies only to items of these types.
    #[serde(default)]
    pub types: Vec<String>,
    /// The vocabulary whose values are offered.
    pub vocabulary: Option<Name>,
    /// Each qualifier of `field` that the depositor can choose, with its label.
    #[serde(default)]
    pub qualifiers: Vec<(String, String)>,
    /// CSS classes for the UI.
    pub style: Option<String>,
    /// It stands beside the field before it.
    #[serde(default)]
    pub same_row: bool,
    /// How to find an item to relate.
    pub lookup: Option<Lookup>,
}

/// Lets the depositor relate an item, beside or in place of typing a value.
#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Lookup {
    /// The label of the relationship that is made.
    pub label: String,
    /// The search configuration that finds the items.
    pub search: String,
    /// The depositor may give another name for the related item.
    #[serde(default)]
    pub name_variants: bool,
    /// External sources to offer too.
    #[serde(default)]
    pub sources: Vec<String>,
}

impl Field {
    /// The metadata fields that it writes.
    pub fn targets(&self) -> Vec<String> {
        let name = self.field.get_ref();
        let qualified = |(qualifier, _): &(String, String)| {
            if qualifier.is_empty() { name.clone() } else { format!("{name}.{qualifier}") }
        };
        if self.qualifiers.is_empty() { vec![name.clone()] } else { self.qualifiers.iter().map(qualified).collect() }
    }

    /// Whether it only relates items, and so has nothing to type into.
    pub fn is_lookup_alone(&self) -> bool {
        self.lookup.is_some() && self.field.get_ref().starts_with("relation.")
    }

    /// Whether it is shown for an item of this metadata's type.
    pub fn applies_to(&self, metadata: &Metadata) -> bool {
        self.types.is_empty() || self.types.iter().any(|name| Some(name.as_str()) == metadata.first(TYPE_FIELD))
    }

    /// Whether only its vocabulary's values are offered.
    pub fn is_closed(&self) -> bool {
        matches!(self.input, Some(Input::Dropdown | Input::List))
    }

    /// Its pattern, made to match only the whole of a value.
    pub fn regex(&self) -> Option<Result<Regex, regex_lite::Error>> {
        let pattern = self.pattern.as_ref()?.get_ref();
        // It is tried alone first, as the brackets around it could hide that its own do not match.
        Some(Regex::new(pattern).and_then(|_| Regex::new(&format!("^(?:{pattern})$"))))
    }

    pub(super) fn check(&self) -> Result<(), Mistake> {
        if let Some((pattern, Err(error))) = self.pattern.as_ref().zip(self.regex()) {
            return Err(Mistake::at(pattern, format!("the pattern is not valid: {error}")));
        }
        if self.is_closed() && self.vocabulary.is_none() {
            return Err(Mistake::at(&self.field, "a dropdown or a list needs a `vocabulary`"));
        }
        if !self.targets().iter().all(|name| (2..=3).contains(&name.split('.').count())) {
            return Err(Mistake::at(&self.field, "a field's name must look like dc.title or dc.date.issued"));
        }
        Ok(())
    }
}

impl Form {
    /// The metadata fields that its inputs write.
    pub fn targets(&self) -> Vec<String> {
        self.fields.iter().flat_map(Field::targets).collect()
    }

    /// Those that apply to an item of this type.
    pub fn targets_for(&self, metadata: &Metadata) -> Vec<String> {
        self.fields.iter().filter(|field| field.applies_to(metadata)).flat_map(Field::targets).collect()
    }
}
