//! Loads the site's config files, each once for an instance.

use std::{any::Any, cell::RefCell, rc::Rc};

use model::{
    Error, Result,
    config::{
        ConfigFile, Mistake, check_known, entities::Entities, mail::Mail, search::Search, submission::Submissions,
        vocabularies::Vocabularies, workflows::Workflows,
    },
};
use platform::site_files;

use crate::{Db, Object, fields, replicas};

thread_local! {
    static LOADED: RefCell<Vec<Rc<dyn Any>>> = RefCell::default();
}

pub fn load<T: ConfigFile>() -> Result<Rc<T>> {
    if let Some(file) = LOADED.with_borrow(|loaded| loaded.iter().find_map(|file| file.clone().downcast().ok())) {
        return Ok(file);
    }
    let file = Rc::new(T::parse(&text(T::NAME, T::DEFAULT)?).map_err(Error::misconfigured)?);
    LOADED.with_borrow_mut(|loaded| loaded.push(file.clone()));
    Ok(file)
}

pub(crate) fn text(name: &str, default: &str) -> Result<String> {
    let own = site_files::read(name).map_err(|error| Error::misconfigured(format!("config/{name}: {error}")))?;
    let text = own.map_or(default.to_owned(), |text| text.trim_start_matches('\u{feff}').to_owned());
    replicas::note(&format!("config/{name}"), &text);
    Ok(text)
}

/// The collection's deposit licence, and whether that is its own rather than the site's.
pub fn licence_of(collection: &Object) -> Result<(String, bool)> {
    match collection.metadata()?.first("dc.rights.license").filter(|own| !own.trim().is_empty()) {
        Some(own) => Ok((own.to_owned(), true)),
        None => Ok((site_licence()?, false)),
    }
}

fn site_licence() -> Result<String> {
    text("licence.txt", include_str!("../../../config/licence.txt"))
}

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
