//! Rewrites the handle URLs in records, a few records to a request.

use api::{Context, Reply, settings};
use model::{Error, Result};
use store::transfer::handle_urls::Rewrite;

use crate::request::after;

pub fn rewrite(cx: &Context) -> Result<Reply> {
    let admin = cx.actor.require_site_admin()?;
    let from = cx.parameter("oldUrl");
    if from.is_some_and(|url| !formats::text::is_web_address(url)) {
        return Err(Error::bad_request("The parameter `oldUrl` must start with http:// or https://"));
    }
    let is_dry_run = match cx.parameter("dryRun") {
        None | Some("false") => false,
        Some("true") => true,
        Some(_) => return Err(Error::bad_request("The parameter `dryRun` must be true or false")),
    };
    let rewrite = Rewrite { to: &settings::handle_url(cx)?, from, is_dry_run };
    let after = after(cx)?.into();
    Reply::serialized(&cx.db.write(|tx| rewrite.step(tx, admin, after))?)
}
