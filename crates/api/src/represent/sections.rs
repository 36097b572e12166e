//! The data of each section of a submission.

use std::collections::BTreeMap;

use model::{
    Metadata, Result,
    config::submission::{Section, SectionType, Submissions},
    creative_commons,
    ids::ObjectId,
    submission::Condition,
};
use serde_json::{Value, json};
use store::{
    Audience, Details, Object,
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
    files: BTreeMap<ObjectId, Files>,
    conditions: BTreeMap<ObjectId, Vec<Condition>>,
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

    pub fn sections(
        &self,
        cx: &Context,
        forms: &Submissions,
        submission: &Submission,
        metadata: &Metadata,
    ) -> Result<Value> {
        let item = &submission.item;
        let files = self.files(submission)?;
        let data = |section: &Section| -> Result<Value> {
            Ok(match section.kind {
                SectionType::Collection => json!(submission.collection.uuid),
                SectionType::Form => {
                    let fields = forms.form_of(section).map(|form| form.targets_for(metadata)).unwrap_or_default();
                    json!(metadata.clone().split_off(&fields))
                }
                SectionType::Upload => {
                    let uploads = files.uploads.iter().map(|file| self.upload(cx, file)).collect::<Result<Vec<_>>>()?;
                    json!({"primary": files.primary, "files": uploads})
                }
                SectionType::Licence => {
                    let file = files.licence.as_ref();
                    let about = file.map(|licence| licence.metadata(Audience::Depositor)).transpose()?;
                    let date = about.as_ref().and_then(|about| about.first(GRANTED_AT));
                    let url = file.map(|file| content_url(cx, file));
                    json!({"url": url, "acceptanceDate": date, "granted": file.is_some()})
                }
                SectionType::Access => {
                    let is_discoverable = matches!(&item.details, Details::Item(status) if status.discoverable);
                    json!({"discoverable": is_discoverable, "accessConditions": self.conditions_of(item)})
                }
                SectionType::CreativeCommons => {
                    let file = hal::render(cx, files.creative_commons.as_slice(), &hal::Embeds::default())?.pop();
                    let file = file.as_deref().map(serde_json::from_str::<Value>).transpose()?;
                    let uri = metadata.first(creative_commons::URI_FIELD);
                    let rights = metadata.first(creative_commons::NAME_FIELD);
                    json!({"uri": uri, "rights": rights, "file": file})
                }
                SectionType::Identifiers => {
                    let base = settings::handle_url(cx)?;
                    let identifiers: Vec<_> =
                        item.handle.iter().map(|handle| Identifier::handle(&base, handle)).collect();
                    json!({"identifiers": identifiers, "displayTypes": ["handle"]})
                }
            })
        };
        forms.sections_for(&submission.collection).map(|section| Ok((section.id.get_ref(), data(section)?))).collect()
    }

    fn conditions_of(&self, object: &Object) -> &[Condition] {
        self.conditions.get(&object.id).map_or(&[], Vec::as_slice)
    }

    fn upload(&self, cx: &Context, bitstream: &Object) -> Result<Value> {
        let file = bitstream.file()?;
        let metadata = bitstream.metadata(Audience::Public)?;
        let format = self.formats.iter().find(|format| format.id == file.format_id).map(|format| {
            let mut described = json!(format.about);
            described["id"] = json!(format.id);
            described["type"] = json!("bitstreamformat");
            described
        });
        Ok(json!({
            "uuid": bitstream.uuid,
            "metadata": metadata,
            "accessConditions": self.conditions_of(bitstream),
            "format": format,
            "sizeBytes": file.size,
            "checkSum": {"checkSumAlgorithm": "MD5", "value": file.md5},
            "url": content_url(cx, bitstream),
        }))
    }
}

fn content_url(cx: &Context, file: &Object) -> String {
    format!("{}/content", cx.url_of(file))
}
