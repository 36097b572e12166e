//! The flags of `carrel serve`.

use std::{path::PathBuf, time::Duration};

/// How to serve. The comments on the fields are the text of `--help`.
#[derive(clap::Args)]
pub struct Options {
    /// The address and port to serve on
    #[arg(long, value_name = "ADDR", default_value = "127.0.0.1:8080")]
    pub(crate) listen: String,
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
    pub(crate) jobs_interval: u32,
    /// The most memory that one instance of a component may take
    #[arg(long, value_name = "BYTES", default_value_t = 256 << 20)]
    pub(crate) max_instance_memory: usize,
    /// How long a request may take, beside a second for each kilobyte that it moves
    #[arg(long, value_name = "SECONDS", default_value_t = 300, value_parser = clap::value_parser!(u32).range(1..))]
    pub(crate) request_timeout: u32,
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
    pub(crate) fn timeout(&self) -> Duration {
        Duration::from_secs(self.request_timeout.into())
    }
}
