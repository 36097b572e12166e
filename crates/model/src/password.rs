//! Passwords, kept as Argon2id hashes.

use anyhow::anyhow;
use argon2::{Argon2, PasswordHash, PasswordHasher, PasswordVerifier, password_hash::SaltString};

use crate::{Error, Result};

const LENGTHS: std::ops::RangeInclusive<usize> = 8..=1024;

/// Refuses a password that is too short or too long.
pub fn check_strength(password: &str) -> Result<()> {
    if LENGTHS.contains(&password.chars().count()) {
        return Ok(());
    }
    Err(Error::unprocessable(format!("A password must have {} to {} characters", LENGTHS.start(), LENGTHS.end())))
}

/// The text to store for a password. The salt must be random.
pub fn hash(password: &str, salt: [u8; 16]) -> Result<String> {
    let hash = SaltString::encode_b64(&salt)
        .and_then(|salt| Ok(Argon2::default().hash_password(password.as_bytes(), &salt)?.to_string()));
    Ok(hash.map_err(|error| anyhow!("hashing a password: {error}"))?)
}

/// Whether the password is the stored one.
/// It takes as long without a hash, so that timing does not tell which accounts exist.
pub fn verify(password: &str, stored: Option<&str>) -> bool {
    match stored.map(PasswordHash::new) {
        Some(Ok(stored)) => Argon2::default().verify_password(password.as_bytes(), &stored).is_ok(),
        _ => {
            // Only the time that this takes is wanted, not its result.
            std::hint::black_box(&hash(password, [0; 16]));
            false
        }
    }
}
