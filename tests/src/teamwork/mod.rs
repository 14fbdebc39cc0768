//! Departments, collaborators, SLA, notifications, realtime, audit and the dashboard.

mod business_hours;
mod collaborators;
mod departments;
mod insights;
mod notifications;
mod realtime;
mod sla;
mod unattended;
