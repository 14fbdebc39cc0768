//! Single sign-on by OpenID Connect. `deskless_domain::identity::sso` defines the terms.
//!
//! A flow has three steps:
//!
//! 1. `start.rs` stores the flow, and returns its token and the provider's URL.
//! 2. The browser signs in at the provider, which sends it back with a code.
//! 3. `finish.rs` exchanges the code for an identity, finds or links its account, and starts a session.

mod client;
mod finish;
mod flow_token;
mod link;
mod provider;
mod start;

pub use client::{OidcClient, OidcRequest, ProviderUser};
pub use finish::{ProviderResponse, finish};
pub use link::{SsoLinkStatus, link_status, unlink};
pub use provider::{SsoFields, delete, read, save};
pub use start::{SsoRedirectTarget, StartedSsoFlow, start_invitation, start_link, start_sign_in};
