//! What every page has around its content, and the headers that it is sent with.

use api::{Context, Reply};
use askama::Template;
use http::{StatusCode, header, request::Parts};
use model::{Kind, Result, config::search::Search};
use platform::log;
use store::{Object, objects::links, operations::alerts, settings::config};

use crate::{
    links::Link,
    site::{self, Site},
    text,
};

const HTML: &str = "text/html;charset=UTF-8";
const MAX_CRUMBS: usize = 5;

pub struct Frame {
    pub site: Site,
    pub title: String,
    pub description: String,
    /// A page with none asks not to be indexed.
    pub canonical: Option<String>,
    pub feed: Option<String>,
    pub alert: Option<String>,
    pub crumbs: Vec<Link>,
    pub browses: Vec<Link>,
}

impl Frame {
    fn bare(site: Site, title: &str) -> Self {
        Self {
            site,
            title: text::cut(title, 200),
            description: String::new(),
            canonical: None,
            feed: None,
            alert: None,
            crumbs: Vec::new(),
            browses: Vec::new(),
        }
    }

    pub fn new(cx: &Context, title: &str) -> Result<Self> {
        let site = Site::at(&cx.server_url)?;
        let alert =
            alerts::load(&cx.db)?.filter(|saved| saved.content.active).map(|saved| text::plain(&saved.content.message));
        Ok(Self { alert, browses: browses(&site)?, ..Self::bare(site, title) })
    }

    /// The frame of an object's page, with breadcrumbs as far up as the public may see.
    pub fn of(cx: &Context, object: &Object, title: &str) -> Result<Self> {
        let mut frame = Self::new(cx, title)?;
        frame.canonical = Some(frame.site.url(object.kind, &object.uuid));
        let mut below = object.clone();
        while frame.crumbs.len() < MAX_CRUMBS {
            let kind = if below.kind == Kind::Item { Kind::Collection } else { Kind::Community };
            let Some(parent) = related(cx, &below, &links::parent(kind))? else { break };
            frame.crumbs.insert(0, Link::to(&frame.site, &parent)?);
            below = parent;
        }
        Ok(frame)
    }
}

pub fn related(cx: &Context, object: &Object, relation: &links::ToOne) -> Result<Option<Object>> {
    let found = links::one_each(&cx.db, &cx.actor, relation, &[object.id])?.remove(&object.id);
    Ok(found.and_then(links::Target::visible).filter(|target| target.readable))
}

fn browses(site: &Site) -> Result<Vec<Link>> {
    let search = config::load::<Search>()?;
    let names = search.browses.iter().filter(|browse| browse.vocabulary.is_none()).map(|browse| browse.name.get_ref());
    Ok(names.map(|name| Link::new(text::label(name), format!("{}/browse/{name}", site.root))).collect())
}

/// Neither HTML nor XML has a way to write most control characters.
pub fn render(media_type: &'static str, template: &impl Template) -> Result<Reply> {
    let is_unwritable = |c: char| (c < ' ' && !"\t\n\r".contains(c)) || matches!(c, '\u{fffe}' | '\u{ffff}');
    Ok(Reply::document(StatusCode::OK, media_type, template.render()?.replace(is_unwritable, " ")))
}

pub fn html(template: &impl Template) -> Result<Reply> {
    render(HTML, template)
}

/// A page that only says something.
#[derive(Template)]
#[template(path = "notice.html")]
pub struct Notice {
    pub frame: Frame,
    pub message: String,
    pub onward: Option<Link>,
}

fn refusal(head: &Parts, site: Site, refused: &Reply, cause: &str) -> Result<Reply> {
    let (status, title, message) = match refused.status {
        StatusCode::UNAUTHORIZED => {
            (StatusCode::FORBIDDEN, "Not open to the public", "Only people who have been given access can see this.")
        }
        StatusCode::FORBIDDEN => (refused.status, "Not open to the public", cause),
        StatusCode::NOT_FOUND => {
            (refused.status, "Not found", "There is nothing at this address. A search may find what you want.")
        }
        status if status.is_server_error() => (status, "Something went wrong", cause),
        status => (status, "That cannot be shown", cause),
    };
    let path = head.uri.path();
    let login = site.ui_url.as_ref().filter(|_| status == StatusCode::FORBIDDEN && !path.starts_with("/server"));
    let onward = login.map(|ui| Link::new("Log in", format!("{ui}/login")));
    let frame = Frame { browses: browses(&site)?, ..Frame::bare(site, title) };
    let mut reply = html(&Notice { frame, message: message.into(), onward })?.with_status(status);
    for name in [header::ALLOW, header::RETRY_AFTER] {
        reply.headers.extend(refused.headers.get(&name).map(|value| (name, value.clone())));
    }
    Ok(reply)
}

/// Turns an error into a page, unless its path is one for programs. Also forbids every reply to load anything but style
/// sheets and images.
pub fn finish(head: &Parts, server_url: &str, mut reply: Reply) -> Reply {
    let site = match Site::at(server_url) {
        Ok(site) => site,
        Err(error) => {
            log::warn!("a reply is sent without the site's frame and security policy: {error}");
            return reply;
        }
    };
    let sources = format!("'self' {}", if site.server == server_url { site::origin(server_url) } else { "" });
    let path = head.uri.path();
    let is_for_people = !path.starts_with("/server/") || path.starts_with("/server/api/reference");
    if let Some(cause) = reply.refusal.take()
        && is_for_people
    {
        match refusal(head, site, &reply, &cause) {
            Ok(page) => reply = page,
            Err(error) => log::warn!("a refusal is sent as JSON, since its page could not be made: {error}"),
        }
    }
    let policy = format!(
        "default-src 'none'; style-src {0}; img-src {0}; form-action 'self'; base-uri 'none'; frame-ancestors 'none'",
        sources.trim_end()
    );
    reply.set_header(header::CONTENT_SECURITY_POLICY, policy);
    reply
}
