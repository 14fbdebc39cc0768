//! People and their organizations, and the sessions, links and API keys that identify them.

pub mod api_key;
pub mod email_link;
pub mod erasure;
pub mod mail_domain;
pub mod organization;
pub mod person;
pub mod profile;
pub mod search;
pub mod secret;
pub mod session;
pub mod sso;
pub mod two_factor;
