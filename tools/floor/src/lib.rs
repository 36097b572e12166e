//! The benchmark's floor: the least that a component does to answer from the database. It checks nobody's rights.

use anyhow::{Context, Result, anyhow};
use bytes::Bytes;
use http::{Response, header};
use http_body_util::Full;
use platform::sql::Connection;
use spin_sdk::http::{IntoResponse, Request};
use sql::sql;

thread_local! {
    static CONNECTION: Result<Connection, platform::sql::Error> = Connection::open();
}

fn answer(path: &str) -> Result<Response<Full<Bytes>>> {
    let uuid = path.rsplit('/').next();
    let rows = CONNECTION.with(|connection| {
        let connection = connection.as_ref().map_err(|error| anyhow!("no database: {error}"))?;
        anyhow::Ok(connection.rows(&sql!("SELECT metadata FROM objects WHERE uuid = {uuid}"))?)
    })?;
    let metadata: String = rows.into_column()?.pop().context("no such object")?;
    let head = Response::builder().header(header::CONTENT_TYPE, "application/json");
    Ok(head.header(header::CONTENT_LENGTH, metadata.len()).body(metadata.into())?)
}

#[spin_sdk::http_service]
async fn handle(request: Request) -> impl IntoResponse {
    platform::sql::link_sqlite();
    answer(request.uri().path())
}
