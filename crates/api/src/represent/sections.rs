//! The data of each section of a submission.

use model::{
    Metadata, Result,
    config::submission::{Section, SectionType, Submissions},
    creative_commons,
    ids::IdMap,
    submission::Condition,
};
use serde_json::{Value, json};
use store::{
    Audience, Details, Object, objects,
    registry::bitstream_formats::{self, Format},
    submission::{
        attachments::{self, Files, GRANTED_AT},
        conditions,
        submissions::Submission,
    },
};

use super::identifiers::Identifier;
use crate::{Context, hal, settings};

/// What a page of submissions holds, loaded at once.
pub(super) struct Contents {
    files: IdMap<Files>,
    conditions: IdMap<Option<Vec<Condition>>>,
    formats: Vec<Format>,
}

impl Contents {
    pub fn load(cx: &Context, submissions: &[Submission]) -> Result<Self> {
        let items: Vec<_> = submissions.iter().map(|submission| submission.item.id).collect();
        let files = attachments::of_each(&cx.db, &cx.actor, &items)?;
        let uploads = || files.values().flat_map(|files| &files.uploads);
        hal::require_room(uploads().count() as u64)?;
        let conditions = conditions::of_each(&cx.db, &uploads().map(|file| file.id).chain(items).collect::<Vec<_>>())?;
        let format_ids = uploads().map(|file| Ok(file.file()?.format_id)).collect::<Result<Vec<_>>>()?;
        Ok(Self { conditions, formats: bitstream_formats::load_each(&cx.db, &format_ids)?, files })
    }

    pub fn files(&self, submission: &Submission) -> Result<&Files> {
        Ok(self
            .files
            .get(&submission.item.id)
            .ok_or_else(|| anyhow::anyhow!("a submission's files were not loaded"))?)
    }

    /// The JSON object that has each section's data. It is built as text, since parts of it may be rendered later.
    pub fn sections(
        &self,
        cx: &Context,
        forms: &Submissions,
        submission: &Submission,
        metadata: &Metadata,
    ) -> Result<String> {
        let item = &submission.item;
        let files = self.files(submission)?;
        let data = |section: &Section| -> Result<String> {
            Ok(match section.kind {
                SectionType::Collection => json!(submission.collection.uuid).to_string(),
                SectionType::Form => {
                    let fields = forms.form_of(section).map(|form| form.targets_for(metadata)).unwrap_or_default();
                    serde_json::to_string(&metadata.clone().split_off(&fields))?
                }
                SectionType::Upload => {
                    let uploads = files.uploads.iter().map(|file| self.upload(cx, file)).collect::<Result<Vec<_>>>()?;
                    format!(r#"{{"primary":{},"files":[{}]}}"#, json!(files.primary), uploads.join(","))
                }
                SectionType::Licence => licence(cx, files.licence.as_ref())?.to_string(),
                SectionType::Access => {
                    let is_discoverable = matches!(&item.details, Details::Item(status) if status.discoverable);
                    let conditions = self.conditions_of(cx, item);
                    format!(r#"{{"discoverable":{is_discoverable},"accessConditions":{conditions}}}"#)
                }
                SectionType::CreativeCommons => {
                    let file = hal::render(cx, files.creative_commons.as_slice(), &hal::Embeds::default())?.pop();
                    let uri = json!(metadata.first(creative_commons::URI_FIELD));
                    let rights = json!(metadata.first(creative_commons::NAME_FIELD));
                    format!(r#"{{"uri":{uri},"rights":{rights},"file":{}}}"#, file.as_deref().unwrap_or("null"))
                }
                SectionType::Identifiers => {
                    let base = settings::handle_url(cx)?;
                    let identifiers: Vec<_> =
                        item.handle.iter().map(|handle| Identifier::handle(&base, handle)).collect();
                    json!({"identifiers": identifiers, "displayTypes": ["handle"]}).to_string()
                }
            })
        };
        let member = |section: &Section| Ok(format!("{}:{}", json!(section.id.get_ref()), data(section)?));
        let members = forms.sections_for(&submission.collection).map(member).collect::<Result<Vec<_>>>()?;
        Ok(format!("{{{}}}", members.join(",")))
    }

    /// The object's access conditions as JSON.
    fn conditions_of(&self, cx: &Context, object: &Object) -> String {
        match self.conditions.get(&object.id) {
            None => "[]".into(),
            Some(Some(conditions)) => json!(conditions).to_string(),
            Some(None) => later(cx, object, |cx, object| Ok(json!(conditions::of(&cx.db, object.id)?).to_string())),
        }
    }

    fn upload(&self, cx: &Context, bitstream: &Object) -> Result<String> {
        let file = bitstream.file()?;
        let public_metadata =
            |_: &Context, file: &Object| Ok(file.metadata_json(None, Audience::Public)?.as_str().into());
        let metadata = if bitstream.is_outline() {
            later(cx, bitstream, public_metadata)
        } else {
            public_metadata(cx, bitstream)?
        };
        let format = self.formats.iter().find(|format| format.id == file.format_id).map(|format| {
            let mut described = json!(format.about);
            described["id"] = json!(format.id);
            described["type"] = json!("bitstreamformat");
            described
        });
        let facts = json!({
            "uuid": bitstream.uuid,
            "format": format,
            "sizeBytes": file.size,
            "checkSum": {"checkSumAlgorithm": "MD5", "value": file.md5},
            "url": content_url(cx, bitstream),
        });
        let conditions = self.conditions_of(cx, bitstream);
        let after_opening_brace = &facts.to_string()[1..];
        Ok(format!(r#"{{"metadata":{metadata},"accessConditions":{conditions},{after_opening_brace}"#))
    }
}

/// A marker for JSON that is made of the whole object while the reply is sent.
fn later(cx: &Context, object: &Object, render: fn(&Context, &Object) -> Result<String>) -> String {
    let outline = object.outline();
    cx.later(move |cx| render(cx, &objects::whole(&cx.db, &cx.actor, &outline)?))
}

fn licence(cx: &Context, file: Option<&Object>) -> Result<Value> {
    let about = match file {
        Some(file) if file.is_outline() => objects::whole(&cx.db, &cx.actor, file)?.metadata(Audience::Depositor)?,
        Some(file) => file.metadata(Audience::Depositor)?,
        None => Metadata::default(),
    };
    let url = file.map(|file| content_url(cx, file));
    Ok(json!({"url": url, "acceptanceDate": about.first(GRANTED_AT), "granted": file.is_some()}))
}

fn content_url(cx: &Context, file: &Object) -> String {
    format!("{}/content", cx.url_of(file))
}
