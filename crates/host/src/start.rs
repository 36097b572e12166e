//! Starts the server: reads its settings, links the components, checks their health and begins to listen.

use std::{net::SocketAddr, path::Path, sync::Arc};

use anyhow::{Context, Result, ensure};
use tokio::net::TcpListener;

use crate::{
    Application, Compilation, Options, Source, connections, engine, heap,
    log::{self, Entry},
    manifest::{Manifest, Variables},
    runtime_config::RuntimeConfig,
    server::{self, Server},
    timer::Timer,
};

/// Serves the application until SIGINT or SIGTERM.
pub fn serve(mut application: Application, options: Options) -> Result<()> {
    heap::tune();
    if let Some(manifest) = &options.from {
        application.source = Source::Manifest(manifest.clone());
        application.compilation = Compilation::Optimized;
    }
    let runtime = tokio::runtime::Builder::new_multi_thread().worker_threads(server::threads()).enable_all().build()?;
    runtime.block_on(run(&application, &options))
}

/// Writes a copy of this program that starts at once on any machine, because it carries its components as machine code.
pub fn precompile(application: &Application, destination: &Path) -> Result<()> {
    let (_, binaries) = application.source.load()?;
    engine::precompile(&binaries, destination).with_context(|| format!("cannot write {}", destination.display()))
}

async fn run(application: &Application, options: &Options) -> Result<()> {
    let (manifest, binaries) = application.source.load()?;
    let config = RuntimeConfig::load(options.runtime_config_file.as_deref(), options.state_dir.clone())?;
    log::configure(|name| value_of(name, &manifest, &config))?;
    let listener = listen(&options.address()?).await?;
    let address = listener.local_addr()?;

    let mut variables = variables(&manifest, &config);
    let timer = Timer::new(application, options.timer_seconds(), &mut variables)?;
    let server = Arc::new(Server::new(application, &manifest, binaries, &variables, &config, options, address)?);
    if server.serves(application.health_path) {
        require_health(&server, application.health_path, address).await?;
    }
    if !options.component_id.is_empty() && !application.uses_postgresql(&variables) {
        let variable = application.database_variable;
        let file = config.database.display();
        log::warn!("Warning: without `{variable}`, replicas share their records only if they share {file}");
    }
    if let Some(metrics_address) = &options.metrics_listen {
        tokio::spawn(server.metrics.clone().serve(listen(metrics_address).await?));
    }
    if let Some(timer) = timer {
        timer.start(&server, address);
    }

    let stop = connections::stop_signal()?;
    log::write(&Entry::Serving { url: &format!("http://{address}{}", application.api_path) });
    connections::accept(listener, server, stop).await;
    Ok(())
}

async fn listen(address: &str) -> Result<TcpListener> {
    TcpListener::bind(address).await.with_context(|| format!("cannot listen on {address}"))
}

/// The value that the operator gave, or else the manifest's default.
fn value_of(name: &str, manifest: &Manifest, config: &RuntimeConfig) -> Option<String> {
    config.variable(name).or_else(|| Some(manifest.variables.get(name)?.default.clone()))
}

/// The value of each variable that the manifest declares.
fn variables(manifest: &Manifest, config: &RuntimeConfig) -> Variables {
    let mut variables = Variables::new();
    for name in manifest.variables.keys() {
        variables.insert(name.clone(), value_of(name, manifest, config).unwrap_or_default());
    }
    variables
}

/// The first request makes the database, and shows a wrong setting now rather than to a user.
async fn require_health(server: &Server, path: &str, address: SocketAddr) -> Result<()> {
    let status = server.call_itself(http::Request::get(path), address).await?.status();
    ensure!(status.is_success(), "the repository did not start ({status}); the cause is above");
    Ok(())
}
