//! Tickets through v1, with their comments, files, custom fields and search.

mod attachments;
mod comments;
mod custom_fields;
mod filters;
mod repeats;
mod search;
mod tickets;
