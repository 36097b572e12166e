//! Loads the site's config files, each once for an instance.

use std::{any::Any, cell::RefCell, rc::Rc};

pub use config_reader::Readable;
use model::{Error, Result};
use platform::site_files;

use crate::settings::replicas;

thread_local! {
    static LOADED: RefCell<Vec<Rc<dyn Any>>> = RefCell::default();
}

/// The site's own version of a config file, or else the default. A mistake in it is an error of configuration.
pub fn load<T: Readable>() -> Result<Rc<T>> {
    // A failed downcast only means that the entry is another file.
    if let Some(file) = LOADED.with_borrow(|loaded| loaded.iter().find_map(|file| file.clone().downcast().ok())) {
        return Ok(file);
    }
    let file = Rc::new(T::read(&text(T::NAME, T::DEFAULT)?).map_err(Error::misconfigured)?);
    LOADED.with_borrow_mut(|loaded| loaded.push(file.clone()));
    Ok(file)
}

/// The text of the site's own file with this name, or else `default`.
pub(crate) fn text(name: &str, default: &str) -> Result<String> {
    let own = site_files::read(name).map_err(|error| Error::misconfigured(format!("config/{name}: {error}")))?;
    let text = match &own {
        // Some editors start a file with a byte order mark.
        Some(own) => own.trim_start_matches('\u{feff}').to_owned(),
        None => default.to_owned(),
    };
    replicas::note(&format!("config/{name}"), &text);
    Ok(text)
}

/// The name of the file that has the site's licence, and the text to use where a site has no such file.
pub(super) const LICENCE: (&str, &str) = ("licence.txt", include_str!("../../../../config/licence.txt"));

/// The licence that depositors grant, where their collection has none of its own.
pub(crate) fn site_licence() -> Result<String> {
    let (name, default) = LICENCE;
    text(name, default)
}
