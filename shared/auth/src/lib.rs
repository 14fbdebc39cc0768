//! Passwords, tokens, and the one role policy.

pub mod api_key;
mod caller;
pub mod keyring;
pub mod password;
pub mod policy;
pub mod reply_token;
pub mod token;
pub mod webhook;

pub use caller::{AuthenticatedPerson, Caller, Unauthenticated};
