//! `carrel admin rewrite-handle-urls`: brings the links that records have stored up to date.

use anyhow::Result;
use serde::Deserialize;
use serde_json::json;

use crate::{client::Client, report::Common};

#[derive(clap::Args)]
pub struct Options {
    /// What precedes a handle in the URLs to rewrite [default: any address that ends in /handle]
    #[arg(long, value_name = "URL")]
    from: Option<String>,
    #[command(flatten)]
    common: Common,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Step {
    handle_url: String,
    rewritten: u64,
    after: Option<i64>,
}

pub fn run(options: Options) -> Result<()> {
    let is_dry_run = options.common.dry_run;
    let client = Client::as_administrator(options.common.address)?;
    let mut query = form_urlencoded::Serializer::new(String::new());
    query.append_pair("dryRun", &is_dry_run.to_string()).extend_pairs(options.from.iter().map(|url| ("oldUrl", url)));
    let query = query.finish();
    let mut after = 0;
    let mut rewritten = 0;
    let handle_url = loop {
        let step: Step = client.post(&format!("transfer/handleurls?{query}&after={after}"), &json!({}))?;
        rewritten += step.rewritten;
        match step.after {
            Some(position) => after = position,
            None => break step.handle_url,
        }
    };
    if is_dry_run {
        println!("Records whose link would start with {handle_url}: {rewritten}. Nothing was changed.");
    } else {
        println!("Records whose link now starts with {handle_url}: {rewritten}");
    }
    Ok(())
}
