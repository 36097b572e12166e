//! Calls the components that run jobs, as `carrel worker` does beside Spin.

use std::{collections::BTreeMap, net::SocketAddr, sync::Arc, time::Duration};

use anyhow::{Result, anyhow};
use http::StatusCode;
use http_body_util::BodyExt;

use crate::exchange::Server;

/// One for each lane of jobs, below `/server/api`.
pub const JOB_PATHS: [&str; 4] =
    ["system/jobs/run", "system/jobs/harvests/run", "system/jobs/media/run", "system/jobs/fixity/run"];

#[derive(Clone)]
pub struct Timer {
    interval: Duration,
    secret: String,
}

impl Timer {
    /// Gives `jobs_secret` a random value if it has none.
    pub fn new(seconds: u32, variables: &mut BTreeMap<String, String>) -> Result<Option<Self>> {
        if seconds == 0 {
            return Ok(None);
        }
        let secret = variables.entry("jobs_secret".into()).or_default();
        if secret.is_empty() {
            let mut bytes = [0; 32];
            getrandom::fill(&mut bytes).map_err(|error| anyhow!("no random source: {error}"))?;
            *secret = hex::encode(bytes);
        }
        Ok(Some(Self { interval: Duration::from_secs(seconds.into()), secret: secret.clone() }))
    }

    pub async fn run(self, server: Arc<Server>, address: SocketAddr, path: &str) {
        loop {
            match self.call(&server, address, path).await {
                Ok(StatusCode::ACCEPTED) => continue,
                Ok(StatusCode::OK) => {}
                Ok(status) => eprintln!("{path} did not succeed: {status}"),
                Err(error) => eprintln!("{path} did not succeed: {error:#}"),
            }
            tokio::time::sleep(self.interval).await;
        }
    }

    async fn call(&self, server: &Server, address: SocketAddr, path: &str) -> Result<StatusCode> {
        let request = http::Request::post(format!("/server/api/{path}")).header("x-jobs-secret", &self.secret);
        let (head, body) = server.call_itself(request, address).await?.into_parts();
        body.collect().await?;
        Ok(head.status)
    }
}
