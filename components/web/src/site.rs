//! The site's name, and the addresses that its pages use.

use api::settings;
use model::{Kind, Result};
use platform::variables;

pub struct Site {
    pub name: String,
    /// What the paths of pages start with. It is empty unless `public_url` has a path.
    pub root: String,
    /// The base of a page's lasting address: that of the web UI, where there is one.
    pub base: String,
    pub server_url: String,
    /// `server_url` as a page refers to it. Without `public_url` it is a path, which is right behind any proxy.
    pub server: String,
    pub ui_url: Option<String>,
    pub has_logo: bool,
}

pub fn path_of(kind: Kind, uuid: &str) -> String {
    format!("/{}/{uuid}", api::last_segment(kind.endpoint()))
}

pub fn origin(url: &str) -> &str {
    url.match_indices('/').nth(2).map_or(url, |(end, _)| &url[..end])
}

impl Site {
    pub fn at(server_url: &str) -> Result<Self> {
        let own = server_url.strip_suffix("/server").unwrap_or(server_url);
        let ui_url = settings::url("ui_url")?;
        Ok(Self {
            name: settings::variable("site_name")?,
            root: own[origin(own).len()..].into(),
            base: ui_url.clone().unwrap_or(own.into()),
            server_url: server_url.into(),
            server: settings::url("public_url")?.map_or("/server", |_| server_url).into(),
            ui_url,
            has_logo: variables::optional("site_logo")?.is_some(),
        })
    }

    pub fn href(&self, object: &store::Object) -> String {
        format!("{}{}", self.root, path_of(object.kind, &object.uuid))
    }

    pub fn url(&self, kind: Kind, uuid: &str) -> String {
        format!("{}{}", self.base, path_of(kind, uuid))
    }

    pub fn content_href(&self, file: &store::Object) -> String {
        format!("{}/api/core/bitstreams/{}/content", self.server, file.uuid)
    }

    pub fn handle_url(&self, handle: &str) -> Result<String> {
        Ok(format!("{}/{handle}", settings::url("handle_url")?.unwrap_or_else(|| format!("{}/handle", self.base))))
    }
}
