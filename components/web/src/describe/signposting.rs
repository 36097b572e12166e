//! FAIR Signposting: typed links in the `Link` header, and all of them in link sets (RFC 9264).

use api::{Context, Reply};
use formats::json::pruned;
use http::StatusCode;
use model::{
    Result,
    paging::{Page, PageRequest},
};
use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};
use serde_json::{Value, json};

use super::{Form, MAX_FILES, work::Work};
use crate::{
    item::{self, files::File},
    site::Site,
};

const AS_TEXT: &str = "application/linkset";
const AS_JSON: &str = "application/linkset+json";
/// Proxies take about 4 kB of headers. Past this, files and authors are in the link sets alone.
const MAX_HEADER_BYTES: usize = 2500;
const NOT_IN_URLS: &AsciiSet = &CONTROLS.add(b' ').add(b'"').add(b'<').add(b'>').add(b'\\');

struct TypedLink {
    anchor: String,
    relation: &'static str,
    target: String,
    media_type: String,
}

fn typed(anchor: &str, relation: &'static str, target: &str, media_type: &str) -> TypedLink {
    let [anchor, target] = [anchor, target].map(|url| utf8_percent_encode(url, NOT_IN_URLS).to_string());
    TypedLink { anchor, relation, target, media_type: media_type.replace(['"', '\\'], "") }
}

impl TypedLink {
    fn written(&self, with_anchor: bool) -> String {
        let parameters = [
            ("rel", self.relation),
            ("type", &self.media_type),
            ("anchor", if with_anchor { &self.anchor } else { "" }),
        ];
        let given = parameters.iter().filter(|(_, value)| !value.is_empty());
        format!("<{}>{}", self.target, given.map(|(name, value)| format!("; {name}=\"{value}\"")).collect::<String>())
    }
}

fn in_header<'a>(links: impl IntoIterator<Item = &'a TypedLink>) -> String {
    links.into_iter().map(|link| link.written(false)).collect::<Vec<_>>().join(", ")
}

fn linksets(site: &Site, item: &str) -> [TypedLink; 2] {
    let url = format!("{}/signposting/linksets/{item}", site.server_url);
    [typed("", "linkset", &url, AS_TEXT), typed("", "linkset", &format!("{url}/json"), AS_JSON)]
}

fn of_landing_page(site: &Site, work: &Work, files: &[File]) -> Vec<TypedLink> {
    let link = |relation, target: &str, media_type: &str| typed(&work.url, relation, target, media_type);
    let mut links = vec![
        link("cite-as", &work.identifier, ""),
        link("type", &format!("https://schema.org/{}", work.genre.schema), ""),
        link("type", "https://schema.org/AboutPage", ""),
    ];
    links.extend(Form::all().map(|form| link("describedby", &form.url(&site.server_url, work), form.media_type)));
    if (1..500).contains(&work.licence.len()) {
        links.push(link("license", &work.licence, ""));
    }
    links.extend(work.authors.iter().filter_map(|author| Some(link("author", author.orcid.as_ref()?, ""))));
    links.extend(files.iter().filter(|file| file.is_open).map(|file| link("item", &file.url, &file.media_type)));
    links
}

/// The `Link` header of an item's page. Each relation has all its links in it, or none.
pub fn header(site: &Site, work: &Work, files: &Page<File>) -> String {
    let has_every_file = files.total == files.entries.len() as u64;
    let mut links = of_landing_page(site, work, if has_every_file { &files.entries } else { &[] });
    links.extend(linksets(site, &work.uuid));
    for relation in ["author", "item"] {
        if in_header(&links).len() > MAX_HEADER_BYTES {
            links.retain(|link| link.relation != relation);
        }
    }
    in_header(&links)
}

/// The `Link` header of a description, which leads back to the item's page.
pub fn describes(work: &Work) -> String {
    typed("", "describes", &work.url, "text/html").written(false)
}

/// The `Link` header of a file of the item with this UUID.
pub fn of_file(site: &Site, item: &str) -> String {
    in_header(
        [&typed("", "collection", &site.url(model::Kind::Item, item), "text/html")]
            .into_iter()
            .chain(&linksets(site, item)),
    )
}

fn all(cx: &Context) -> Result<Vec<TypedLink>> {
    let item = item::load_open(cx)?;
    let site = Site::at(&cx.server_url)?;
    let (work, _) = Work::of(cx, &item)?;
    let files = item::files::page(cx, &site, &item, &PageRequest::first(MAX_FILES))?.entries;
    let mut links = of_landing_page(&site, &work, &files);
    for file in files.iter().filter(|file| file.is_open) {
        links.push(typed(&file.url, "collection", &work.url, "text/html"));
    }
    for form in Form::all() {
        links.push(typed(&form.url(&site.server_url, &work), "describes", &work.url, "text/html"));
    }
    Ok(links)
}

pub fn as_text(cx: &Context) -> Result<Reply> {
    let lines: Vec<_> = all(cx)?.iter().map(|link| link.written(true)).collect();
    Ok(Reply::document(StatusCode::OK, AS_TEXT, lines.join(",\n")))
}

pub fn as_json(cx: &Context) -> Result<Reply> {
    let context = |links: &[TypedLink]| {
        let mut context = json!({"anchor": links[0].anchor});
        for related in links.chunk_by(|one, other| one.relation == other.relation) {
            context[related[0].relation] =
                related.iter().map(|link| pruned(json!({"href": link.target, "type": link.media_type}))).collect();
        }
        context
    };
    let contexts: Value = all(cx)?.chunk_by(|one, other| one.anchor == other.anchor).map(context).collect();
    Ok(Reply::document(StatusCode::OK, AS_JSON, json!({"linkset": contexts}).to_string()))
}
