//! The script metadata-export. Its first pass finds the columns, and its second writes the rows.

use std::time::{Duration, Instant};

use api::{
    Context,
    upload::{Incoming, Suspended},
};
use formats::metadata_csv::Layout;
use model::{Result, records::Items};
use serde::{Deserialize, Serialize};
use store::{
    SiteAdmin, Tx,
    jobs::{Job, pace},
    operations::processes::{self, Run, Status},
    transfer,
};

/// No page of items is begun after this.
const STEP_TIME: Duration = Duration::from_secs(3);
const PAGES_AT_ONCE: u32 = 240;
/// A step that is tried more often than this begins the file anew, since the store may refuse to go on with it.
const ATTEMPTS_TO_RESUME: i64 = 2;

#[derive(Default, Serialize, Deserialize)]
struct Progress {
    layout: Option<Layout>,
    has_all_columns: bool,
    /// The position of the last item that this pass has taken.
    after: i64,
    rows: usize,
    file: Option<Suspended>,
}

pub async fn step(cx: &Context<'_>, job: &Job) -> Result<()> {
    let Some(mut run) = Run::<Progress>::resume(&cx.db, job)? else { return Ok(()) };
    let actor = match run.actor(&cx.db) {
        Ok(actor) => actor,
        Err(error) => {
            run.say(error.into_cause()?);
            return api::jobs::end(cx, &run, Status::Failed, |_| Ok(())).await;
        }
    };
    let layout = run.state.layout.take().unwrap_or_else(|| Layout::new(run.process.invocation.has("-a")));
    let export = Export {
        cx,
        admin: actor.require_site_admin()?,
        layout,
        earlier_file: run.state.file.take(),
        run,
        pages_left: pace::at_once(PAGES_AT_ONCE)?,
        deadline: Instant::now() + STEP_TIME.min(pace::step_time()? / 2),
    };
    if export.run.state.has_all_columns { export.write_rows().await } else { export.find_columns() }
}

/// One step.
struct Export<'a> {
    cx: &'a Context<'a>,
    admin: SiteAdmin<'a>,
    run: Run<'a, Progress>,
    layout: Layout,
    earlier_file: Option<Suspended>,
    pages_left: u32,
    deadline: Instant,
}

impl<'a> Export<'a> {
    fn is_used_up(&self) -> bool {
        self.pages_left == 0 || Instant::now() > self.deadline
    }

    /// The next items, whose columns are added to the layout. At the end there are none.
    fn next_page(&mut self) -> Result<Items> {
        let page = transfer::items(&self.cx.db, self.admin, self.run.process.scope_id, self.run.state.after, false)?;
        for record in &page.records {
            self.layout.see(record);
        }
        self.run.state.after = page.position;
        self.pages_left = self.pages_left.saturating_sub(1);
        Ok(page)
    }

    fn find_columns(mut self) -> Result<()> {
        loop {
            self.run.state.has_all_columns = self.next_page()?.records.is_empty();
            if self.run.state.has_all_columns || self.is_used_up() {
                return self.save();
            }
        }
    }

    async fn write_rows(mut self) -> Result<()> {
        let mut file = self.open_file().await?;
        let width = self.layout.width();
        loop {
            let Items { records, names, .. } = self.next_page()?;
            if records.is_empty() {
                return self.end(file).await;
            }
            // An item has got a new field since the first pass, so the next step begins a wider file.
            if self.layout.width() > width {
                file.abandon().await;
                return self.save();
            }
            for record in &records {
                file.write(&self.layout.row(record, &names)?).await?;
            }
            self.run.state.rows += records.len();
            if self.is_used_up() {
                self.run.state.file = Some(file.suspend().await?);
                return self.save();
            }
        }
    }

    /// The file as the last step left it, or else a new one that starts with the first item.
    async fn open_file(&mut self) -> Result<Incoming<'a>> {
        if let Some(earlier) = &self.earlier_file
            && self.run.job.attempts <= ATTEMPTS_TO_RESUME
            && let Some(file) = Incoming::resume(&self.cx.db, earlier).await?
        {
            return Ok(file);
        }
        self.run.state.after = 0;
        self.run.state.rows = 0;
        let mut file = Incoming::begin(&self.cx.db)?;
        file.write(&self.layout.header()?).await?;
        Ok(file)
    }

    fn release_earlier_file(&self, tx: &Tx) -> Result<()> {
        self.earlier_file.as_ref().map_or(Ok(()), |earlier| earlier.release(tx))
    }

    fn save(mut self) -> Result<()> {
        self.run.state.layout = Some(std::mem::take(&mut self.layout));
        self.cx.db.write(|tx| {
            self.release_earlier_file(tx)?;
            self.run.save(tx, 0)
        })
    }

    async fn end(mut self, mut file: Incoming<'_>) -> Result<()> {
        let written = file.finish().await?;
        let name = format!("{}.csv", self.run.process.invocation.value("-i").unwrap_or("all").replace('/', "-"));
        self.run.say(format!("Exported {} items to {name}.", self.run.state.rows));
        api::jobs::end(self.cx, &self.run, Status::Completed, |tx| {
            self.release_earlier_file(tx)?;
            processes::attach(tx, self.run.process.id, "exportCSV", &name, &written)
        })
        .await
    }
}
