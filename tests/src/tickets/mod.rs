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
mod merge;
mod queue;
mod requester;
mod resolutions;
mod send_with_edit;
mod sla;
mod spam;
mod split;
mod v1;
mod views;
