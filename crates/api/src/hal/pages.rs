//! Pages of resources, with their links.

use model::paging::{Page, PageRequest};
use serde_json::json;

use super::Resource;
use crate::{Context, route};

/// Parameters that do not say which list is meant. The UI's cache needs links without them.
const LEFT_OUT_OF_LINKS: [&str; 6] =
    ["embed", "embed.size", "projection", "embedLevelDepth", "authentication-token", "_csrf"];

impl Context<'_> {
    /// The request's `name=value` pairs as it spelled them, for use in a link. Those named in `without` are left out,
    /// as are embeds and tokens.
    pub fn own_parameters(&self, without: &[&str]) -> Vec<&str> {
        let is_kept = |name: &str| !name.is_empty() && !LEFT_OUT_OF_LINKS.contains(&name) && !without.contains(&name);
        self.head
            .uri
            .query()
            .unwrap_or_default()
            .split('&')
            .filter(|pair| pair.split('=').next().is_some_and(is_kept))
            .collect()
    }

    /// The self link of a reply to a search.
    pub fn own_url(&self) -> String {
        format!("{}{}?{}", self.server_url, self.path(), self.own_parameters(&[]).join("&"))
            .trim_end_matches('?')
            .into()
    }
}

/// The page that the request asked for. Its entries stand under the key `name`, if there is one.
pub(super) fn requested(cx: &Context, name: Option<&'static str>, page: &PageRequest, found: &Page<String>) -> String {
    let href = cx.own_url();
    let mut stem = format!("{}{}?", cx.server_url, cx.path());
    for pair in cx.own_parameters(&["page", "size"]) {
        stem.extend([pair, "&"]);
    }
    let mut resource = page_resource(href, &stem, name, page, found);
    if route::searches(cx.routes, cx.path()).next().is_some() {
        resource = resource.link("search", &format!("{}{}/search", cx.server_url, cx.path()));
    }
    resource.into_json()
}

/// The first page of the link at `href`, to embed.
pub(super) fn embedded(href: &str, name: &'static str, page: &PageRequest, found: &Page<String>) -> String {
    page_resource(href.to_owned(), &format!("{href}?"), Some(name), page, found).into_json()
}

/// `stem` is the URL of the list up to where `page` and `size` are appended.
fn page_resource(
    href: String,
    stem: &str,
    name: Option<&'static str>,
    page: &PageRequest,
    found: &Page<String>,
) -> Resource {
    let number = page.number;
    let size = page.size;
    let pages = found.total.div_ceil(page.size);
    let position = json!({"number": number, "size": size, "totalElements": found.total, "totalPages": pages});
    let mut resource = Resource::at(href).field("page", position);
    if let Some(name) = name {
        resource.embed(name, &format!("[{}]", found.entries.join(",")));
    }
    if pages > 1 || number > 0 {
        let href = |number: u64| format!("{stem}page={number}&size={size}");
        resource = resource.link("first", &href(0));
        if number > 0 {
            resource = resource.link("prev", &href(number - 1));
        }
        if number + 1 < pages {
            resource = resource.link("next", &href(number + 1));
        }
        resource = resource.link("last", &href(pages.saturating_sub(1)));
    }
    resource
}
