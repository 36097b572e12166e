//! The component `root`.
//!
//! Do not edit: `make generate` writes this file from declarations/components.toml.

#[global_allocator]
static HEAP: api::family::Heap = api::family::Heap;

api::component!(serve_without_index, &carrel_root::FAMILY);
