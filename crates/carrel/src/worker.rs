//! `carrel worker`: the timer that drives a repository's jobs.

use std::{sync::mpsc, thread, time::Duration};

use anyhow::{Error, Result, ensure};
use serde_json::Value;
use ureq::http::Method;

use crate::client::{Address, Client, Payload, json, status};

#[derive(Clone, clap::Args)]
pub struct Options {
    #[command(flatten)]
    address: Address,
    /// The repository's `jobs_secret`, in place of an administrator's login
    #[arg(long, env = "CARREL_JOBS_SECRET", hide_env_values = true)]
    secret: Option<String>,
    /// How often to look for jobs
    #[arg(long, value_name = "SECONDS", default_value_t = 2, value_parser = clap::value_parser!(u32).range(1..))]
    interval: u32,
    /// End when no job is due, and fail if any step failed
    #[arg(long)]
    once: bool,
}

/// With `--once`, how many calls in a row may end with the server's error. A file that stops its reader causes one.
const MAX_SERVER_ERRORS: u32 = 10;

/// Outlasts a server that is down, but ends on a wrong secret or password.
pub fn run(options: Options) -> Result<()> {
    let credentials = [&options.secret, &options.address.token, &options.address.email];
    ensure!(credentials.iter().any(|given| given.is_some()), "give --secret, or --email and --password, or --token");
    if options.once {
        return run_until_idle(&options);
    }
    let (ended, first_to_end) = mpsc::channel();
    for path in host::JOB_PATHS {
        let (options, ended) = (options.clone(), ended.clone());
        thread::spawn(move || ended.send(keep_calling(&options, path)));
    }
    Err(first_to_end.recv()?)
}

fn client(options: &Options) -> Client {
    let mut client = Client::new(options.address.clone());
    client.secret = options.secret.clone().map(|secret| ("x-jobs-secret", secret));
    client
}

fn keep_calling(options: &Options, path: &str) -> Error {
    let client = client(options);
    loop {
        match turn(&client, path) {
            Ok((0, _)) => {}
            Ok(_) => continue,
            Err(error) if matches!(status(&error), Some(401 | 403)) => return error,
            Err(error) => eprintln!("carrel: {path}: {error:#}"),
        }
        thread::sleep(Duration::from_secs(options.interval.into()));
    }
}

/// One lane's work can make work for another, so all must be idle in the same round.
fn run_until_idle(options: &Options) -> Result<()> {
    let (client, mut all_failures, mut server_errors) = (client(options), 0, 0);
    loop {
        let (mut all_steps, errors_before) = (0, server_errors);
        for path in host::JOB_PATHS {
            let (steps, failures) = match turn(&client, path) {
                Err(error) if status(&error) >= Some(500) && server_errors < MAX_SERVER_ERRORS => {
                    eprintln!("carrel: {path}: {error:#}");
                    server_errors += 1;
                    (1, 1)
                }
                other => other?,
            };
            (all_steps, all_failures) = (all_steps + steps, all_failures + failures);
        }
        if all_steps == 0 {
            ensure!(all_failures == 0, "{all_failures} steps failed; /server/api/system/jobs has the causes");
            return Ok(());
        }
        if server_errors == errors_before {
            server_errors = 0;
        }
    }
}

/// The number of steps that were taken, and of those that failed.
fn turn(client: &Client, path: &str) -> Result<(u64, u64)> {
    let counts: Value = json(client.send(Method::POST, path, Payload::None)?)?;
    let [steps, failures] = ["steps", "failures"].map(|name| counts[name].as_u64().unwrap_or_default());
    if steps > 0 {
        println!("Took {steps} steps, of which {failures} failed");
    }
    Ok((steps, failures))
}
