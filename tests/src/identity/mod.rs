//! People, sessions, invitations, API keys and rate limits. These rules hold on every API.

mod api_keys;
mod contacts;
mod customer_notes;
mod customer_pages;
mod email_verification;
mod invitations;
mod organizations;
// Only Linux lets a client pick any loopback address without set-up.
#[cfg(target_os = "linux")]
mod password_limits;
mod password_reset;
mod people;
mod people_search;
mod rate_limits;
mod sessions;
mod sso;
mod two_factor;
