//! Checks every config file, for the health endpoint.

use model::{
    Error, Result,
    config::{
        ConfigFile, Mistake, check_known, entities::Entities, mail::Mail, search::Search, submission::Submissions,
        vocabularies::Vocabularies, workflows::Workflows,
    },
};

use crate::{
    Db,
    registry::fields,
    settings::config::{load, site_licence, text},
};

/// Fails on the first mistake in any of the files. A field that is not registered is only reported,
/// since it takes a running server to register it.
pub fn check_all(db: &Db) -> Result<Option<String>> {
    load::<Entities>()?;
    load::<Mail>()?;
    load::<Search>()?;
    load::<Workflows>()?;
    site_licence()?;
    let (submissions, vocabularies) = (load::<Submissions>()?, load::<Vocabularies>()?);
    let source = text(Submissions::NAME, Submissions::DEFAULT)?;
    let in_forms = || submissions.forms.iter().flat_map(|form| &form.fields);
    check_known("vocabulary", in_forms().flat_map(|field| &field.vocabulary), |name| {
        vocabularies.named(name).is_some()
    })
    .map_err(|mistake| Error::misconfigured(mistake.describe(Submissions::NAME, &source)))?;
    let unknown = fields::unregistered(
        db,
        in_forms().flat_map(|field| field.targets()).collect::<Vec<_>>().iter().map(String::as_str),
    )?;
    let found =
        in_forms().find_map(|field| Some((field, field.targets().into_iter().find(|name| unknown.contains(name))?)));
    Ok(found.map(|(field, name)| {
        Mistake::at(&field.field, format!("{name} is not in the registry")).describe(Submissions::NAME, &source)
    }))
}
