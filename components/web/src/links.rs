//! Links, and the queries of links that vary the page at hand.

use api::{Context, Reply};
use http::{StatusCode, header};
use model::{Error, Result, paging::PageRequest};
use store::{Audience, Object};

use crate::{describe::work, site::Site, text};

pub struct Link {
    pub text: String,
    /// Empty for text that leads nowhere.
    pub href: String,
    pub note: String,
}

impl Link {
    pub fn new(text: impl Into<String>, href: impl Into<String>) -> Self {
        Self { text: text.into(), href: href.into(), note: String::new() }
    }

    pub fn to(site: &Site, object: &Object) -> Result<Self> {
        Ok(Self::new(text::cut(&work::title(&object.metadata(Audience::Public)?), 200), site.href(object)))
    }

    pub fn noting(self, note: impl Into<String>) -> Self {
        Self { note: note.into(), ..self }
    }
}

/// With its `?`, unless no parameter has a value.
pub fn query<'a>(pairs: impl IntoIterator<Item = (&'a str, &'a str)>) -> String {
    let pairs = pairs.into_iter().filter(|(_, value)| !value.is_empty());
    let text = form_urlencoded::Serializer::new(String::new()).extend_pairs(pairs).finish();
    if text.is_empty() { text } else { format!("?{text}") }
}

/// The request's parameters, but for those that `drops` picks. A token never goes into a link.
pub fn kept<'a>(cx: &'a Context, drops: impl Fn(&str, &str) -> bool) -> Vec<(&'a str, &'a str)> {
    let pairs = cx.query().iter().map(|(name, value)| (name.as_str(), value.as_str()));
    pairs.filter(|(name, value)| *name != "authentication-token" && !drops(name, value)).collect()
}

/// The page at hand, with other parameters.
pub fn varied(cx: &Context, site: &Site, drops: impl Fn(&str, &str) -> bool, more: &[(&str, &str)]) -> String {
    format!("{}{}{}", site.root, cx.path(), query(kept(cx, drops).into_iter().chain(more.iter().copied())))
}

pub fn redirect(status: StatusCode, location: String) -> Result<Reply> {
    Reply::empty(status).with_header(header::LOCATION, location)
}

/// The page of a list that a parameter asks for. As in DSpace's UI, the first is 1.
pub struct Paging {
    parameter: &'static str,
    pub request: PageRequest,
}

pub struct Pager {
    pub position: String,
    pub previous: Option<String>,
    pub next: Option<String>,
}

impl Paging {
    pub fn asked(cx: &Context, parameter: &'static str, size: u64) -> Result<Self> {
        let number = match cx.parameter(parameter).map(str::parse::<u32>) {
            None => 0,
            Some(Ok(number @ 1..)) => number - 1,
            Some(_) => {
                return Err(Error::bad_request(format!("The parameter {parameter} must be a whole number, 1 or more")));
            }
        };
        Ok(Self { parameter, request: PageRequest { number: number.into(), size, sort: None } })
    }

    pub fn is_first(&self) -> bool {
        self.request.number == 0
    }

    /// `None` for a list that fits one page. A page past the end is not found, so a crawler stops.
    pub fn pager(&self, cx: &Context, site: &Site, total: u64) -> Result<Option<Pager>> {
        let page = self.request.number + 1;
        let pages = total.div_ceil(self.request.size).max(1);
        if page > pages {
            return Err(Error::not_found("page", page));
        }
        let to = |page: u64| {
            let number = if page == 1 { String::new() } else { page.to_string() };
            (1..=pages)
                .contains(&page)
                .then(|| varied(cx, site, |name, _| name == self.parameter, &[(self.parameter, &number)]))
        };
        let position = format!("Page {} of {}", text::number(page), text::number(pages));
        Ok((pages > 1).then(|| Pager { position, previous: to(page - 1), next: to(page + 1) }))
    }
}
