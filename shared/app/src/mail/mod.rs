//! Email: receiving it, sending it, and what a company sets up and reviews for both.

pub mod domains;
pub mod inbound;
pub mod outbound;
pub mod quarantine;
pub mod quota;
pub mod suppressions;
pub mod unrouted;
