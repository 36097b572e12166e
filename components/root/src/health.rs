//! The health check, and what the UI's health page shows to administrators.

use api::{Context, Reply};
use http::StatusCode;
use model::Result;
use platform::variables;
use serde_json::{Value, json};
use store::{files::fixity, jobs, operations::config_check, settings::replicas};

const WITH_ISSUES: &str = "UP_WITH_ISSUES";

fn part(issue: Option<&str>) -> Value {
    issue.map_or(json!({"status": "UP"}), |issue| json!({"status": WITH_ISSUES, "details": {"issue": issue}}))
}

pub fn check(cx: &Context) -> Result<Reply> {
    let unregistered = config_check::check_all(&cx.db)?;
    let trouble = match cx.db.ping().and_then(|()| jobs::health_warning(&cx.db)) {
        Ok(trouble) => trouble,
        Err(cause) => {
            platform::log!("the health check failed: {cause:?}");
            return Ok(Reply::json(StatusCode::SERVICE_UNAVAILABLE, &json!({"status": "DOWN"})));
        }
    };
    let damage = fixity::has_damage(&cx.db)?.then_some("Some files are damaged. `carrel verify --dry-run` lists them.");
    // The public is not told that this door is open.
    let is_open = variables::optional("recovery_secret")?.is_some() && cx.actor.is_site_admin();
    let setting =
        unregistered.as_deref().or(is_open.then_some("`recovery_secret` is set. Remove it once you are back in."));
    replicas::record(&cx.db);
    let split = replicas::disagreement(&cx.db)?;
    let issue = split.as_deref().or(damage).or(setting).or(trouble);
    let mut health = issue.map_or(json!({"status": "UP"}), |issue| json!({"status": WITH_ISSUES, "issue": issue}));
    if cx.actor.is_site_admin() {
        health["components"] = json!({"db": part(None), "configuration": part(setting), "files": part(damage), "jobs": part(trouble), "replicas": part(split.as_deref())});
    }
    Ok(Reply::json(StatusCode::OK, &health))
}

pub fn info(cx: &Context) -> Result<Reply> {
    cx.actor.require_site_admin()?;
    let (version, ui) = (env!("CARGO_PKG_VERSION"), &cx.settings.ui_url);
    let app = json!({"name": "Carrel", "version": version, "url": cx.server_url, "ui": {"url": ui}});
    Ok(Reply::json(StatusCode::OK, &json!({"app": app})))
}
