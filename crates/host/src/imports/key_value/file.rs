//! The key-value store's file, which gives back the room of deleted values and keeps nothing of them.
//!
//! With `auto_vacuum`, each commit fills its free pages from the end of the file, and cuts that end off.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use rusqlite::Connection;

use super::pages;
use crate::log;

/// Large pages suit chunks of files, and a journal that stays spares a sync of its folder.
/// The first two settings take effect in a new file, or else when it is rewritten.
const PREPARE: &str = "
    PRAGMA page_size = 32768;
    PRAGMA auto_vacuum = FULL;
    PRAGMA journal_mode = TRUNCATE;
    CREATE TABLE IF NOT EXISTS spin_key_value \
    (store TEXT NOT NULL, key TEXT NOT NULL, value BLOB NOT NULL, PRIMARY KEY (store, key))";

/// A larger file from an earlier release or from Spin would hold up the start, so it is rewritten at the first scrub.
const MAX_BYTES_TO_REWRITE_AT_START: u64 = 1 << 30;

pub struct File {
    pub connection: Connection,
    path: PathBuf,
}

impl File {
    pub fn open(path: &Path) -> Result<Self> {
        Self::open_and_rewrite_up_to(path, MAX_BYTES_TO_REWRITE_AT_START)
    }

    fn open_and_rewrite_up_to(path: &Path, max_bytes: u64) -> Result<Self> {
        let file = Self { connection: Connection::open(path)?, path: path.into() };
        file.connection.execute_batch(PREPARE)?;
        if !file.shrinks()? && path.metadata()?.len() <= max_bytes {
            // A disk that has no room for a copy must not keep the server from starting.
            if let Err(error) = file.rewrite() {
                log::warn!("{error:#}");
            }
        }
        file.choose_what_to_overwrite()?;
        Ok(file)
    }

    fn shrinks(&self) -> Result<bool> {
        Ok(self.connection.pragma_query_value(None, "auto_vacuum", |row| row.get(0))?)
    }

    fn rewrite(&self) -> Result<()> {
        let step = || format!("rewriting {} so that it can shrink", self.path.display());
        self.connection.execute_batch("VACUUM").with_context(step)
    }

    /// A file that shrinks has no free pages, so zeros are needed only inside the pages that are written anyway.
    fn choose_what_to_overwrite(&self) -> Result<()> {
        Ok(self.connection.pragma_update(None, "secure_delete", if self.shrinks()? { "FAST" } else { "ON" })?)
    }

    /// Leaves nothing in the file of any value that was ever deleted.
    pub fn scrub(&mut self) -> Result<()> {
        if !self.shrinks()? {
            self.rewrite()?;
            return self.choose_what_to_overwrite();
        }
        // Closing any handle of a file ends all of this process's locks on it, so this one outlives the transaction.
        let bytes = std::fs::File::options().read(true).write(true).open(&self.path)?;
        let lock = self.connection.transaction_with_behavior(rusqlite::TransactionBehavior::Exclusive)?;
        let page_size = lock.pragma_query_value(None, "page_size", |row| row.get(0))?;
        let root =
            lock.query_row("SELECT rootpage FROM sqlite_master WHERE name = 'spin_key_value'", [], |row| row.get(0))?;
        pages::clear_unused_space(&bytes, page_size, root).context("clearing the pages of the key-value store")?;
        lock.commit()?;
        // The pages in SQLite's cache would bring the old bytes back.
        Ok(self.connection.execute_batch("PRAGMA shrink_memory")?)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const INSERT: &str = "INSERT INTO spin_key_value VALUES ('default', ?1, ?2)";
    const DELETE: &str = "DELETE FROM spin_key_value WHERE key = ?1";

    fn marker(number: usize) -> String {
        format!("<value {number:04}>")
    }

    /// Values from a few bytes to several pages.
    fn value(number: usize) -> Vec<u8> {
        marker(number).repeat(1 + number * number * 31 % [40, 700, 9000][number % 3]).into_bytes()
    }

    fn fill(connection: &Connection) {
        connection.execute_batch("PRAGMA synchronous = OFF").unwrap();
        for number in 0..300 {
            connection.execute(INSERT, (number, value(number))).unwrap();
        }
    }

    /// Deletes nine values in ten, in an order that makes SQLite move the others between pages.
    fn thin_out(connection: &Connection) {
        connection.execute_batch("PRAGMA synchronous = OFF").unwrap();
        for number in (0..300).map(|turn| turn * 77 % 300).filter(|number| number % 10 != 0) {
            assert_eq!(connection.execute(DELETE, [number.to_string()]).unwrap(), 1);
        }
    }

    fn deleted_values_in(path: &Path) -> usize {
        let bytes = String::from_utf8_lossy(&std::fs::read(path).unwrap()).into_owned();
        (0..300).filter(|number| number % 10 != 0 && bytes.contains(&marker(*number))).count()
    }

    fn assert_clean_and_whole(file: &File, size_when_full: u64) {
        assert_eq!(deleted_values_in(&file.path), 0);
        assert!(file.path.metadata().unwrap().len() < size_when_full / 2);
        let check: String = file.connection.pragma_query_value(None, "integrity_check", |row| row.get(0)).unwrap();
        assert_eq!(check, "ok");
        for number in (0..300).step_by(10) {
            let query = "SELECT value FROM spin_key_value WHERE key = ?1";
            let kept: Vec<u8> = file.connection.query_row(query, [number.to_string()], |row| row.get(0)).unwrap();
            assert_eq!(kept, value(number));
        }
    }

    /// A file as an earlier release or Spin leaves it. Gives its size.
    fn write_old_file(path: &Path) -> u64 {
        let connection = Connection::open(path).unwrap();
        connection.execute_batch(&PREPARE.replace("FULL", "NONE")).unwrap();
        fill(&connection);
        thin_out(&connection);
        assert!(deleted_values_in(path) > 0);
        path.metadata().unwrap().len()
    }

    #[test]
    fn a_scrub_clears_what_sqlite_leaves_inside_its_pages() {
        let folder = tempfile::tempdir().unwrap();
        let mut file = File::open(&folder.path().join("store")).unwrap();
        fill(&file.connection);
        let size = file.path.metadata().unwrap().len();
        // This is how Spin would delete from the same file.
        file.connection.execute_batch("PRAGMA secure_delete = OFF").unwrap();
        thin_out(&file.connection);
        assert!(deleted_values_in(&file.path) > 0);
        file.scrub().unwrap();
        assert_clean_and_whole(&file, size);
    }

    #[test]
    fn an_old_file_is_rewritten_at_the_start() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("store");
        let size = write_old_file(&path);
        assert_clean_and_whole(&File::open(&path).unwrap(), size);
    }

    #[test]
    fn a_large_old_file_is_rewritten_at_the_first_scrub() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("store");
        let size = write_old_file(&path);
        let mut file = File::open_and_rewrite_up_to(&path, size - 1).unwrap();
        assert!(!file.shrinks().unwrap());
        file.scrub().unwrap();
        assert!(file.shrinks().unwrap());
        assert_clean_and_whole(&file, size);
    }
}
