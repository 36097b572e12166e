//! Limits guesses at passwords, with counts in the key-value store so that all instances share them.

use std::time::{SystemTime, UNIX_EPOCH};

use model::{Error, Result};
use platform::key_value::KeyValue;
use sha2::{Digest, Sha256};

use crate::settings;

/// An address may fail this many times as often as one account, since it may stand for a whole campus.
const ACCOUNTS_PER_ADDRESS: u64 = 20;

/// The counts of failures that one attempt with a password is held to.
pub struct Throttle {
    store: KeyValue,
    account_key: String,
    address_key: String,
    attempts: u64,
    window: u64,
    now: u64,
}

/// The key of a count. Keys never expire, so the names that a stranger can make up are hashed to only 65,536 of them.
fn key(family: &str, name: &str, is_exact: bool) -> String {
    let digest = Sha256::digest(name);
    format!("login/{family}/{}", hex::encode(&digest[..if is_exact { 16 } else { 2 }]))
}

impl Throttle {
    /// An account is limited per address, so that nobody can lock out its owner from afar.
    pub fn new(address: &str, email: &str, account_exists: bool) -> Result<Self> {
        Ok(Self {
            store: KeyValue::open()?,
            account_key: key("account", &format!("{address} {email}"), account_exists),
            address_key: key("address", address, false),
            attempts: settings::variable("login_attempts")?,
            window: settings::variable("login_window_seconds")?,
            now: SystemTime::now().duration_since(UNIX_EPOCH)?.as_secs(),
        })
    }

    /// For the `current_password` of someone who is logged in. It is one count for the person, from whatever address.
    pub fn of_person(uuid: &str) -> Result<Self> {
        Self::new(uuid, "", true)
    }

    /// Counts the attempt before the slow password check, so that parallel guesses are counted too.
    pub fn admit(&self) -> Result<()> {
        let limits = [
            (&self.account_key, self.attempts),
            (&self.address_key, self.attempts.saturating_mul(ACCOUNTS_PER_ADDRESS)),
        ];
        for (key, limit) in limits {
            let (failures, until) = self.count(key)?;
            if failures >= limit {
                let retry_after = until - self.now;
                let message = format!("Too many failed logins. Try again in {retry_after} seconds.");
                return Err(Error::TooManyRequests { message, retry_after });
            }
        }
        self.add_one(&self.account_key)
    }

    /// Clears the account's count.
    pub fn succeeded(&self) -> Result<()> {
        Ok(self.store.delete(&self.account_key)?)
    }

    /// Counts the failure against the address too.
    pub fn failed(&self) -> Result<()> {
        self.add_one(&self.address_key)
    }

    /// The failures in the present window, and when it ends.
    fn count(&self, key: &str) -> Result<(u64, u64)> {
        // A count that cannot be read is replaced, like one whose window has ended.
        if let Some(stored) = self.store.get(key)?
            && let Ok((failures, until)) = serde_json::from_slice::<(u64, u64)>(&stored)
            && until > self.now
        {
            return Ok((failures, until));
        }
        Ok((0, self.now.saturating_add(self.window)))
    }

    fn add_one(&self, key: &str) -> Result<()> {
        let (failures, until) = self.count(key)?;
        Ok(self.store.set(key, &serde_json::to_vec(&(failures + 1, until))?)?)
    }
}
