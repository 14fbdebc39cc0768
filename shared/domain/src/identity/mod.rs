//! People, and the sessions, links and API keys that identify them.

pub mod api_key;
pub mod email_link;
pub mod erasure;
pub mod person;
pub mod profile;
pub mod session;
