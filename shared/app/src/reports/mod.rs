//! The audit log and the dashboard.

mod audit;
pub(crate) mod counters;
mod dashboard;

pub use audit::{AuditEntry, AuditQuery, audit};
pub use dashboard::{Dashboard, dashboard};
