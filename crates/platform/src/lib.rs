//! The host boundary: everything that a component asks of Spin or of `carrel serve`.
//!
//! Outside Wasm there is no host. Variables and site files then come from the `testing` module, and with the
//! feature `native`, SQL runs on an SQLite that is linked in.

pub mod heap;
pub mod instance;
pub mod key_value;
pub mod log;
pub mod object_store;
pub mod outbound;
pub mod site_files;
pub mod sql;
#[cfg(not(target_family = "wasm"))]
pub mod testing;
#[cfg(test)]
#[cfg(not(target_family = "wasm"))]
mod tests;
pub mod variables;

mod bindings {
    use spin_sdk::wit_bindgen;

    wit_bindgen::generate!({
        runtime_path: "spin_sdk::wit_bindgen::rt",
        world: "imports",
        path: "../../wit",
        generate_all,
        // A statement's parameters are lent to the host, not copied for it.
        ownership: Borrowing { duplicate_if_necessary: true },
    });
}

/// Bytes from the host's secure random source.
pub fn random_bytes<const N: usize>() -> anyhow::Result<[u8; N]> {
    let mut bytes = [0; N];
    getrandom::fill(&mut bytes).map_err(|error| anyhow::anyhow!("no random source: {error}"))?;
    Ok(bytes)
}
