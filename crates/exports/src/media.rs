//! The component `media`.
//!
//! Do not edit: `make generate` writes this file from declarations/components.toml.

api::component!(serve, &carrel_media::FAMILY);
