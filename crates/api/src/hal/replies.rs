//! The replies that handlers make from records: one record, a page of them, or what is behind a link.

use std::borrow::Cow;

use http::{StatusCode, header};
use model::{
    Error, Result,
    paging::{Page, PageRequest},
};

use super::{Embeds, Follow, Linked, Rendered, Represent, Resource, Wanted, build, pages, render};
use crate::{Context, Reply, route};

impl Context<'_> {
    /// Answers with one record, and what the request asks to embed in it.
    pub fn one<T: Represent>(&self, record: T) -> Result<Reply> {
        let revision = record.revision();
        single_reply(build(self, &[record], &self.embeds)?, revision, StatusCode::OK)
    }

    /// Answers 201 with a new record, and its self link as the `Location`.
    pub fn created<T: Represent>(&self, record: T) -> Result<Reply> {
        let revision = record.revision();
        single_reply(build(self, &[record], &self.embeds)?, revision, StatusCode::CREATED)
    }

    /// The requested page of a list or a search, under the key `name`.
    pub fn list<T: Represent>(
        &self,
        name: &'static str,
        fetch: impl FnOnce(&PageRequest) -> Result<Page<T>>,
    ) -> Result<Reply> {
        let page = self.page()?;
        self.list_of(name, &page, fetch(&page)?)
    }

    /// As [`list`](Self::list), for a page that has been fetched already.
    pub fn list_of<T: Represent>(&self, name: &'static str, page: &PageRequest, found: Page<T>) -> Result<Reply> {
        let found = Page { entries: render(self, &found.entries, &self.embeds)?, total: found.total };
        Ok(self.list_reply(name, page, &found))
    }

    fn list_reply(&self, name: &'static str, page: &PageRequest, found: &Page<String>) -> Reply {
        // DSpace leaves `_embedded` out of an empty list, but not out of an empty link.
        let name = if found.entries.is_empty() { None } else { Some(name) };
        Reply::hal(pages::requested(self, name, page, found))
    }

    /// The result of a search that finds one record at most.
    pub fn one_or_none<T: Represent>(&self, record: Option<T>) -> Result<Reply> {
        match record {
            Some(record) => self.one(record),
            None => Ok(Reply::no_content()),
        }
    }

    /// What is behind the link that the request's path ends with.
    pub fn follow<T: Represent>(&self, record: T) -> Result<Reply> {
        let name = crate::last_segment(self.path());
        let link =
            record.links().iter().find(|link| link.name == name).ok_or_else(|| Error::not_found("link", name))?;
        let records = [record];
        self.link_reply(link.name, &|wanted| (link.follow)(self, &records, wanted))
    }

    fn link_reply(&self, name: &'static str, follow: &Follow) -> Result<Reply> {
        let page = self.page()?;
        match follow(&Wanted { page: &page, embeds: &self.embeds })?.pop() {
            Some(Linked::Forbidden) => Err(self.actor.refusal()),
            Some(Linked::Nothing) | None => Ok(Reply::no_content()),
            Some(Linked::One(json)) => Ok(Reply::hal(json)),
            Some(Linked::Many(found)) => self.linked_page(name, &found),
        }
    }

    /// Renders records with what the request asks to embed, for a reply that is built by hand.
    pub fn render<T: Represent>(&self, records: &[T]) -> Result<Vec<Rendered>> {
        let rendered = |resource: Resource| Rendered { href: resource.href().into(), json: resource.into_json() };
        Ok(build(self, records, &self.embeds)?.into_iter().map(rendered).collect())
    }

    /// A page of JSON under the key `name`, with links to the request's other pages.
    pub fn page_json(&self, name: &'static str, page: &PageRequest, found: &Page<String>) -> String {
        pages::requested(self, Some(name), page, found)
    }

    /// A page below a resource that is built by hand. Unlike a list, it has its key even when it is empty.
    pub fn linked_page(&self, name: &'static str, found: &Page<String>) -> Result<Reply> {
        Ok(Reply::hal(self.page_json(name, &self.page()?, found)))
    }

    /// The links to a list's searches.
    pub(crate) fn search_index(&self) -> Reply {
        let mut index = Resource::at(format!("{}{}", self.server_url, self.path()));
        for name in route::searches(self.routes, self.path().trim_end_matches("/search")) {
            index.link_below(name);
        }
        Reply::hal(index.into_json())
    }

    /// What the request asks to embed of the link `name`, for replies that are built by hand.
    pub fn embeds_below(&self, name: &str) -> Option<Cow<'_, Embeds>> {
        self.embeds.below(name)
    }
}

/// The reply that shows one record. A 201 also says where the record is.
fn single_reply(mut resources: Vec<Resource>, revision: i64, status: StatusCode) -> Result<Reply> {
    let resource = resources.pop().ok_or_else(|| anyhow::anyhow!("nothing was rendered"))?;
    let location = (status == StatusCode::CREATED).then(|| resource.href().to_owned());
    let reply = Reply { status, revision: Some(revision), ..Reply::hal(resource.into_json()) };
    match location {
        Some(href) => reply.with_header(header::LOCATION, href),
        None => Ok(reply),
    }
}
