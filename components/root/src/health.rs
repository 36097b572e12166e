//! The health check, and what the UI's health page shows to administrators.

use api::{Context, Reply};
use http::StatusCode;
use model::Result;
use platform::{log, variables};
use serde_json::{Value, json};
use store::{files::fixity, jobs, operations::config_check, settings::replicas};

const WITH_ISSUES: &str = "UP_WITH_ISSUES";

fn part(issue: Option<&str>) -> Value {
    issue.map_or(json!({"status": "UP"}), |issue| json!({"status": WITH_ISSUES, "details": {"issue": issue}}))
}

pub fn check(cx: &Context) -> Result<Reply> {
    let unregistered = config_check::check_all(&cx.db)?;
    let job_warning = match cx.db.ping().and_then(|()| jobs::health_warning(&cx.db)) {
        Ok(job_warning) => job_warning,
        Err(cause) => {
            log::warn!("the health check failed: {cause}");
            return Ok(Reply::json(StatusCode::SERVICE_UNAVAILABLE, &json!({"status": "DOWN"})));
        }
    };
    let damage = fixity::has_damage(&cx.db)?.then_some("Some files are damaged. `carrel verify --dry-run` lists them.");
    // Only administrators are told that the recovery secret is set.
    let can_recover = variables::optional("recovery_secret")?.is_some() && cx.actor.is_site_admin();
    let setting =
        unregistered.as_deref().or(can_recover.then_some("`recovery_secret` is set. Remove it once you are back in."));
    replicas::record(&cx.db);
    let disagreement = replicas::disagreement(&cx.db)?;
    let issue = disagreement.as_deref().or(damage).or(setting).or(job_warning);
    let mut health = issue.map_or(json!({"status": "UP"}), |issue| json!({"status": WITH_ISSUES, "issue": issue}));
    if cx.actor.is_site_admin() {
        health["components"] = json!({
            "db": part(None),
            "configuration": part(setting),
            "files": part(damage),
            "jobs": part(job_warning),
            "replicas": part(disagreement.as_deref()),
        });
    }
    Ok(Reply::json(StatusCode::OK, &health))
}

pub fn info(cx: &Context) -> Result<Reply> {
    cx.actor.require_site_admin()?;
    let version = env!("CARGO_PKG_VERSION");
    let ui = &cx.settings.ui_url;
    let app = json!({"name": "Carrel", "version": version, "url": cx.server_url, "ui": {"url": ui}});
    Ok(Reply::json(StatusCode::OK, &json!({"app": app})))
}
