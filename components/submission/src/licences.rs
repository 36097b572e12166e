//! The deposit licence and the Creative Commons licence, which are kept as files.

use api::{Context, upload};
use model::{
    Error, Metadata, Result,
    creative_commons::{Licence, NAME_FIELD, URI_FIELD},
    patch::{Op, Operation},
};
use store::{
    Tx,
    files::blobs::Written,
    submission::{
        attachments::{self, Slot},
        submissions::{self, Editable},
    },
};

/// What a patch does to each licence. `None` means that it leaves that licence alone.
#[derive(Default)]
pub struct Choices {
    pub deposit: Option<bool>,
    creative_commons: Option<Option<Licence>>,
}

/// What happens to a licence's file.
enum Change {
    Fill(String),
    Clear,
    Keep,
}

impl Choices {
    pub fn grant(&mut self, operation: &Operation) -> Result<()> {
        self.deposit = Some(match operation.op {
            Op::Add | Op::Replace => operation.boolean()?,
            Op::Remove => false,
            _ => return Err(operation.unsupported()),
        });
        Ok(())
    }

    pub fn choose_creative_commons(&mut self, metadata: &mut Metadata, operation: &Operation) -> Result<()> {
        let licence = match operation.op {
            Op::Add | Op::Replace => Some(Licence::at(operation.text()?)?),
            Op::Remove => None,
            _ => return Err(operation.unsupported()),
        };
        // Other statements of rights, such as a template's, stay.
        if let Some(old) = metadata.values(URI_FIELD).iter().find_map(|uri| Licence::at(&uri.value).ok()) {
            metadata.remove(URI_FIELD, &old.uri);
            metadata.remove(NAME_FIELD, &old.name);
        }
        if let Some(Licence { uri, name }) = &licence {
            metadata.prepend(URI_FIELD, uri);
            metadata.prepend(NAME_FIELD, name);
        }
        self.creative_commons = Some(licence);
        Ok(())
    }

    pub fn save(self, cx: &Context, tx: &Tx, submission: &Editable, texts: &mut Texts) -> Result<()> {
        let deposit = match self.deposit {
            Some(true) => Change::Fill(submissions::licence_text(tx, &cx.actor, submission)?),
            Some(false) => Change::Clear,
            None => Change::Keep,
        };
        let creative_commons = match self.creative_commons {
            Some(Some(licence)) => Change::Fill(licence.rdf()),
            Some(None) => Change::Clear,
            None => Change::Keep,
        };
        for (slot, change) in [(Slot::Licence, deposit), (Slot::CreativeCommons, creative_commons)] {
            match change {
                Change::Fill(text) => attachments::fill(tx, &cx.actor, submission, slot, texts.stored(text)?)?,
                Change::Clear => attachments::clear(tx, &cx.actor, submission, slot)?,
                Change::Keep => {}
            }
        }
        Ok(())
    }
}

/// Bytes are stored before their record, and no transaction can wait for that. So a transaction that
/// needs a text fails, the text is stored, and the transaction runs again.
#[derive(Default)]
pub struct Texts {
    stored: Vec<(String, Written)>,
    missing: Option<String>,
}

impl Texts {
    /// Both licences, and each once more in case it is changed meanwhile.
    const MAX: usize = 4;

    fn stored(&mut self, text: String) -> Result<&Written> {
        let found = self.stored.iter().find(|(known, _)| *known == text).map(|(_, written)| written);
        self.missing = if found.is_none() { Some(text) } else { None };
        found.ok_or_else(|| Error::Unavailable("The licence keeps changing. Try again.".into()))
    }

    /// Returns whether the last transaction failed for want of a text.
    pub async fn store_missing(&mut self, cx: &Context<'_>) -> Result<bool> {
        let Some(text) = self.missing.take().filter(|_| self.stored.len() < Self::MAX) else { return Ok(false) };
        let written = upload::store_bytes(cx, text.as_bytes()).await?;
        self.stored.push((text, written));
        Ok(true)
    }
}
