//! Inviting someone into a company by email.

mod accept;
mod manage;
mod verify;

pub use accept::{Acceptance, ExistingAccount, InvitationPreview, accept, preview};
pub use manage::{invite, list, withdraw};
