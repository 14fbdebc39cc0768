//! What a company configures. SLA policies are tested with their timers, in `tickets/sla.rs`.

mod custom_fields;
mod departments;
mod own_items;
