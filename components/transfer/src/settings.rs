//! The site's settings, for a backup.

use api::{Context, Reply};
use model::Result;
use store::settings::saved;

/// `make generate` writes this list from the declarations.
const VARIABLES: &str = include_str!("../variables.txt");

/// Gives the variables that are no secrets, and the files of `config/`.
pub fn read(cx: &Context) -> Result<Reply> {
    Reply::serialized(&saved::read(cx.actor.require_site_admin()?, VARIABLES)?)
}
