//! Sends mail through an HTTP API: a POST of `from`, `to`, `subject` and `text` as JSON, with a bearer token.

use anyhow::{Context as _, anyhow};
use api::{Context, settings};
use http::header::{AUTHORIZATION, CONTENT_TYPE};
use model::{
    Result,
    config::mail::{Letter, Mail},
};
use platform::{outbound, variables};
use serde_json::json;
use store::{
    accounts::registrations,
    settings::config,
    submission::notices::{self, Event, Notice},
};

/// Sends the link for a registration, unless there is no account to make or to open.
pub async fn send_token(cx: &Context<'_>, registration: i64) -> Result<()> {
    let Some((registration, token)) = cx.db.write(|tx| registrations::issue_token(tx, registration))? else {
        return Ok(());
    };
    let letters = config::load::<Mail>()?;
    let (letter, page) =
        if registration.person.is_some() { (&letters.forgot, "forgot") } else { (&letters.register, "register") };
    send(&registration.email, letter, &[("link", &format!("{}/{page}/{token}", cx.settings.ui_url))]).await
}

pub async fn send_notice(cx: &Context<'_>, id: i64) -> Result<()> {
    let Some((to, Notice { title, collection, event })) = notices::load(&cx.db, id)? else { return Ok(()) };
    let (letters, workspace) = (config::load::<Mail>()?, format!("{}/mydspace", cx.settings.ui_url));
    let (letter, link, reason) = match event {
        Event::Task => (&letters.task, workspace + "?configuration=workflow", String::new()),
        Event::Rejected { reason } => (&letters.rejected, workspace, reason),
        Event::Archived { link } => (&letters.archived, link, String::new()),
    };
    send(&to, letter, &[("title", &title), ("collection", &collection), ("link", &link), ("reason", &reason)]).await
}

async fn send(to: &str, letter: &Letter, values: &[(&str, &str)]) -> Result<()> {
    let (subject, text) = letter.filled(&[values, &[("site", &settings::variable::<String>("site_name")?)]].concat());
    let message =
        json!({"from": settings::variable::<String>("mail_from")?, "to": [to], "subject": subject, "text": text});
    let mut request =
        http::Request::post(settings::variable::<String>("mail_api_url")?).header(CONTENT_TYPE, "application/json");
    if let Some(token) = variables::optional("mail_api_token")? {
        request = request.header(AUTHORIZATION, format!("Bearer {token}"));
    }
    let reply = outbound::send(request, message.to_string().into()).await;
    match reply.context("calling `mail_api_url`, whose host must be `mail_allowed_host`")?.status() {
        status if status.is_success() => Ok(()),
        status => Err(anyhow!("the mail API answered {status}").into()),
    }
}
