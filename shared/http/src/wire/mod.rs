//! Request and response types that more than one function uses.

pub mod admin;
pub mod automation;
pub mod event;
pub mod report_csv;
pub mod ticket_body;
pub mod v1;
pub mod widget;
