//! Who people are and how they prove it: people, organizations, sessions, second factors,
//! single sign-on, invitations and API keys.

pub mod api_keys;
pub(crate) mod contacts;
pub(crate) mod credentials;
pub mod customers;
pub mod email_verification;
pub mod invitations;
pub mod organizations;
pub(crate) mod passwords;
pub mod people;
pub mod sessions;
pub mod sso;
pub(crate) mod summaries;
pub mod two_factor;
pub mod visitors;
