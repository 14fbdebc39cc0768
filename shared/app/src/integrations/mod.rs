//! Exchanging data with other systems: webhooks and imports.

pub mod imports;
pub mod webhooks;
