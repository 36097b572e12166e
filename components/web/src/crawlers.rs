//! robots.txt and sitemaps. They are made for each request, so what becomes restricted is gone from them at once.

use api::{Context, Reply};
use askama::Template;
use http::StatusCode;
use model::{Error, Result, config::search::Search};
use store::{
    search::{Criteria, Hits},
    settings::config,
};

use crate::{page, site::Site};

const XML: &str = "application/xml;charset=UTF-8";
/// Each has endless variants, or costs much, and leads to nothing that the sitemaps lack.
const NOT_FOR_CRAWLERS: [&str; 5] = [
    "/search",
    "/browse/*?*startsWith",
    "/server/api/discover/",
    "/server/api/core/items/*/zip",
    "/server/opensearch/search?*query",
];

#[derive(Template)]
#[template(path = "sitemap_index.xml")]
struct Index {
    base: String,
    numbers: Vec<i64>,
}

#[derive(Template)]
#[template(path = "sitemap.xml")]
struct Sitemap {
    /// Each URL, and when it last changed.
    pages: Vec<(String, String)>,
}

pub fn robots(cx: &Context) -> Result<Reply> {
    let Site { root, base, .. } = Site::at(&cx.server_url)?;
    let rules: String = NOT_FOR_CRAWLERS.iter().map(|path| format!("Disallow: {root}{path}\n")).collect();
    let text = format!("User-agent: *\n{rules}\nSitemap: {base}/sitemap_index.xml\n");
    Ok(Reply::document(StatusCode::OK, "text/plain;charset=UTF-8", text))
}

pub fn sitemap(cx: &Context) -> Result<Reply> {
    let site = Site::at(&cx.server_url)?;
    let search = config::load::<Search>()?;
    let name = cx.path_parameter("name");
    let criteria = Criteria { kinds: Vec::new(), ..Criteria::of_items(&search, None) };
    let hits = Hits::of(&cx.db, &cx.actor, &criteria)?;
    if name == "_index.xml" {
        // The first has the home page, so there always is one.
        let numbers = [0].into_iter().chain(hits.sitemaps()?.into_iter().filter(|number| *number > 0)).collect();
        return page::render(XML, &Index { base: site.base, numbers });
    }
    let missing = || Error::not_found("sitemap", name);
    let number: u32 = name.strip_suffix(".xml").and_then(|number| number.parse().ok()).ok_or_else(missing)?;
    let home = (number == 0).then(|| (format!("{}/", site.base), String::new()));
    let objects =
        hits.sitemap(number)?.into_iter().map(|entry| (site.url(entry.kind, &entry.uuid), entry.last_modified));
    let pages: Vec<_> = home.into_iter().chain(objects).collect();
    if pages.is_empty() { Err(missing()) } else { page::render(XML, &Sitemap { pages }) }
}
