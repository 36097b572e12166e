//! `carrel demo`: fills an empty repository, through its API.

mod records;

use anyhow::{Context, Result, ensure};
use serde_json::{Value, json};
use ureq::http::Method;
use uuid::Uuid;

use self::records::{FIELDS, Generator, Record, metadata};
use crate::{
    client::{Address, Client, Payload, json},
    report::Report,
    transfer::editing,
};

const BOUNDARY: &str = "carrel-demo-boundary";
const EMBARGO_END: &str = "2099-01-01";

#[derive(clap::Args)]
pub struct Options {
    #[command(flatten)]
    address: Address,
    /// How many items to make
    #[arg(long, default_value_t = 300)]
    items: u32,
    /// The same seed gives the same records
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// Make records alone, which is much faster
    #[arg(long)]
    no_files: bool,
}

fn uuid(made: &Value) -> Result<String> {
    made["uuid"].as_str().map(str::to_owned).context("the server's reply has no uuid")
}

pub fn run(options: Options) -> Result<()> {
    let client = Client::new(options.address);
    ensure!(client.log_in()?, "give an administrator's --email and --password");
    let communities = &client.get::<Value>("core/communities?size=1")?["page"]["totalElements"];
    ensure!(communities == 0, "the repository is not empty, and fictional records must not mix with real ones");
    let collections = make_collections(&client)?;
    let mut generator = Generator::new(options.seed, options.items);
    let mut records = (0..options.items).map(|_| generator.record());
    if options.no_files && client.get::<Value>("")?["carrelVersion"].is_string() {
        add_in_bulk(&client, &collections, &mut records)?;
    }
    for record in records {
        let body = json!({"metadata": record.metadata, "inArchive": true, "discoverable": true});
        let item =
            uuid(&client.post(&format!("core/items?owningCollection={}", collections[record.collection]), &body)?)?;
        if record.has_file && !options.no_files {
            add_file(&client, &item, &record)?;
        }
    }
    println!("Made {} items in {} collections", options.items, collections.len());
    Ok(())
}

fn add_in_bulk(client: &Client, collections: &[String], records: impl Iterator<Item = Record>) -> Result<()> {
    let edit = |record: Record| {
        let package = json!({"metadata": record.metadata});
        let edit = json!({"item": Uuid::new_v4(), "isNew": true, "collections": [collections[record.collection]], "package": package});
        Ok(("an item".into(), Ok(serde_json::from_value(edit)?)))
    };
    let report = Report::new();
    editing::run(client, &report, false, records.map(edit), |_, _, _| Ok(()))?;
    ensure!(!report.has_problems(), "some items were refused");
    Ok(())
}

/// One for each topic of each field, in their order.
fn make_collections(client: &Client) -> Result<Vec<String>> {
    let described = |title: &str| {
        let summary = "Fictional, for trying things out.";
        let fields = [("dc.title", vec![title.into()]), ("dc.description.abstract", vec![summary.into()])];
        json!({"metadata": metadata(fields)})
    };
    let mut collections = Vec::new();
    for (field, topics) in FIELDS {
        let community = uuid(&client.post("core/communities", &described(&format!("{field} at Nowhere University")))?)?;
        for topic in topics {
            collections.push(uuid(&client.post(&format!("core/collections?parent={community}"), &described(topic))?)?);
        }
    }
    Ok(collections)
}

fn add_file(client: &Client, item: &str, record: &Record) -> Result<()> {
    let bundle = uuid(&client.post(&format!("core/items/{item}/bundles"), &json!({"name": "ORIGINAL"}))?)?;
    let body = format!(
        "--{BOUNDARY}\r\nContent-Disposition: form-data; name=\"file\"; filename=\"paper.txt\"\r\n\r\n{}\r\n--{BOUNDARY}--\r\n",
        record.text
    );
    let media_type = format!("multipart/form-data; boundary={BOUNDARY}");
    let upload = client.send(
        Method::POST,
        &format!("core/bundles/{bundle}/bitstreams"),
        Payload::Bytes(&media_type, body.as_bytes()),
    );
    let file = uuid(&json(upload?)?)?;
    if record.is_embargoed {
        let page: Value = client.get(&format!("authz/resourcepolicies/search/resource?uuid={file}"))?;
        let policy = &page["_embedded"]["resourcepolicies"][0]["id"];
        let patch = json!([{"op": "add", "path": "/startDate", "value": EMBARGO_END}]).to_string();
        client.send(
            Method::PATCH,
            &format!("authz/resourcepolicies/{policy}"),
            Payload::Bytes("application/json", patch.as_bytes()),
        )?;
    }
    Ok(())
}
