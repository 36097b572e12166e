//! The only way in which an object's metadata leaves the store. Each caller must say who is to see it.

use std::borrow::Cow;

use model::{Kind, Metadata, Result, virtual_metadata::Virtuals};

use super::document;
use crate::{Object, settings::hidden_fields};

/// Who is to see an object's metadata. That decides which fields are left out.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Audience {
    /// Anyone at all, as on a public page, in a feed or in a highlight. No hidden field shows, whoever asked.
    Public,
    /// The actor for whom the object was loaded. Hidden fields show to an item's editors and to site administrators.
    Caller,
    /// The caller, filling in the forms of a submission. Hidden fields that a form asks for show too.
    Depositor,
}

impl Object {
    /// The object's own metadata, as far as the audience may see it.
    pub fn metadata(&self, audience: Audience) -> Result<Metadata> {
        self.metadata_with(&Virtuals::default(), audience)
    }

    /// The metadata with the values that it borrows from related items, as far as the audience may see it.
    pub fn metadata_with(&self, virtuals: &Virtuals, audience: Audience) -> Result<Metadata> {
        if self.is_tombstone() {
            return Ok(Metadata::default());
        }
        let mut metadata = virtuals.mixed_into(self.stored_metadata()?);
        metadata.split_off(&self.fields_hidden_from(audience)?);
        Ok(metadata)
    }

    /// The same as JSON, for a reply. With nothing borrowed, the stored text is cut rather than parsed.
    pub fn metadata_json(&self, virtuals: Option<&Virtuals>, audience: Audience) -> Result<MetadataJson<'_>> {
        let text = match virtuals {
            Some(virtuals) => Cow::Owned(serde_json::to_string(&self.metadata_with(virtuals, audience)?)?),
            None if self.is_tombstone() => Cow::Borrowed("{}"),
            None => self.document.without(&self.fields_hidden_from(audience)?)?,
        };
        Ok(MetadataJson(text))
    }

    /// Whether it is a withdrawn item whose metadata the caller may not see at all.
    pub(crate) fn is_tombstone(&self) -> bool {
        self.is_withdrawn() && !self.privileged
    }

    pub(crate) fn fields_hidden_from(&self, audience: Audience) -> Result<Vec<String>> {
        let has_forms = self.is_in_progress() || self.kind == Kind::Bitstream;
        match audience {
            Audience::Caller | Audience::Depositor if self.privileged => Ok(Vec::new()),
            Audience::Depositor if has_forms => hidden_fields::outside_forms(),
            Audience::Public | Audience::Caller | Audience::Depositor => hidden_fields::all(),
        }
    }

    /// Every field, for the store's own rules. Never hand the result to a caller.
    pub(crate) fn stored_metadata(&self) -> Result<Metadata> {
        self.document.parse()
    }
}

/// Metadata in its wire form, without what its audience may not see.
pub struct MetadataJson<'a>(Cow<'a, str>);

impl MetadataJson<'_> {
    /// A JSON object, with a list of values for each field.
    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// The first value of `dspace.entity.type`, found without parsing the other fields.
    pub fn entity_type(&self) -> Result<Option<String>> {
        document::entity_type(&self.0)
    }
}

#[cfg(test)]
mod tests {
    use model::metadata::{PROVENANCE, TITLE};

    use crate::{
        Actor, Audience,
        content::items,
        may, objects,
        testing::{SampleSite, titled},
    };

    #[test]
    fn a_hidden_field_shows_only_to_a_caller_who_may_edit() {
        let site = SampleSite::new();
        let item = site.add_item(titled("Bees"));
        let reader = site.add_person("reader@example.org");
        for (actor, audience, shows) in [
            (&site.admin, Audience::Caller, true),
            (&site.admin, Audience::Public, false),
            (&reader, Audience::Caller, false),
            (&reader, Audience::Depositor, false),
            (&Actor::default(), Audience::Caller, false),
        ] {
            let loaded = site.reload(actor, &item);
            let metadata = loaded.metadata(audience).unwrap();
            assert_eq!(metadata.first(TITLE), Some("Bees"));
            assert_eq!(metadata.first(PROVENANCE).is_some(), shows, "{audience:?} for {actor:?}");
            assert_eq!(loaded.metadata_json(None, audience).unwrap().as_str(), metadata.to_document().unwrap());
        }
    }

    #[test]
    fn a_withdrawn_item_has_no_metadata_for_a_visitor() {
        let site = SampleSite::new();
        let item = site.add_item(titled("Bees"));
        site.change(&item, may::Withdraw, |tx, item| items::withdraw(tx, &site.admin, &item));
        let tombstone = site.reload(&Actor::default(), &item);
        assert_eq!(tombstone.metadata(Audience::Public).unwrap().fields().count(), 0);
        assert_eq!(tombstone.metadata_json(None, Audience::Caller).unwrap().as_str(), "{}");
    }

    #[test]
    fn an_edit_keeps_the_fields_that_it_cannot_see() {
        let site = SampleSite::new();
        let item = site.add_item(titled("Bees"));
        site.change(&item, may::Write, |tx, item| {
            objects::edit_metadata(tx, &item, Audience::Public, |visible| {
                assert_eq!(visible.first(PROVENANCE), None);
                *visible = titled("Wasps");
                Ok(())
            })
        });
        let stored = site.reload(&site.admin, &item).metadata(Audience::Caller).unwrap();
        assert_eq!(stored.first(TITLE), Some("Wasps"));
        assert!(stored.first(PROVENANCE).is_some());
    }
}
