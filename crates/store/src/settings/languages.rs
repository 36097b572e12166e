//! The languages of the site's records.

use std::{cell::RefCell, rc::Rc};

use model::{Error, Result, language::Languages};
use platform::variables;

use super::replicas;

thread_local! {
    static LOADED: RefCell<Option<Rc<Languages>>> = const { RefCell::new(None) };
}

/// Those that `site_languages` names. An instance reads it once.
pub fn of_site() -> Result<Rc<Languages>> {
    if let Some(languages) = LOADED.with_borrow(Clone::clone) {
        return Ok(languages);
    }
    let languages = Rc::<Languages>::new(variables::required("site_languages").map_err(Error::misconfigured)?);
    replicas::note("`site_languages`", &languages.name());
    LOADED.set(Some(languages.clone()));
    Ok(languages)
}
