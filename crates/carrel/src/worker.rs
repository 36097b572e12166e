//! `carrel worker`: the timer that drives a repository's jobs.

use std::{sync::mpsc, thread, time::Duration};

use anyhow::{Error, Result, ensure};
use serde::Deserialize;
use ureq::http::Method;

use crate::client::{Address, Client, Payload, json, status};

/// How Carrel's jobs are run. There is one path for each queue. The timer of `carrel serve` calls the same ones.
pub const JOBS: host::Jobs = host::Jobs {
    paths: &["system/jobs/run", "system/jobs/harvests/run", "system/jobs/media/run", "system/jobs/fixity/run"],
    secret_variable: "jobs_secret",
    secret_header: "x-jobs-secret",
};

/// With `--once`, how many calls in a row may end with the server's error. A file that stops its reader causes one.
const MAX_SERVER_ERRORS: u32 = 10;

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

/// What one call of a queue did.
#[derive(Deserialize)]
struct Progress {
    steps: u64,
    /// How many of those steps failed.
    failures: u64,
}

/// Calls the queues until it is stopped. It outlasts a server that is down, but ends on a wrong secret or password.
pub fn run(options: Options) -> Result<()> {
    let credentials = [&options.secret, &options.address.token, &options.address.email];
    ensure!(credentials.iter().any(|given| given.is_some()), "give --secret, or --email and --password, or --token");
    if options.once {
        return run_until_idle(&options);
    }
    let (sender, refusals) = mpsc::channel();
    for path in JOBS.paths {
        let options = options.clone();
        let sender = sender.clone();
        // Sending fails only when another thread has been refused first, and the program is ending.
        thread::spawn(move || sender.send(call_until_refused(&options, path)));
    }
    Err(refusals.recv()?)
}

fn client(options: &Options) -> Client {
    let mut client = Client::new(options.address.clone());
    client.secret = options.secret.clone().map(|secret| (JOBS.secret_header, secret));
    client
}

fn call_until_refused(options: &Options, path: &str) -> Error {
    let client = client(options);
    loop {
        match call(&client, path) {
            // There may be more to do at once.
            Ok(progress) if progress.steps > 0 => continue,
            Ok(_) => {}
            Err(error) if matches!(status(&error), Some(401 | 403)) => return error,
            Err(error) => eprintln!("carrel: {path}: {error:#}"),
        }
        thread::sleep(Duration::from_secs(options.interval.into()));
    }
}

/// One queue's work can make work for another, so all must be idle in the same round.
fn run_until_idle(options: &Options) -> Result<()> {
    let client = client(options);
    let mut failures = 0;
    let mut server_errors = 0;
    loop {
        let server_errors_before = server_errors;
        let mut steps = 0;
        for path in JOBS.paths {
            let progress = match call(&client, path) {
                Ok(progress) => progress,
                Err(error) if is_server_error(&error) && server_errors < MAX_SERVER_ERRORS => {
                    eprintln!("carrel: {path}: {error:#}");
                    server_errors += 1;
                    Progress { steps: 1, failures: 1 }
                }
                Err(error) => return Err(error),
            };
            steps += progress.steps;
            failures += progress.failures;
        }
        if steps == 0 {
            ensure!(failures == 0, "{failures} steps failed; /server/api/system/jobs has the causes");
            return Ok(());
        }
        if server_errors == server_errors_before {
            server_errors = 0;
        }
    }
}

fn is_server_error(error: &Error) -> bool {
    status(error).is_some_and(|status| status >= 500)
}

/// Has one queue take the steps that are due.
fn call(client: &Client, path: &str) -> Result<Progress> {
    let progress: Progress = json(client.send(Method::POST, path, Payload::None)?)?;
    if progress.steps > 0 {
        println!("Took {} steps, of which {} failed", progress.steps, progress.failures);
    }
    Ok(progress)
}
