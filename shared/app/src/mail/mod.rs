//! Email: receiving it, sending it, and the quarantine.

pub mod domains;
pub mod inbound;
pub mod outbound;
pub mod quarantine;
pub mod quota;
pub mod suppressions;
pub mod unrouted;
