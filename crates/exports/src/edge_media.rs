//! The edge application's component `media`.
//!
//! Do not edit: `make generate` writes this file from declarations/components.toml.

#[rustfmt::skip]
static TRIGGERS: &[api::family::Trigger] = &[
    ("/server/api/system/jobs/media/run", &carrel_media::FAMILY),
];

api::component!(serve_at_the_edge, TRIGGERS);
