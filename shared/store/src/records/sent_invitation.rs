//! The key of an invitation's sent email. The key names no company, because a bounce comes to the installation's own
//! address.

use deskless_domain::id::CompanyId;
use deskless_domain::mail::MessageKey;
use deskless_domain::mail::sent_invitation::SentInvitation;
use deskless_domain::time::Time;

use super::mail::message_key_digest;
use crate::{Key, Record};

pub fn sent_invitation(message_id: &str) -> Key<SentInvitation> {
    by_digest(&message_key_digest(MessageKey::Sent(message_id)))
}

fn by_digest(digest: &str) -> Key<SentInvitation> {
    Key::new(format!("SENT_INVITATION#{digest}"), "MAIL")
}

impl Record for SentInvitation {
    record!("sent_invitation", protected);

    fn key(&self) -> Key<Self> {
        by_digest(&self.digest)
    }

    fn tenant(&self) -> Option<CompanyId> {
        None
    }

    fn ttl(&self) -> Option<Time> {
        Some(self.expires_at())
    }
}
