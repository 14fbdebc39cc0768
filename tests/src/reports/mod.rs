//! The dashboard and the audit log.

mod audit_log;
mod dashboard;
