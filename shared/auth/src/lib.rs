//! Authentication and authorization: passwords, tokens, and the role policy.
//!
//! [`Caller`] says who is making a request. [`policy`] decides what they may see and do.

pub mod api_key;
mod caller;
pub mod challenge;
pub mod encryption;
pub mod keyring;
pub mod password;
pub mod policy;
pub mod reply_token;
pub mod token;
pub mod totp;
pub mod webhook;

pub use caller::{AuthenticatedPerson, Caller, Unauthenticated};
