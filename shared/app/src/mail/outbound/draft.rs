//! The result of drafting an email.

use deskless_domain::companies::Company;
use deskless_domain::identity::email_link::EmailLink;
use deskless_domain::mail::MessageRef;

use super::transport::OutgoingMail;

pub(super) enum Drafted {
    Ready(Box<Draft>),
    /// The email's files are still being uploaded.
    NotYet,
    /// There is no longer a reason to send the email.
    Never,
}

/// An email, with the records to store when it is sent.
pub(super) struct Draft {
    pub(super) mail: OutgoingMail,
    /// Who sends it. `None` for a password reset, which is the installation's own.
    pub(super) company: Option<Company>,
    pub(super) link: Option<EmailLink>,
    pub(super) message_ref: Option<MessageRef>,
    /// The limit that applies, and a topic. Emails are counted separately for each topic and recipient.
    pub(super) rate_limit: Option<(MailRateLimit, String)>,
}

/// A limit on automatic emails to one address.
#[derive(Clone, Copy)]
pub(super) enum MailRateLimit {
    Links,
    Customer,
    Staff,
}
