//! What customers do without staff: reading the help centre's articles, and rating a ticket.

pub mod articles;
pub mod ratings;
