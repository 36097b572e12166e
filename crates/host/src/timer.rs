//! Calls the components that run jobs, as `carrel worker` does beside Spin.

use std::{net::SocketAddr, sync::Arc, time::Duration};

use anyhow::{Result, anyhow};
use http::StatusCode;
use http_body_util::BodyExt;

use crate::{Application, Jobs, log, manifest::Variables, server::Server};

/// Sends a request to each of an application's job paths, over and over.
#[derive(Clone)]
pub struct Timer {
    api_path: &'static str,
    jobs: Jobs,
    interval: Duration,
    secret: String,
}

impl Timer {
    /// A timer with this interval, or none if the interval is 0.
    ///
    /// If the variable for the jobs' secret is empty, this gives it a random value.
    pub fn new(application: &Application, seconds: u32, variables: &mut Variables) -> Result<Option<Self>> {
        if seconds == 0 {
            return Ok(None);
        }
        let secret = variables.entry(application.jobs.secret_variable.into()).or_default();
        if secret.is_empty() {
            let mut bytes = [0; 32];
            getrandom::fill(&mut bytes).map_err(|error| anyhow!("no random source: {error}"))?;
            *secret = hex::encode(bytes);
        }
        Ok(Some(Self {
            api_path: application.api_path,
            jobs: application.jobs,
            interval: Duration::from_secs(seconds.into()),
            secret: secret.clone(),
        }))
    }

    /// Starts a task for each job path that this server has a component for.
    pub fn start(self, server: &Arc<Server>, address: SocketAddr) {
        for path in self.jobs.paths {
            if server.serves(&self.full_path(path)) {
                tokio::spawn(self.clone().keep_calling(server.clone(), address, path));
            }
        }
    }

    fn full_path(&self, path: &str) -> String {
        format!("{}/{path}", self.api_path)
    }

    async fn keep_calling(self, server: Arc<Server>, address: SocketAddr, path: &str) {
        loop {
            match self.call(&server, address, path).await {
                // There is more to do at once.
                Ok(StatusCode::ACCEPTED) => continue,
                Ok(StatusCode::OK) => {}
                Ok(status) => log::error!("{path} did not succeed: {status}"),
                Err(error) => log::error!("{path} did not succeed: {error:#}"),
            }
            tokio::time::sleep(self.interval).await;
        }
    }

    async fn call(&self, server: &Server, address: SocketAddr, path: &str) -> Result<StatusCode> {
        let request = http::Request::post(self.full_path(path)).header(self.jobs.secret_header, &self.secret);
        let (head, body) = server.call_itself(request, address).await?.into_parts();
        body.collect().await?;
        Ok(head.status)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Compilation, Source, testing::variables};

    const APPLICATION: Application = Application {
        source: Source::Missing { message: "" },
        compilation: Compilation::Quick,
        api_path: "/api",
        health_path: "/health",
        database_variable: "database",
        jobs: Jobs { paths: &["run"], secret_variable: "password", secret_header: "x-password" },
    };

    #[test]
    fn a_secret_that_is_given_is_kept() {
        let mut given = variables(&[("password", "given")]);
        let timer = Timer::new(&APPLICATION, 2, &mut given).unwrap().unwrap();
        assert_eq!(timer.secret, "given");
        assert_eq!(given["password"], "given");
    }

    #[test]
    fn an_empty_secret_becomes_a_random_one_that_the_components_share() {
        let mut first = variables(&[("password", "")]);
        let mut second = first.clone();
        let timer = Timer::new(&APPLICATION, 2, &mut first).unwrap().unwrap();
        Timer::new(&APPLICATION, 2, &mut second).unwrap();
        assert_eq!(timer.secret.len(), 64);
        assert_eq!(timer.secret, first["password"]);
        assert_ne!(first, second);
    }

    #[test]
    fn an_interval_of_0_makes_no_timer_and_no_secret() {
        let mut empty = variables(&[("password", "")]);
        assert!(Timer::new(&APPLICATION, 0, &mut empty).unwrap().is_none());
        assert_eq!(empty["password"], "");
    }
}
