//! Outbound HTTP, to a component's `allowed_outbound_hosts` alone.

use std::sync::Arc;

use anyhow::Context;
use http::{Request, Response, Uri};
use http_body_util::BodyExt;
use wasmtime_wasi_http::{Error, RequestOptions, WasiBody, WasiHttpHooks, default_send_request};

use super::Grants;

pub struct AllowedHost {
    is_secure: bool,
    /// With no host and port, any.
    address: Option<(String, u16)>,
}

impl AllowedHost {
    /// Spin also takes other wildcards. Carrel's manifest needs none of those.
    pub fn parse(text: &str) -> anyhow::Result<Self> {
        if let "http://*:*" | "https://*:*" = text {
            return Ok(Self { is_secure: text.starts_with("https"), address: None });
        }
        let uri = text.parse::<Uri>().ok().filter(|uri| uri.path() == "/" && !text.contains('*'));
        let allowed = uri.as_ref().and_then(Self::of);
        allowed.with_context(|| format!("the allowed host `{text}` must look like https://host or http://host:port"))
    }

    fn of(uri: &Uri) -> Option<Self> {
        let (is_secure, usual_port) = match uri.scheme_str()? {
            "https" => (true, 443),
            "http" => (false, 80),
            _ => return None,
        };
        Some(Self {
            is_secure,
            address: Some((uri.host()?.to_ascii_lowercase(), uri.port_u16().unwrap_or(usual_port))),
        })
    }

    fn covers(&self, other: &Self) -> bool {
        self.is_secure == other.is_secure && (self.address.is_none() || self.address == other.address)
    }
}

pub struct Outbound(pub Arc<Grants>);

type Later<T> = Box<dyn Future<Output = Result<T, Error>> + Send>;

impl WasiHttpHooks for Outbound {
    fn send_request(
        &mut self,
        request: Request<WasiBody>,
        options: Option<RequestOptions>,
        _: Later<()>,
    ) -> Later<(Response<WasiBody>, Later<()>)> {
        let is_allowed =
            AllowedHost::of(request.uri()).is_some_and(|host| self.0.hosts.iter().any(|allowed| allowed.covers(&host)));
        Box::new(async move {
            if !is_allowed {
                return Err(Error::HttpRequestDenied);
            }
            let (response, transfer) = default_send_request(request, options).await?;
            Ok((response.map(BodyExt::boxed_unsync), Box::new(transfer) as Later<()>))
        })
    }
}
