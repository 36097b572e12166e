//! Tests that search the workspace's source for names which must agree with the declarations.

mod job_paths;
mod variable_reads;

use std::{fs, path::Path};

use regex_lite::Regex;

use crate::in_repository;

/// The crates of the binary, which are no part of any component.
const BINARY_CRATES: [&str; 2] = ["carrel", "host"];

/// The source files of the binary.
fn binary_sources() -> Vec<String> {
    let mut sources = Vec::new();
    for name in BINARY_CRATES {
        collect(&in_repository("crates").join(name).join("src"), &mut sources);
    }
    sources
}

/// The source files of every component and of its libraries.
fn component_sources() -> Vec<String> {
    let mut sources = Vec::new();
    for parent in ["components", "crates"] {
        for entry in fs::read_dir(in_repository(parent)).unwrap() {
            let folder = entry.unwrap().path();
            let is_native = folder.ends_with("generate") || BINARY_CRATES.iter().any(|name| folder.ends_with(name));
            if !is_native {
                collect(&folder.join("src"), &mut sources);
            }
        }
    }
    sources
}

/// Adds each Rust file below the folder, without its comments and its tests.
fn collect(folder: &Path, sources: &mut Vec<String>) {
    for entry in fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        if path.ends_with("tests") || path.ends_with("tests.rs") {
            continue;
        }
        if path.is_dir() {
            collect(&path, sources);
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            let text = fs::read_to_string(&path).unwrap();
            let code = text.lines().take_while(|line| !line.ends_with("mod tests {"));
            let code: Vec<&str> = code.filter(|line| !line.trim_start().starts_with("//")).collect();
            sources.push(code.join("\n"));
        }
    }
}

/// What the first group of the pattern matches, each time that the pattern does.
fn captures(pattern: &str, source: &str) -> Vec<String> {
    Regex::new(pattern).unwrap().captures_iter(source).map(|found| found[1].to_owned()).collect()
}
