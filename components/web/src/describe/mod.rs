//! An item as reference managers, search engines and harvesters read it.

pub mod json_ld;
pub mod references;
pub mod scholar;
pub mod signposting;
pub mod work;

use api::{Context, Reply};
use formats::{bibtex, csl, ris, schema_org};
use http::{StatusCode, header};
use model::{Error, Result, paging::PageRequest, transfer};

use self::work::Work;
use crate::{item, site::Site};

/// How many of an item's files a description for programs names.
const MAX_FILES: u64 = 1000;

/// A format in which an item's description can be downloaded.
pub struct Form {
    pub label: &'static str,
    file: &'static str,
    media_type: &'static str,
}

pub const CITATIONS: [Form; 3] = [
    Form { label: "BibTeX", file: "citation.bib", media_type: "application/x-bibtex" },
    Form { label: "RIS", file: "citation.ris", media_type: "application/x-research-info-systems" },
    Form { label: "CSL-JSON", file: "citation.json", media_type: "application/vnd.citationstyles.csl+json" },
];
const JSON_LD: Form = Form { label: "JSON-LD", file: "description.jsonld", media_type: "application/ld+json" };

impl Form {
    fn all() -> impl Iterator<Item = Self> {
        CITATIONS.into_iter().chain([JSON_LD])
    }

    pub fn url(&self, server: &str, work: &Work) -> String {
        format!("{server}/web/items/{}/{}", work.uuid, self.file)
    }
}

pub fn download(cx: &Context) -> Result<Reply> {
    let item = item::load_open(cx)?;
    let site = Site::at(&cx.server_url)?;
    let file = cx.path_parameter("file");
    let form = Form::all().find(|form| form.file == file).ok_or_else(|| Error::not_found("description named", file))?;
    let (work, _) = Work::of(cx, &item)?;
    let text = match form.label {
        "BibTeX" => bibtex::entry(&work),
        "RIS" => ris::record(&work),
        "CSL-JSON" => format!("{:#}\n", csl::list(&work)),
        _ => {
            let files = item::files::page(cx, &site, &item, &PageRequest::first(MAX_FILES))?;
            schema_org::whole(&site.name, &work, &work::described(&files.entries)).to_string()
        }
    };
    let name = format!("{}.{}", bibtex::key(&work), file.rsplit('.').next().unwrap_or_default());
    Reply::document(StatusCode::OK, form.media_type, text)
        .with_header(header::CONTENT_TYPE, format!("{};charset=UTF-8", form.media_type))?
        .with_header(header::CONTENT_DISPOSITION, transfer::content_disposition(&name, false))?
        .with_header(header::LINK, signposting::describes(&work))
}
