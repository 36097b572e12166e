//! The settings that every component reads.

use std::{cell::RefCell, net::IpAddr, rc::Rc};

use http::request::Parts;
use model::{Error, Result};
use platform::variables::{self, list};
use store::{
    access::features::Setting,
    objects::handles::HandleSettings,
    settings::{config::Readable, replicas},
};

use crate::{
    BASE_PATH, Context,
    clients::{AddressHeader, Proxies},
    rate_limits::Limits,
};

/// Where DSpace's UI runs unless it is told otherwise.
const DEFAULT_UI_URL: &str = "http://localhost:4000";

thread_local! {
    static LOADED: RefCell<Option<Rc<Settings>>> = const { RefCell::new(None) };
}

/// The variables that every request needs. An instance reads them once.
pub struct Settings {
    /// Ends in `/server`.
    pub(crate) public_url: Option<String>,
    /// Where the web UI runs, without a slash at the end.
    pub ui_url: String,
    /// `ui_url` or else `public_url`, if the site has set either. The pages of items are there.
    pub pages_url: Option<String>,
    /// The origins from which browsers may call the API. The UI's is one of them.
    pub(crate) cors_origins: Vec<String>,
    pub(crate) proxies: Proxies,
    address_header: AddressHeader,
    /// How long a shared cache may keep a reply that anyone may read.
    pub(crate) public_cache_seconds: u32,
    /// The most that the host sends in one reply, if it has a limit.
    pub(crate) max_reply_bytes: Option<u64>,
    pub(crate) rate_limits: Limits,
    pub(crate) hidden_metadata: Vec<String>,
    pub(crate) count_items: bool,
}

impl Settings {
    pub(crate) fn shared() -> Result<Rc<Self>> {
        if let Some(settings) = LOADED.with_borrow(Clone::clone) {
            return Ok(settings);
        }
        let settings = Rc::new(Self::load().map_err(Error::misconfigured)?);
        replicas::note("`hidden_metadata`", &settings.hidden_metadata.join(","));
        LOADED.set(Some(settings.clone()));
        Ok(settings)
    }

    /// The address that a request comes from.
    pub(crate) fn client(&self, head: &Parts) -> Option<IpAddr> {
        self.address_header.client(head, &self.proxies).or_else(|| self.proxies.client(head))
    }

    pub(crate) fn load() -> anyhow::Result<Self> {
        let public_url =
            read_url("public_url")?.map(|url| url.strip_suffix(BASE_PATH).map_or(url.clone(), str::to_owned));
        let pages_url = read_url("ui_url")?.or(public_url.clone());
        let ui_url = pages_url.clone().unwrap_or_else(|| DEFAULT_UI_URL.into());
        let mut cors_origins = list("cors_origins")?;
        cors_origins.push(ui_url.clone());
        let public_cache_seconds = variables::required("public_cache_seconds")?;
        // Otherwise links are made from the request's headers, and one client could choose them for all.
        anyhow::ensure!(public_cache_seconds == 0 || public_url.is_some(), "`public_cache_seconds` needs `public_url`");
        Ok(Self {
            public_url: public_url.map(|url| url + BASE_PATH),
            ui_url,
            pages_url,
            cors_origins: cors_origins.iter().map(|url| url.split('/').take(3).collect::<Vec<_>>().join("/")).collect(),
            proxies: Proxies::from_variable()?,
            address_header: AddressHeader::from_variable()?,
            public_cache_seconds,
            max_reply_bytes: Some(variables::required("max_reply_bytes")?).filter(|cap| *cap > 0),
            rate_limits: Limits::from_variables()?,
            hidden_metadata: list("hidden_metadata")?,
            count_items: variables::required("count_items")?,
        })
    }
}

/// Reads a variable that is an HTTP or HTTPS URL if it is set. A slash at its end is removed.
pub fn url(name: &'static str) -> Result<Option<String>> {
    read_url(name).map_err(Error::misconfigured)
}

fn read_url(name: &'static str) -> anyhow::Result<Option<String>> {
    let Some(text) = variables::optional(name)? else { return Ok(None) };
    let is_web = text.parse::<http::Uri>().is_ok_and(|uri| matches!(uri.scheme_str(), Some("http" | "https")));
    anyhow::ensure!(is_web, "the variable `{name}` must be a URL that starts with http:// or https://");
    Ok(Some(text.trim_end_matches('/').to_owned()))
}

/// Reads a variable that only some components have. A value that is not a `T` is 503.
pub fn variable<T: std::str::FromStr<Err: std::fmt::Display>>(name: &'static str) -> Result<T> {
    variables::required(name).map_err(Error::misconfigured)
}

/// Which of the features that need mail are on.
pub fn mail_features() -> Result<Vec<Setting>> {
    if url("mail_api_url")?.is_none() {
        return Ok(Vec::new());
    }
    let mut features = Vec::new();
    if variable::<bool>("self_registration")? {
        features.push(Setting::Registration);
    }
    features.push(Setting::PasswordReset);
    Ok(features)
}

/// What precedes a handle to make its URL.
pub fn handle_url(cx: &Context) -> Result<String> {
    // A site that names no address has its own pages where the request came in. It may have no UI.
    let pages = cx.settings.pages_url.as_deref().unwrap_or(cx.server_url.trim_end_matches(BASE_PATH));
    Ok(url("handle_url")?.unwrap_or_else(|| format!("{pages}/handle")) + "/")
}

/// What is needed to give an object a new handle.
pub fn handles(cx: &Context) -> Result<HandleSettings> {
    let prefix: String = variable("handle_prefix")?;
    replicas::note("`handle_prefix`", &prefix);
    Ok(HandleSettings { prefix, url: handle_url(cx)? })
}

/// A file of `config/`, for the endpoints that show it to anyone who is logged in.
pub fn config_for_login<T: Readable>(cx: &Context) -> Result<Rc<T>> {
    cx.actor.require_login()?;
    store::settings::config::load()
}
