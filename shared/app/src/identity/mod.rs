//! Who people are and how they prove it: people, sessions, invitations and API keys.

pub mod api_keys;
pub(crate) mod contacts;
pub(crate) mod credentials;
pub mod invitations;
pub(crate) mod passwords;
pub mod people;
pub mod sessions;
pub(crate) mod summaries;
pub mod visitors;
