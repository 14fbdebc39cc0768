mod audit_log;
mod dashboard;
