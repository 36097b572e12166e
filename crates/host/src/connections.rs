//! Accepts connections until told to stop, then lets open requests finish.

use std::{convert::Infallible, pin::pin, sync::Arc, time::Duration};

use hyper::{server::conn::http1, service::service_fn};
use hyper_util::{
    rt::{TokioIo, TokioTimer},
    server::graceful::GracefulShutdown,
};
use tokio::{
    net::TcpListener,
    signal::unix::{SignalKind, signal},
    time::{sleep, timeout},
};
use tokio_io_timeout::TimeoutStream;

use crate::{log, server::Server};

/// This is also how long an unused connection is kept, so it must be longer than a proxy keeps one.
const HEADER_TIMEOUT: Duration = Duration::from_secs(90);
const SHUTDOWN_TIMEOUT: Duration = Duration::from_secs(20);
/// Accepting fails when the process has too many open files, and some may have been closed after this long.
const PAUSE_AFTER_FAILURE: Duration = Duration::from_millis(100);

/// Starts to listen for SIGINT and SIGTERM. The future ends when one of them arrives.
pub fn stop_signal() -> std::io::Result<impl Future<Output = ()>> {
    let mut interrupt = signal(SignalKind::interrupt())?;
    let mut terminate = signal(SignalKind::terminate())?;
    Ok(async move {
        tokio::select! {
            _ = interrupt.recv() => {}
            _ = terminate.recv() => {}
        }
    })
}

/// Serves each connection in a task of its own, until `stop` ends.
pub async fn accept(listener: TcpListener, server: Arc<Server>, stop: impl Future<Output = ()>) {
    let mut stop = pin!(stop);
    let open_connections = GracefulShutdown::new();
    let mut http = http1::Builder::new();
    http.timer(TokioTimer::new()).header_read_timeout(HEADER_TIMEOUT);
    loop {
        let accepted = tokio::select! {
            accepted = listener.accept() => accepted,
            () = &mut stop => break,
        };
        let (socket, client) = match accepted {
            Ok(accepted) => accepted,
            Err(error) => {
                log::error!("cannot accept a connection: {error}");
                sleep(PAUSE_AFTER_FAILURE).await;
                continue;
            }
        };
        if let Err(error) = socket.set_nodelay(true) {
            log::debug!("cannot set TCP_NODELAY for {client}: {error}");
        }
        let mut socket = TimeoutStream::new(socket);
        socket.set_write_timeout(Some(server.limits.time));
        let server = server.clone();
        let service = service_fn(move |request| {
            let server = server.clone();
            async move { Ok::<_, Infallible>(server.answer(request, client).await) }
        });
        let connection = open_connections.watch(http.serve_connection(TokioIo::new(Box::pin(socket)), service));
        tokio::spawn(async move {
            // Clients hang up and fall silent all the time, and that is no fault of the server.
            if let Err(error) = connection.await {
                log::debug!("the connection with {client} ended early: {error}");
            }
        });
    }
    drop(listener);
    if timeout(SHUTDOWN_TIMEOUT, open_connections.shutdown()).await.is_err() {
        log::warn!("Stopping with requests still open");
    }
}
