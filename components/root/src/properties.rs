//! The settings that DSpace shows to anyone, under DSpace's names.

use api::{Context, Reply, hal::Resource, settings};
use model::{Error, Result, config::forms::TYPE_FIELD, creative_commons};
use platform::variables;

/// Features that Carrel lacks. A UI hides them when it reads `false`.
const SWITCHED_OFF: [&str; 5] = [
    "iiif.enabled",
    "matomo.enabled",
    "registration.verification.enabled",
    "versioning.item.history.include.submitter",
    "websvc.opensearch.enable",
];

pub fn read(cx: &Context) -> Result<Reply> {
    let name = cx.path_parameter("name");
    let values = match name {
        "handle.canonical.prefix" => vec![settings::handle_url(cx)?],
        "authentication-password.domain.valid" => variables::list("registration_domains")?,
        "submit.type-bind.field" => vec![TYPE_FIELD.into()],
        "cc.license.name" => vec![creative_commons::NAME_FIELD.into()],
        "cc.license.uri" => vec![creative_commons::URI_FIELD.into()],
        "identifiers.item-status.register-doi" if store::entities::dois::prefix()?.is_some() => vec!["true".into()],
        off if SWITCHED_OFF.contains(&off) => vec!["false".into()],
        _ => Vec::new(),
    };
    if values.is_empty() {
        return Err(Error::not_found("property", name));
    }
    let property = Resource::of_type("property", cx.url(format_args!("config/properties/{name}")));
    Ok(Reply::hal(property.field("name", name).field("values", values).into_json()))
}
