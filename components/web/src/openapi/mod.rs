//! The OpenAPI 3.1 document. `make generate` writes it from the route tables and from `declarations/openapi`.

pub mod reference;

use api::{Context, Reply};
use http::StatusCode;
use model::Result;
use serde_json::{Value, json};

fn document() -> Result<Value> {
    Ok(serde_json::from_str(include_str!("../../openapi.json"))?)
}

/// Gives the document, with this server's address in it.
pub fn serve(cx: &Context) -> Result<Reply> {
    let mut document = document()?;
    document["servers"] = json!([{"url": cx.server_url}]);
    Ok(Reply::json(StatusCode::OK, &document))
}
