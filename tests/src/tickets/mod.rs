//! Creating, changing and listing tickets, with their comments, attachments, collaborators and SLA.

mod attachments;
mod business_hours;
mod collaborators;
mod comments;
mod concurrency;
mod filters;
mod idempotency;
mod lifecycle;
mod lists;
mod resolutions;
mod sla;
mod v1;
