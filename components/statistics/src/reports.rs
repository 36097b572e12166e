//! Usage reports, for whoever may read their object.

use api::{
    Context, Reply,
    hal::{Represent, Resource},
    last_segment, parse_uuid,
};
use chrono::{Months, Utc};
use model::{Error, Kind, Result, paging::PageRequest};
use serde_json::{Value, json};
use store::{
    Need, Object,
    objects::{self, Identified},
    operations::usage::{self, Event, Ranked},
};

const MONTHS_BACK: u32 = 6;

struct Report {
    uuid: String,
    name: &'static str,
    points: Vec<Value>,
}

impl Represent for Report {
    fn resources(cx: &Context, reports: &[Self]) -> Result<Vec<Resource>> {
        let resource = |Self { uuid, name, points }: &Self| {
            Resource::of_type("usagereport", cx.url(format_args!("statistics/usagereports/{uuid}_{name}")))
                .field("id", format!("{uuid}_{name}"))
                .field("report-type", name)
                .field("points", points)
        };
        Ok(reports.iter().map(resource).collect())
    }
}

/// The UI asks for countries and cities too. They stay empty, since no address is kept.
fn names(kind: Kind) -> &'static [&'static str] {
    match kind {
        Kind::Site => &["TotalVisits", "TotalSearches"],
        Kind::Item => &["TotalVisits", "TotalVisitsPerMonth", "TopCountries", "TopCities", "TotalDownloads"],
        _ => &["TotalVisits", "TotalVisitsPerMonth", "TopCountries", "TopCities"],
    }
}

fn point(kind: &str, id: &str, label: Option<&str>, views: u64) -> Value {
    json!({"id": id, "label": label, "values": {"views": views}, "type": kind})
}

fn report(cx: &Context, object: &Object, name: &'static str) -> Result<Report> {
    let event = if object.kind == Kind::Bitstream {
        Event::Download
    } else if name == "TotalSearches" {
        Event::Search
    } else {
        Event::View
    };
    let ranked = |kind: Kind, all: Vec<Ranked>| {
        all.iter().map(|one| point(kind.as_str(), &one.uuid, one.name.as_deref(), one.total)).collect()
    };
    let points = match (name, object.kind) {
        ("TotalVisits", Kind::Site) => ranked(Kind::Item, usage::most_viewed_items(&cx.db, &cx.actor)?),
        ("TotalVisits" | "TotalSearches", kind) => {
            let total = usage::by_month(&cx.db, object, event)?.iter().map(|counted| counted.count).sum();
            vec![point(kind.as_str(), &object.uuid, object.name.as_deref(), total)]
        }
        ("TotalVisitsPerMonth", _) => {
            let counts = usage::by_month(&cx.db, object, event)?;
            let month = |back| {
                let day = Utc::now().date_naive() - Months::new(back);
                let label = day.format("%B %Y").to_string();
                let count = counts.iter().find(|counted| day.to_string().starts_with(&counted.month));
                point("date", &label, Some(&label), count.map_or(0, |counted| counted.count))
            };
            (0..=MONTHS_BACK).rev().map(month).collect()
        }
        ("TotalDownloads", _) => ranked(Kind::Bitstream, usage::most_downloaded_files(&cx.db, &cx.actor, object)?),
        _ => Vec::new(),
    };
    Ok(Report { uuid: object.uuid.clone(), name, points })
}

fn subject(cx: &Context, text: &str) -> Result<Object> {
    let uuid = parse_uuid(text).ok_or_else(|| Error::bad_request(format!("`{text}` is not a UUID")))?;
    let Identified { kind, .. } = objects::identify(&cx.db, uuid)?.ok_or_else(|| Error::not_found("object", uuid))?;
    objects::load(&cx.db, &cx.actor, kind, uuid, Need::Read)
}

pub fn of_object(cx: &Context) -> Result<Reply> {
    let object = subject(cx, last_segment(cx.required_parameter("uri")?))?;
    // The UI has no label for the count of searches, and asks for page -1.
    let listed = names(object.kind).iter().filter(|name| **name != "TotalSearches");
    let reports: Vec<_> = listed.map(|name| report(cx, &object, name)).collect::<Result<_>>()?;
    let page = if cx.parameter("page") == Some("-1") { PageRequest::first(reports.len() as u64) } else { cx.page()? };
    let rendered = cx.render(&reports)?.into_iter().map(|report| report.json).collect();
    Ok(Reply::hal(cx.page_json("usagereports", &page, &page.cut(rendered))))
}

pub fn read(cx: &Context) -> Result<Reply> {
    let (uuid, wanted) = cx.path_parameter("id").split_once('_').unwrap_or_default();
    let object = subject(cx, uuid)?;
    let name =
        names(object.kind).iter().find(|name| **name == wanted).ok_or_else(|| Error::not_found("report", wanted))?;
    cx.one(report(cx, &object, name)?)
}
