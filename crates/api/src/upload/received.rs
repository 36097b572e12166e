//! A file that has arrived, and the places where it can be attached.

use model::{
    Error, Metadata, Result,
    config::submission::{SectionType, Submissions},
    metadata::TITLE,
};
use store::{
    Object, Tx,
    files::{
        bitstreams::{self, Holder},
        blobs::Written,
    },
    registry::bitstream_formats,
    settings::config,
    submission::{
        attachments,
        submissions::{Editable, Submission},
    },
};

use super::declared::{describe, verify_md5};
use crate::{Context, objects::Described};

/// A file whose bytes are stored and verified, and which has no record yet.
pub struct Received {
    pub(super) written: Written,
    /// The metadata that the file's record will have.
    pub metadata: Metadata,
    /// The name that the file came with, without folders.
    pub file_name: String,
    /// That name as it was sent, with any folders.
    sent_name: String,
    /// Its first bytes, to tell its format and to read a reference from.
    beginning: Vec<u8>,
}

impl Received {
    /// Fails unless the bytes have the MD5 that was declared, in hex or in Base64.
    pub fn new(written: Written, sent_name: String, beginning: Vec<u8>, md5: Option<String>) -> Result<Self> {
        verify_md5(&written.md5, md5.as_deref())?;
        let file_name = super::base_name(&sent_name);
        Ok(Self { written, metadata: describe(Described::default(), &file_name), file_name, sent_name, beginning })
    }

    /// Makes it the last of a submission's uploads.
    pub fn attach_to_submission(mut self, cx: &Context, tx: &Tx, submission: &Editable) -> Result<Object> {
        require_upload_section(submission)?;
        self.metadata.set("dc.source", &self.sent_name);
        self.attach(cx, tx, Holder::Bundle(&attachments::uploads_to_add_to(tx, &cx.actor, submission)?))
    }

    /// Makes it a file of a bundle, or a container's logo.
    pub fn attach(&self, cx: &Context, tx: &Tx, holder: Holder) -> Result<Object> {
        let names = [self.metadata.first(TITLE).unwrap_or_default(), &self.file_name];
        let format = bitstream_formats::detect(tx, names, infer::get(&self.beginning).map(|kind| kind.mime_type()))?;
        bitstreams::create(tx, &cx.actor, holder, &self.written, format, &self.metadata)
    }

    /// All of the bytes, if the file is small enough to be a reference.
    pub fn content(&self) -> Option<&[u8]> {
        let is_whole = self.beginning.len() as u64 == self.written.size;
        is_whole.then_some(&self.beginning)
    }
}

/// Fails with 422 unless the submission's form has a section for files.
pub fn require_upload_section(submission: &Submission) -> Result<()> {
    let forms = config::load::<Submissions>()?;
    let takes_files = forms.sections_for(&submission.collection).any(|section| section.kind == SectionType::Upload);
    if !takes_files {
        return Err(Error::unprocessable("Deposits in this collection take no files"));
    }
    Ok(())
}
