//! `carrel import dspace`: copies a running DSpace through its REST API.

mod accounts;
mod containers;
mod inventory;
mod items;
mod parts;
mod registries;
mod required;
mod source;

use std::{collections::BTreeMap, time::Duration};

use anyhow::{Context, Result, bail, ensure};
use model::{
    Kind,
    records::{Content, PUBLIC_PART, Purpose, Record, Summary},
};
use serde_json::Value;

use self::{
    inventory::Inventory,
    items::Items,
    source::{Source, id_of},
};
use crate::{
    client::{Address, Client, status},
    report::{Common, Report},
    transfer::{
        files,
        loading::{self, Loader, Mode},
    },
};

const NEVER_COPIED: &str = "passwords and logins, usage statistics, subscriptions, harvester settings, processes, \
    and what is in DSpace's own configuration, such as forms, workflows and groups that a way of logging in grants";
const NOT_PUBLIC: &str =
    "people, groups and policies, closed and withdrawn items, and items that the source's search does not list";

#[derive(clap::Args)]
pub struct Options {
    /// The DSpace's URL, ending in /server
    source: String,
    #[command(flatten)]
    common: Common,
    /// A site administrator of the DSpace. Without one, only what is public is copied.
    #[arg(long, env = "DSPACE_EMAIL", requires = "source_password")]
    source_email: Option<String>,
    /// That administrator's password
    #[arg(long, env = "DSPACE_PASSWORD", hide_env_values = true)]
    source_password: Option<String>,
    /// The most requests a second to the DSpace, which gets one at a time; 0 for no limit
    #[arg(long, value_name = "NUMBER", default_value_t = 10)]
    rate: u32,
    /// Replace what has been changed here since it was imported
    #[arg(long)]
    overwrite: bool,
}

struct Copier<'a> {
    source: &'a Source,
    target: &'a Client,
    report: &'a Report,
    loader: Loader<'a>,
    counts: BTreeMap<Kind, u64>,
}

pub fn run(options: Options) -> Result<()> {
    let target = Client::as_administrator(options.common.address)?;
    let report = Report::new();
    let mut client = Client::new(Address {
        url: options.source,
        email: options.source_email,
        password: options.source_password,
        token: None,
    });
    client.is_patient = true;
    client.pace = Duration::from_secs(1).checked_div(options.rate).unwrap_or_default();
    let source = Source::open(client, &target)?;
    let site = registries::site(&source)?;
    let whole = format!("DSpace {}", site.id);
    let public = format!("DSpace {}{PUBLIC_PART}", site.id);
    ensure!(
        source.is_administered() || loading::origins(&target, &whole)?.is_empty(),
        "this source was imported with an administrator's login. Give that again, or all that is closed would seem to be gone."
    );
    let mut loader = Loader::new(
        &target,
        &report,
        if source.is_administered() { &whole } else { &public },
        Mode { overwrites: options.overwrite, is_dry_run: options.common.dry_run, purpose: Purpose::Import },
    )?;
    if source.is_administered() {
        loader.inherit(&public)?;
    }
    let mut copier = Copier { source: &source, target: &target, report: &report, loader, counts: BTreeMap::new() };
    copier.offer(site)?;
    if let Some(refusal) = copier.loader.settle()? {
        bail!(refusal);
    }
    copier.structure()?;
    copier.items()?;
    copier.finish(options.common.dry_run)?;
    report.end_with_tally(options.common.dry_run)
}

impl Copier<'_> {
    fn offer(&mut self, record: Record) -> Result<()> {
        for part in record.whole() {
            *self.counts.entry(part.kind).or_default() += 1;
        }
        let files: BTreeMap<_, _> =
            record.whole().iter().filter_map(|part| Some((part.file.as_ref()?.content.id, part.id))).collect();
        self.loader.offer(record, |content: &Content| {
            let file = files.get(&content.id).context("no file has this content")?;
            files::upload(self.target, content, None, &|| {
                self.source.client.download(&format!("core/bitstreams/{file}/content"), content.size)
            })
        })
    }

    /// One object that the source cannot give does not stop the rest.
    fn offer_read(&mut self, kind: Kind, id: uuid::Uuid, read: impl Fn() -> Result<Option<Record>>) -> Result<()> {
        self.report.bar.inc(1);
        match self.source.steadily(read) {
            Ok(Some(record)) => self.offer(record),
            Ok(None) => Ok(()),
            Err(error) if error.is::<ureq::Error>() || error.is::<items::WouldShow>() => Err(error),
            Err(error) => {
                self.report.problem(format!("{kind} {id} cannot be read: {error:#}"));
                Ok(())
            }
        }
    }

    fn offer_all(&mut self, stage: &'static str, kind: Kind, read: impl Fn(&Value) -> Result<Record>) -> Result<()> {
        self.report.stage(stage, self.source.count(kind.endpoint())?);
        self.source
            .each(kind.endpoint(), |resource| self.offer_read(kind, id_of(&resource)?, || read(&resource).map(Some)))
    }

    fn structure(&mut self) -> Result<()> {
        let source = self.source;
        let tree = containers::Tree::default();
        if source.is_administered() {
            self.offer_all("People", Kind::Person, accounts::person)?;
        }
        self.offer_all("Communities", Kind::Community, |community| tree.read(source, Kind::Community, community))?;
        self.loader.settle()?;
        self.offer_all("Collections", Kind::Collection, |collection| tree.read(source, Kind::Collection, collection))?;
        if source.is_administered() {
            self.offer_all("Groups", Kind::Group, |group| accounts::group(source, &tree, group))?;
        }
        // What is still refused is tried again later, and reported at the end.
        self.loader.settle()?;
        Ok(())
    }

    fn items(&mut self) -> Result<()> {
        let earlier = self.loader.unseen().into_iter().filter(|(kind, _)| *kind == Kind::Item).map(|(_, id)| id);
        let inventory = Inventory::take(self.source, self.report, earlier)?;
        let items = Items::new(self.source, &inventory, self.target.get::<Summary>("transfer")?.hidden_metadata);
        self.report.stage("Items", inventory.ids.len() as u64);
        inventory.ids.iter().try_for_each(|id| self.offer_read(Kind::Item, *id, || items.read(*id)))
    }

    /// Nothing is removed unless the source says so of that very object.
    fn is_gone(&self, kind: Kind, id: uuid::Uuid) -> Result<bool> {
        match self.source.client.get::<Value>(&format!("{}/{id}", kind.endpoint())) {
            Ok(found) => Ok(!self.source.is_administered() && found["withdrawn"] == true),
            Err(error) if status(&error) == Some(404) => Ok(true),
            Err(error) if status(&error).is_some() => {
                Ok(!self.source.is_administered() && matches!(status(&error), Some(401 | 403)))
            }
            Err(error) => bail!(error),
        }
    }

    fn finish(mut self, is_dry_run: bool) -> Result<()> {
        for (kind, id) in self.loader.unseen() {
            if self.is_gone(kind, id)? {
                self.loader.remove(kind, id)?;
            }
        }
        let Self { source, report, .. } = self;
        self.loader.finish()?;
        let here = self.target.get::<Summary>("transfer")?.counts;
        report.say(format!("{:14}{:>10}{:>10}", "", "Source", if is_dry_run { "Here now" } else { "Here" }));
        for (kind, count) in self.counts.iter().filter(|(kind, _)| **kind != Kind::Site) {
            report.say(format!("{:14}{count:>10}{:>10}", kind.as_str(), here.get(kind).unwrap_or(&0)));
        }
        if source.is_administered() {
            source.leave_out("drafts", source.count("submission/workspaceitems")?);
            source.leave_out("items in review", source.count("workflow/workflowitems")?);
        }
        for (what, count) in source.left_out() {
            report.say(format!("Not copied: {what} ({count})"));
        }
        report.say(format!("Not copied: {NEVER_COPIED}"));
        if !source.is_administered() {
            report.say(format!("Not copied without a login: {NOT_PUBLIC}. Until a collection is given default readers, its new items are closed."));
        }
        Ok(())
    }
}
