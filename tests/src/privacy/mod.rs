//! What must not leak, and what must not outlive the right that started it.

mod address_changes;
mod audit_log;
mod customer_view;
mod erasure;
mod links;
mod sender_address;
mod staff_fields;
mod uploads;
