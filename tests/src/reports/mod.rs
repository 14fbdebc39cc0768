//! Reports, the dashboard and the audit log.

mod audit_log;
mod dashboard;
mod figures;
mod page;
mod random_histories;
mod recount;
