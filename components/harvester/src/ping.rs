//! Tests a source and a set, and changes nothing.

use api::Context;
use formats::dublin_core::Format;
use store::operations::processes::{Run, Status};

use crate::{
    fetch::Failure,
    harvest::{State, lacks},
    source::{Source, real_set},
};

pub async fn check(cx: &Context<'_>, run: &mut Run<'_, State>) -> Result<(), Failure> {
    let invocation = run.process.invocation.clone();
    let source = Source(invocation.value("-a").unwrap_or_default());
    let format = invocation.value("-m").and_then(Format::harvested).unwrap_or(Format::Simple);
    let identity = source.identify().await?;
    let [prefix, ore] = source.prefixes([format, Format::Ore]).await?;
    if !source.has_records(&prefix.ok_or_else(|| lacks(format))?, real_set(invocation.value("-i"))).await? {
        return Err(Failure::Lasting("The source has no such set, or no record in it".into()));
    }
    run.say(format!("{:.200} answers, and has records in {format}.", identity.name));
    run.say(if ore.is_some() {
        "It has ORE, so files can be harvested."
    } else {
        "It lacks ORE, so only metadata can be harvested."
    });
    Ok(api::jobs::end(cx, run, Status::Completed, |_| Ok(())).await?)
}
