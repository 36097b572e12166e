//! Where an upload goes. The right to add to it is checked at each request, and again at the end.

use api::{
    Context,
    upload::{self, Received},
};
use model::{Error, Kind, Result, ids::SubmissionId, kind::ItemState::Draft};
use serde::{Deserialize, Serialize};
use store::{Need, Object, Tx, files::bitstreams::Holder, may, objects, submission::submissions};

#[derive(Serialize, Deserialize)]
pub enum Target {
    Bundle(String),
    Draft(SubmissionId),
}

impl Target {
    pub fn asked(cx: &Context) -> Result<Self> {
        match (cx.uuid_parameter("bundle")?, cx.parameter("workspaceitem").map(str::parse)) {
            (Some(bundle), None) => Ok(Self::Bundle(bundle.to_string())),
            (None, Some(Ok(draft))) => Ok(Self::Draft(draft)),
            _ => Err(Error::bad_request("Give either a UUID as the parameter `bundle`, or an id as `workspaceitem`")),
        }
    }

    pub fn require_open(&self, cx: &Context) -> Result<()> {
        match self {
            Self::Bundle(uuid) => objects::load(&cx.db, &cx.actor, Kind::Bundle, uuid.parse()?, Need::Add).map(drop),
            Self::Draft(id) => upload::require_upload_section(&submissions::load(&cx.db, &cx.actor, Draft, *id)?),
        }
    }

    pub fn take(&self, cx: &Context, tx: &Tx, file: Received) -> Result<Object> {
        match self {
            Self::Bundle(uuid) => file.attach(
                cx,
                tx,
                Holder::Bundle(&objects::authorize(tx, &cx.actor, Kind::Bundle, uuid.parse()?, may::Add)?),
            ),
            Self::Draft(id) => file.attach_to_submission(cx, tx, &submissions::authorize(tx, &cx.actor, Draft, *id)?),
        }
    }
}
