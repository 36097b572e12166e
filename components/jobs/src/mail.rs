//! Sends mail through an HTTP API: a POST of `from`, `to`, `subject` and `text` as JSON, with a bearer token.

use anyhow::{Context as _, anyhow};
use api::{Context, settings};
use http::header::{AUTHORIZATION, CONTENT_TYPE};
use model::{
    Result,
    config::mail::{Mail, MailTemplate},
    ids::{NoticeId, RegistrationId},
};
use platform::{outbound, variables};
use serde_json::json;
use store::{
    accounts::registrations,
    settings::config,
    submission::notices::{self, Addressed, Event, Notice},
};

/// Sends the link for a registration, unless there is no account to make or to open.
pub async fn send_token(cx: &Context<'_>, registration: RegistrationId) -> Result<()> {
    let Some((registration, token)) = cx.db.write(|tx| registrations::issue_token(tx, registration))? else {
        return Ok(());
    };
    let templates = config::load::<Mail>()?;
    let (template, page) =
        if registration.person.is_some() { (&templates.forgot, "forgot") } else { (&templates.register, "register") };
    send(&registration.email, template, &[("link", &format!("{}/{page}/{token}", cx.settings.ui_url))]).await
}

pub async fn send_notice(cx: &Context<'_>, id: NoticeId) -> Result<()> {
    let Some(Addressed { email: to, content }) = notices::load(&cx.db, id)? else { return Ok(()) };
    let Notice { title, collection, event } = content;
    let templates = config::load::<Mail>()?;
    let workspace = format!("{}/mydspace", cx.settings.ui_url);
    let (template, link, reason) = match event {
        Event::Task => (&templates.task, workspace + "?configuration=workflow", String::new()),
        Event::Rejected { reason } => (&templates.rejected, workspace, reason),
        Event::Archived { link } => (&templates.archived, link, String::new()),
    };
    send(&to, template, &[("title", &title), ("collection", &collection), ("link", &link), ("reason", &reason)]).await
}

async fn send(to: &str, template: &MailTemplate, values: &[(&str, &str)]) -> Result<()> {
    let (subject, text) = template.filled(&[values, &[("site", &settings::variable::<String>("site_name")?)]].concat());
    let message =
        json!({"from": settings::variable::<String>("mail_from")?, "to": [to], "subject": subject, "text": text});
    let mut request =
        http::Request::post(settings::variable::<String>("mail_api_url")?).header(CONTENT_TYPE, "application/json");
    if let Some(token) = variables::optional("mail_api_token")? {
        request = request.header(AUTHORIZATION, format!("Bearer {token}"));
    }
    let reply = outbound::send(request, message.to_string().into()).await;
    let status = reply.context("calling `mail_api_url`, whose host must be `mail_allowed_host`")?.status();
    if !status.is_success() {
        return Err(anyhow!("the mail API answered {status}").into());
    }
    Ok(())
}
