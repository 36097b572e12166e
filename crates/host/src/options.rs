//! The flags of `carrel serve`.

use std::{env, path::PathBuf, time::Duration};

use anyhow::{Context, Result};

use crate::limits::{Limits, Profile};

/// How to serve. The comments on the fields are the text of `--help`.
#[derive(clap::Args)]
pub struct Options {
    /// The address and port to serve on [default: 0.0.0.0:$PORT if PORT is set, or else 127.0.0.1:8080]
    #[arg(long, value_name = "ADDR")]
    listen: Option<String>,
    /// Where the database and the embedded file store are kept [default: .spin]
    #[arg(long, value_name = "DIR")]
    pub(crate) state_dir: Option<PathBuf>,
    /// Serve the components of this Spin manifest, and not the built-in ones
    #[arg(long, value_name = "FILE")]
    pub(crate) from: Option<PathBuf>,
    /// A Spin runtime config file
    #[arg(long, value_name = "FILE")]
    pub(crate) runtime_config_file: Option<PathBuf>,
    /// A folder of files that replace those of the built-in config/
    #[arg(long, value_name = "DIR")]
    pub(crate) config_dir: Option<PathBuf>,
    /// How often to look for jobs; 0 leaves them to `carrel worker`
    #[arg(long, value_name = "SECONDS", default_value_t = 2)]
    jobs_interval: u32,
    /// The most memory that one instance of a component may take
    #[arg(long, value_name = "BYTES", default_value_t = 256 << 20)]
    max_instance_memory: usize,
    /// How long a request may take, beside a second for each kilobyte that it moves
    #[arg(long, value_name = "SECONDS", default_value_t = 300, value_parser = clap::value_parser!(u32).range(1..))]
    request_timeout: u32,
    /// Hold the application to the limits of another kind of host, to try it before it is deployed there
    #[arg(long, value_name = "KIND")]
    limits: Option<Profile>,
    /// Serve only this component. Give it again for more. [default: all]
    #[arg(long, short, value_name = "ID")]
    pub(crate) component_id: Vec<String>,
    /// Show counts of requests to Prometheus on this address and port
    #[arg(long, value_name = "ADDR")]
    pub(crate) metrics_listen: Option<String>,
    /// Do not log each request
    #[arg(long)]
    pub(crate) quiet: bool,
    /// Log each statement that SQLite runs, with its work but without its values
    #[arg(long)]
    pub(crate) log_sql: bool,
}

impl Options {
    /// The address to serve on. A container's host names a port in `PORT`, and connects from outside.
    pub(crate) fn address(&self) -> Result<String> {
        choose_address(self.listen.as_deref(), &env::var_os("PORT").unwrap_or_default().to_string_lossy())
    }

    pub(crate) fn limits(&self) -> Limits {
        let ordinary = Limits::ordinary(Duration::from_secs(self.request_timeout.into()), self.max_instance_memory);
        match self.limits {
            Some(Profile::Edge) => ordinary.at_the_edge(),
            None => ordinary,
        }
    }

    /// The seconds between two looks for jobs, or 0 for no timer.
    pub(crate) fn timer_seconds(&self) -> u32 {
        match self.limits {
            Some(Profile::Edge) => 0,
            None => self.jobs_interval,
        }
    }
}

fn choose_address(listen: Option<&str>, port: &str) -> Result<String> {
    if let Some(address) = listen {
        return Ok(address.into());
    }
    if port.is_empty() {
        return Ok("127.0.0.1:8080".into());
    }
    let port: u16 = port.parse().with_context(|| format!("PORT must be the number of a port, and not `{port}`"))?;
    Ok(format!("0.0.0.0:{port}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_flag_wins_over_port_and_port_over_the_default() {
        assert_eq!(choose_address(Some("127.0.0.1:1"), "tcp://a:2").unwrap(), "127.0.0.1:1");
        assert_eq!(choose_address(None, "2").unwrap(), "0.0.0.0:2");
        assert_eq!(choose_address(None, "").unwrap(), "127.0.0.1:8080");
        assert!(choose_address(None, "65536").unwrap_err().to_string().contains("PORT must be"));
    }
}
