//! The requests, replies and errors of the account, admin, widget and v1 surfaces, as documented.

mod account;
mod admin;
mod v1;
mod widget;
