//! The host boundary: everything that a component asks of Spin or of `carrel serve`.

pub mod instance;
pub mod key_value;
pub mod log;
pub mod object_store;
pub mod outbound;
pub mod site_files;
pub mod sql;
pub mod variables;

mod bindings {
    use spin_sdk::wit_bindgen;

    wit_bindgen::generate!({
        runtime_path: "spin_sdk::wit_bindgen::rt",
        world: "imports",
        path: "../../wit",
        generate_all,
    });
}

/// Bytes from the host's secure random source.
pub fn random_bytes<const N: usize>() -> anyhow::Result<[u8; N]> {
    let mut bytes = [0; N];
    getrandom::fill(&mut bytes).map_err(|error| anyhow::anyhow!("no random source: {error}"))?;
    Ok(bytes)
}
