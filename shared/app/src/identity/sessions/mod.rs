//! Sessions: signing in, refreshing tokens and signing out. All APIs and the console share this code.
//!
//! - A *session* is the stored record of one login. Every request reads it, so ending it takes effect at
//!   once.
//! - An *access token* is sent with each request, and names the person and the session.
//! - A *refresh token* is exchanged for a new access token. If it *rotates*, each use replaces it. Using an
//!   old one again after a short grace period ends the session.
//! - The *channel* (`AuthChannel`) is the API or the browser that the tokens are issued for. It decides how
//!   long the access token lasts.

mod email_links;
mod manage;
mod password;
mod refresh;
mod tokens;

pub(crate) use email_links::verify_link;
pub use email_links::{
    follow_link, request_password_reset, request_sign_in_link, reset_needs_code, reset_password,
};
pub use manage::{SessionView, list, revoke, sign_out, sign_out_by_refresh_token, used_tokens};
pub use password::{Credentials, SignInStep, begin_sign_in, finish_sign_in, sign_in, sign_in_as_owner};
pub use refresh::refresh;
pub use tokens::SessionTokens;
pub(crate) use tokens::{NewSession, commit_session, commit_with_new_session, keep_session};
