//! Creating, changing and listing tickets, with their comments, attachments, collaborators and SLA.

mod agent_settings;
mod attachments;
mod business_hours;
mod collaborators;
mod comments;
mod concurrency;
mod filters;
mod idempotency;
mod lifecycle;
mod lists;
mod queue;
mod requester;
mod resolutions;
mod send_with_edit;
mod sla;
mod v1;
mod views;
