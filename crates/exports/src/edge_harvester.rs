//! The edge application's component `harvester`.
//!
//! Do not edit: `make generate` writes this file from declarations/components.toml.

#[global_allocator]
static HEAP: api::family::Heap = api::family::Heap;

#[rustfmt::skip]
static TRIGGERS: &[api::family::Trigger] = &[
    ("/server/api/system/jobs/harvests/run", &carrel_harvester::FAMILY),
];

api::component!(serve_at_the_edge, TRIGGERS);
