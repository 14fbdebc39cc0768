//! Reports, the dashboard and the audit log.

mod audit;
pub(crate) mod counters;
mod dashboard;
mod report;

pub use audit::{AuditEntry, AuditQuery, audit};
pub use dashboard::{Dashboard, dashboard};
pub use report::{ReportQuery, ReportRow, ReportView, report};
