//! What a command shows: a bar on a terminal, its findings, and a summary that agrees with its exit code.

use std::{
    cell::{Cell, RefCell},
    fmt::Display,
    io::Write,
};

use anyhow::{Result, ensure};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use model::records::{Status, Tally};

use crate::client::Address;

/// The options of every command that moves contents.
#[derive(clap::Args)]
pub struct Common {
    #[command(flatten)]
    pub address: Address,
    /// Say what would be done, and change nothing
    #[arg(long)]
    pub dry_run: bool,
}

pub struct Report {
    pub bar: ProgressBar,
    pub tally: RefCell<Tally>,
    problems: Cell<u64>,
}

/// The model's errors have no `std::error::Error`, so that any other converts into one.
pub fn plain(error: model::Error) -> anyhow::Error {
    anyhow::anyhow!("{error}")
}

impl Report {
    pub fn new() -> Self {
        let style = ProgressStyle::with_template("{msg:14} {wide_bar} {human_pos}/{human_len}, {eta} left");
        let bar = ProgressBar::no_length()
            .with_style(style.unwrap_or(ProgressStyle::default_bar()))
            .with_finish(ProgressFinish::AndClear);
        Self { bar, tally: RefCell::default(), problems: Cell::new(0) }
    }

    pub fn stage(&self, name: &'static str, length: u64) {
        self.bar.reset();
        self.bar.set_message(name);
        self.bar.set_length(length);
    }

    /// Prints a line. Control characters are replaced, as records may hold terminal escape sequences.
    pub fn say(&self, line: impl Display) {
        let line = line.to_string().replace(char::is_control, " ");
        #[expect(
            clippy::let_underscore_must_use,
            reason = "a reader that has gone, such as `head`, must not stop the work"
        )]
        let _ = self.bar.suspend(|| writeln!(std::io::stdout(), "{line}"));
    }

    pub fn problem(&self, line: impl Display) {
        self.problems.set(self.problems.get() + 1);
        self.say(line);
    }

    pub fn count(&self, status: Status) {
        self.tally.borrow_mut().add(status);
    }

    pub fn has_problems(&self) -> bool {
        self.problems.get() > 0
    }

    pub fn end_with_tally(&self, is_dry_run: bool) -> Result<()> {
        let tally = self.tally.borrow();
        self.end(if is_dry_run { format!("Checked: {tally}. Nothing was changed.") } else { format!("Done: {tally}.") })
    }

    pub fn end(&self, summary: impl Display) -> Result<()> {
        self.bar.finish_and_clear();
        self.say(summary);
        let count = self.problems.get();
        ensure!(count == 0, "{count} {}, named above", if count == 1 { "problem" } else { "problems" });
        Ok(())
    }
}
