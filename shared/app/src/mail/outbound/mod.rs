//! Outbound mail, which the `deliver` function sends.
//!
//! - An *email job* (`EmailJob`) says which email to send. It has only ids, so the text and the recipient's
//!   rights are read when the email is sent.
//! - A *draft* is the finished email, with the records to store when it is sent.
//! - The *transport* ([`MailTransport`]) encodes an email and passes it to a mail provider.
//!
//! For example, an agent's reply causes an email job. `ticket_emails` drafts the email. `send` checks the
//! `limits`, calls the transport, and stores the `Message-ID` so that the customer's reply finds the
//! ticket.

mod account_emails;
mod draft;
mod limits;
mod mailer;
mod quarantine_summary;
mod queue;
mod security_notices;
mod send;
mod ticket_emails;
mod ticket_status;
mod transport;

pub use mailer::Mailer;
pub(crate) use queue::{queue_ticket_email, should_queue_ticket_email};
pub use transport::{
    EmailAttachment, FailureKind, MailTransport, MessageText, OutgoingMail, QuotedMessage, SendError,
    SenderKind,
};
