//! The repository's figures, in Prometheus's text format.

use std::fmt::Write;

use api::{Context, Reply};
use http::{StatusCode, header};
use model::Result;
use platform::variables;
use store::{
    SiteAdmin,
    operations::metrics::{self, Gauge},
};

pub fn read(cx: &Context) -> Result<Reply> {
    let sent = cx.header(header::AUTHORIZATION).and_then(|value| value.strip_prefix("Bearer "));
    let by_token =
        variables::optional("metrics_token")?.zip(sent).and_then(|(token, sent)| SiteAdmin::by_secret(&token, sent));
    let admin = match by_token {
        Some(admin) => admin,
        None => cx.actor.require_site_admin()?,
    };
    let mut text = String::new();
    for Gauge { name, help, label, values } in metrics::gauges(&cx.db, admin)? {
        writeln!(text, "# HELP carrel_{name} {help}\n# TYPE carrel_{name} gauge")?;
        for (which, value) in &values {
            writeln!(text, "carrel_{name}{{{label}=\"{which}\"}} {value}")?;
        }
    }
    Ok(Reply::document(StatusCode::OK, "text/plain; version=0.0.4; charset=utf-8", text))
}
