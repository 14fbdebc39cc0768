//! What customers do without staff: rating a ticket.

pub mod ratings;
