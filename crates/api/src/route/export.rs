//! Keeps a component's `routes.json` equal to its route table. The generator reads that file.

use std::{env, fs, path::Path};

use anyhow::{Context, Result, ensure};
use serde::Serialize;

use super::{Route, description::Description, router};

/// `make generate` sets this in the environment, so that a stale file is written instead of being an error.
const WRITE_FLAG: &str = "CARREL_WRITE_ROUTES";

#[derive(Serialize)]
struct Exported {
    method: Option<&'static str>,
    path: &'static str,
    #[serde(flatten)]
    description: Description,
}

/// The test that [`family!`](crate::family!) adds to each family, whose crate is in `folder`.
///
/// It fails if the table's routes conflict, or if `routes.json` is stale.
pub fn check_route_table(routes: &'static [Route], folder: &str) -> Result<()> {
    check_for_conflicts(routes)?;
    let file = Path::new(folder).join("routes.json");
    let text = to_json(routes)?;
    // A file that cannot be read needs writing, too.
    if fs::read_to_string(&file).is_ok_and(|committed| committed == text) {
        return Ok(());
    }
    ensure!(env::var_os(WRITE_FLAG).is_some(), "Stale: {}. Run `make generate`.", file.display());
    fs::write(&file, text).with_context(|| format!("writing {}", file.display()))
}

fn check_for_conflicts(routes: &'static [Route]) -> Result<()> {
    router::build(routes)?;
    for (index, route) in routes.iter().enumerate() {
        let is_repeated = routes[..index].iter().any(|other| other.path == route.path && other.method == route.method);
        ensure!(!is_repeated, "{} has the same method twice", route.path);
    }
    Ok(())
}

/// A list with one line for each route.
fn to_json(routes: &[Route]) -> Result<String> {
    let mut lines = Vec::new();
    for &Route { method, path, description, .. } in routes {
        lines.push(serde_json::to_string(&Exported { method, path, description })?);
    }
    Ok(format!("[\n{}\n]\n", lines.join(",\n")))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Reply;

    const READ: Route = Route::get("/things/{id}", |_| Ok(Reply::no_content()));

    #[test]
    fn a_stale_file_is_named_with_the_command_that_writes_it() {
        let error = check_route_table(&[READ], "/no/such/folder").unwrap_err();
        assert_eq!(error.to_string(), "Stale: /no/such/folder/routes.json. Run `make generate`.");
    }

    #[test]
    fn routes_that_hide_each_other_are_refused() {
        const RENAMED: Route = Route::unsupported("/things/{name}");
        assert!(check_for_conflicts(&[READ]).is_ok());
        assert!(check_for_conflicts(&[READ, READ]).is_err());
        assert!(check_for_conflicts(&[READ, RENAMED]).is_err());
    }
}
