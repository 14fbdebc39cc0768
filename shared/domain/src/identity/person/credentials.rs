//! Changes to how a person signs in, and the sessions, API keys and emailed links that each change revokes.
//!
//! An *epoch* is a counter on the person that revokes many credentials with one write. A credential copies
//! the epoch when it is issued, and is valid only while the two match. There is one epoch for sessions, one
//! for API keys and one for emailed links. For example, changing the password increases `session_epoch`,
//! which ends every session.

use super::{AccountStatus, Person, PersonKind};
use crate::handle::{Email, Handle};
use crate::identity::profile::PasswordHash;
use crate::time::Time;

impl Person {
    /// Ends all of the person's sessions, and cancels any pending address change.
    pub fn revoke_sessions(&mut self) {
        self.session_epoch += 1;
        self.cancel_address_change();
    }

    /// Ends the sessions that were created without verifying the address. Call this before the contact gets
    /// anything that is meant for the real owner of the address.
    pub fn revoke_unverified_sessions(&mut self) {
        if std::mem::take(&mut self.unverified) {
            self.revoke_sessions();
        }
    }

    pub fn set_password(&mut self, hash: PasswordHash) {
        self.password = Some(hash);
        self.revoke_sessions();
    }

    /// Records that the second factor was set up, replaced or removed. That ends all sessions.
    pub fn set_two_factor(&mut self, has_two_factor: bool, now: Time) {
        self.has_two_factor = has_two_factor;
        self.updated_at = now;
        self.revoke_sessions();
    }

    /// Deactivation also revokes sessions, API keys and emailed links, so that reactivation does not make
    /// them valid again.
    pub fn set_active(&mut self, active: bool) {
        if self.is_active() && !active {
            self.key_epoch += 1;
            self.mail_epoch += 1;
            self.revoke_sessions();
        }
        self.status = if active { AccountStatus::Active } else { AccountStatus::Inactive };
    }

    /// Turns a guest into a contact with the same id, and ends the guest's sessions.
    pub fn convert_to_contact(&mut self) {
        self.kind = PersonKind::Contact;
        self.guest_info = None;
        self.guest_until = None;
        self.unverified = true;
        self.revoke_sessions();
    }

    pub fn set_email(&mut self, email: Email) {
        if self.email.as_ref().is_some_and(|former| !former.matches(&email)) {
            self.mail_epoch += 1;
            self.email_verified = false;
        }
        self.email = Some(email);
    }

    pub fn cancel_address_change(&mut self) {
        self.pending_email = None;
        self.pending_email_by = None;
    }

    /// Whether someone who proves that they read this account's address may have it for a new account. A superuser's
    /// address counts as verified, because an operator set it up.
    pub fn may_lose_email(&self) -> bool {
        !self.email_verified && !self.superuser
    }

    /// Returns the account without its address. It can no longer sign in, but its open sessions can set another.
    pub fn without_email(&self, now: Time) -> Self {
        Self { email: None, mail_epoch: self.mail_epoch + 1, updated_at: now, ..self.clone() }
    }
}
