//! Inviting someone into a company by email.

mod accept;
mod manage;
mod verify;

pub use accept::{ExistingAccount, InvitationAcceptance, InvitationPreview, accept, preview};
pub(crate) use accept::{draft_invitee, require_free_address, stage_invitee};
pub use manage::{invite, list, withdraw};
pub(crate) use verify::{verify_invitation, verify_invitation_link};
