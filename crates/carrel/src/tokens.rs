//! `carrel token`: personal API tokens.

use anyhow::{Context, Result, ensure};
use serde_json::{Value, json};
use ureq::http::Method;

use crate::client::{Address, Client, Payload};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Make a token and print it. This needs --email and --password
    Create {
        /// What it is for
        name: String,
        /// How long it lasts
        #[arg(long, default_value_t = 90)]
        days: u32,
        /// It reads all that you may read, and changes nothing
        #[arg(long)]
        read_only: bool,
        #[command(flatten)]
        address: Address,
    },
    /// Show your tokens
    List(Address),
    /// End one of your tokens
    Revoke {
        name: String,
        #[command(flatten)]
        address: Address,
    },
}

fn logged_in(address: Address) -> Result<Client> {
    let client = Client::new(address);
    ensure!(client.log_in()?, "give your --email and --password");
    Ok(client)
}

fn own(client: &Client) -> Result<Vec<Value>> {
    let page: Value = client.get("authn/tokens?size=1000")?;
    Ok(page["_embedded"]["tokens"].as_array().cloned().unwrap_or_default())
}

pub fn run(command: Command) -> Result<()> {
    match command {
        Command::Create { name, days, read_only, address } => {
            let wanted = json!({"name": name, "expiresInDays": days, "readOnly": read_only});
            let made: Value = logged_in(Address { token: None, ..address })?.post("authn/tokens", &wanted)?;
            eprintln!("This is shown once. It lasts {days} days.");
            println!("{}", made["token"].as_str().context("the server's reply has no token")?);
        }
        Command::List(address) => {
            for token in own(&logged_in(address)?)? {
                let [name, expires, used] =
                    ["name", "expires", "lastUsed"].map(|key| token[key].as_str().unwrap_or("never"));
                let rights = if token["readOnly"] == true { "read-only" } else { "read-write" };
                println!("{name}\t{rights}\texpires {expires:.10}\tlast used {used}");
            }
        }
        Command::Revoke { name, address } => {
            // The token in the environment may be the read-only one that is to go.
            let token = if address.email.is_some() { None } else { address.token };
            let client = logged_in(Address { token, ..address })?;
            let token = own(&client)?.into_iter().find(|token| token["name"] == name);
            let id = token.with_context(|| format!("you have no token named {name}"))?["id"].clone();
            client.send(Method::DELETE, &format!("authn/tokens/{id}"), Payload::None)?;
            println!("Revoked {name}");
        }
    }
    Ok(())
}
