//! Runs a Spin application in Wasmtime, with just the Spin interfaces that Carrel imports.
//! It knows nothing of repositories.

mod application;
mod cache;
mod connections;
mod deadline;
mod engine;
mod exchange;
mod heap;
mod imports;
mod instances;
mod manifest;
mod metrics;
mod request_body;
mod runtime_config;
mod timer;
mod turns;

use std::{collections::BTreeMap, net::SocketAddr, path::PathBuf, sync::Arc, time::Duration};

use anyhow::{Context, Result, ensure};
use tokio::net::TcpListener;

pub use crate::{
    application::{Application, Binary},
    timer::JOB_PATHS,
};
use crate::{exchange::Server, manifest::Manifest, runtime_config::RuntimeConfig, timer::Timer};

const HEALTH_PATH: &str = "/server/actuator/health";

#[derive(clap::Args)]
pub struct Options {
    /// The address and port to serve on
    #[arg(long, value_name = "ADDR", default_value = "127.0.0.1:8080")]
    listen: String,
    /// Where the database and the embedded file store are kept [default: .spin]
    #[arg(long, value_name = "DIR")]
    state_dir: Option<PathBuf>,
    /// Serve the components of this Spin manifest, and not the built-in ones
    #[arg(long, value_name = "FILE")]
    from: Option<PathBuf>,
    /// A Spin runtime config file
    #[arg(long, value_name = "FILE")]
    runtime_config_file: Option<PathBuf>,
    /// A folder of files that replace those of the built-in config/
    #[arg(long, value_name = "DIR")]
    config_dir: Option<PathBuf>,
    /// How often to look for jobs; 0 leaves them to `carrel worker`
    #[arg(long, value_name = "SECONDS", default_value_t = 2)]
    jobs_interval: u32,
    /// The most memory that one instance of a component may take
    #[arg(long, value_name = "BYTES", default_value_t = 256 << 20)]
    max_instance_memory: usize,
    /// How long a request may take, beside a second for each kilobyte that it moves
    #[arg(long, value_name = "SECONDS", default_value_t = 300, value_parser = clap::value_parser!(u32).range(1..))]
    request_timeout: u32,
    /// Serve only this component. Give it again for more. [default: all]
    #[arg(long, short, value_name = "ID")]
    component_id: Vec<String>,
    /// Show counts of requests to Prometheus on this address and port
    #[arg(long, value_name = "ADDR")]
    metrics_listen: Option<String>,
    /// Do not log each request
    #[arg(long)]
    quiet: bool,
    /// Log each statement that SQLite runs, with its work but without its values
    #[arg(long)]
    log_sql: bool,
}

impl Options {
    fn timeout(&self) -> Duration {
        Duration::from_secs(self.request_timeout.into())
    }
}

/// Reads run on these threads, so there are spare ones for while some are slow.
fn threads() -> usize {
    2 * std::thread::available_parallelism().map_or(2, |cores| cores.get().max(2))
}

fn uses_postgresql(variables: &BTreeMap<String, String>) -> bool {
    variables.get("database_url").is_some_and(|url| !url.is_empty())
}

/// Serves until SIGINT or SIGTERM.
pub fn serve(built_in: Application, options: Options) -> Result<()> {
    heap::tune();
    let application = options.from.as_deref().map_or(Ok(built_in), Application::read)?;
    tokio::runtime::Builder::new_multi_thread().worker_threads(threads()).enable_all().build()?.block_on(async {
        let manifest = Manifest::parse(&application.manifest)?;
        let config = RuntimeConfig::load(options.runtime_config_file.as_deref(), options.state_dir.clone())?;
        let listener = TcpListener::bind(&options.listen).await;
        let listener = listener.with_context(|| format!("cannot listen on {}", options.listen))?;
        let value = |(name, declared): (&String, &manifest::Variable)| {
            (name.clone(), config.variable(name).unwrap_or(declared.default.clone()))
        };
        let mut values: BTreeMap<_, _> = manifest.variables.iter().map(value).collect();
        let timer = Timer::new(options.jobs_interval, &mut values)?;
        let server = Arc::new(Server::new(&application, &manifest, &values, &config, &options)?);
        let address = listener.local_addr()?;
        if server.serves(HEALTH_PATH) {
            require_health(&server, address).await?;
        }
        if !options.component_id.is_empty() && !uses_postgresql(&values) {
            eprintln!(
                "Warning: without `database_url`, replicas share their records only if they share {}",
                config.database.display()
            );
        }
        if let Some(address) = &options.metrics_listen {
            let listener = TcpListener::bind(address).await.with_context(|| format!("cannot listen on {address}"))?;
            tokio::spawn(server.metrics.clone().serve(listener));
        }
        if let Some(timer) = timer {
            for path in JOB_PATHS.into_iter().filter(|path| server.serves(&format!("/server/api/{path}"))) {
                tokio::spawn(timer.clone().run(server.clone(), address, path));
            }
        }
        let stop = connections::stop_signal()?;
        println!("Serving http://{address}/server/api");
        connections::accept(listener, server, stop).await;
        Ok(())
    })
}

/// The first request makes the database, and shows a wrong setting now rather than to a user.
async fn require_health(server: &Server, address: SocketAddr) -> Result<()> {
    let status = server.call_itself(http::Request::get(HEALTH_PATH), address).await?.status();
    ensure!(status.is_success(), "the repository did not start ({status}); the cause is above");
    Ok(())
}
