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
    check_forms(db)
}

/// Checks what the submission forms name outside their own file.
fn check_forms(db: &Db) -> Result<Option<String>> {
    let submissions = load::<Submissions>()?;
    let vocabularies = load::<Vocabularies>()?;
    let source = text(Submissions::NAME, Submissions::DEFAULT)?;
    let inputs: Vec<_> = submissions.forms.iter().flat_map(|form| &form.fields).collect();

    let named_vocabularies = inputs.iter().flat_map(|input| &input.vocabulary);
    check_known("vocabulary", named_vocabularies, |name| vocabularies.named(name).is_some())
        .map_err(|mistake| Error::misconfigured(mistake.describe(Submissions::NAME, &source)))?;

    let targets: Vec<_> = inputs.iter().flat_map(|input| input.targets()).collect();
    let unknown = fields::unregistered(db, targets.iter().map(String::as_str))?;
    for input in inputs {
        if let Some(name) = input.targets().into_iter().find(|name| unknown.contains(name)) {
            let mistake = Mistake::at(&input.field, format!("{name} is not in the registry"));
            return Ok(Some(mistake.describe(Submissions::NAME, &source)));
        }
    }
    Ok(None)
}
