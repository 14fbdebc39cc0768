//! What is exchanged with other systems: webhooks and imports.

pub mod import;
pub mod webhook;
