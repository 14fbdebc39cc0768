//! The use cases of Deskless.
//!
//! A *use case* is a function for one thing that a user can do, such as [`tickets::create()`]. It takes a
//! [`RequestContext`] and parsed input. It loads records, authorizes the caller, decides what changes, and
//! commits the change together with its events. It knows no wire format, so all APIs and the console share
//! it. *Background work* has no caller, and takes a [`Worker`] instead.
//!
//! Each folder may import only the folders above it in this table.
//!
//! | Folder | Contents |
//! |---|---|
//! | [`runtime`] | Settings, AWS clients, logging, [`App`], [`Worker`] and the job queue |
//! | `context` | The request context, unit of work, idempotency keys, rate limits and pagination |
//! | [`identity`] | People, organizations, sessions, passwords, second factors, single sign-on, invitations and API keys |
//! | [`companies`] | Companies, their config and their departments' members |
//! | `search` | The search index |
//! | [`tickets`] | The write path, lists, comments, attachments, collaborators, SLA alarms, merging and spam |
//! | [`automation`] | Macros, setting up and trying rules, timed rules and auto-assignment |
//! | [`mail`] | Inbound mail, outbound mail, the quarantine, sending domains and suppressions |
//! | [`notifications`] | Notifications and realtime updates |
//! | [`integrations`] | Webhooks and imports |
//! | [`self_service`] | Ratings and the help centre |
//! | [`reports`] | Reports, the dashboard and the audit log |
//! | [`pages`] | What the console and the portal read for one page |
//! | [`background`] | The stream, the schedule, jobs and the operator's commands |
//!
//! To learn how a use case works, read `context/unit_of_work.rs`, then `tickets/create.rs` and
//! `tickets/write/mod.rs`.

pub mod automation;
pub mod background;
pub mod companies;
mod context;
mod error;
pub mod identity;
pub mod integrations;
pub mod mail;
pub mod notifications;
pub mod pages;
pub mod reports;
pub mod runtime;
mod search;
pub mod self_service;
pub mod tickets;

pub use context::{PageRequest, Paginated, RequestContext};
pub use error::{Error, Result};
pub use identity::summaries::PersonSummaries;
pub use runtime::app::App;
pub use runtime::worker::Worker;
