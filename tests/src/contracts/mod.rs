//! The five HTTP APIs (ticketing, admin, account, widget and v1) have their documented requests, responses
//! and errors, and the OpenAPI document describes them.

mod account;
mod admin;
mod openapi;
mod ticketing;
mod v1;
mod widget;
