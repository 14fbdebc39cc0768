//! The signed token in a reply address. It is short, and still works if a mail server changes its case.

use aws_lc_rs::{constant_time, hmac};
use data_encoding::BASE32_NOPAD;
use deskless_domain::identity::person::Person;
use deskless_domain::mail::{HostedMailbox, MailThread};
use deskless_domain::tickets::Ticket;

const CONTENT_BYTES: usize = 17;
/// The epoch follows the content. It is left out when it is zero.
const EPOCH_BYTES: usize = 2;
const TAG_BYTES: usize = 10;
/// Flag bits inside the five bytes of the ticket number.
const STAFF_THREAD: u64 = 1 << 39;
const SIDE_THREAD: u64 = 1 << 38;

/// Proves that an email about a ticket was sent to a person. The company, ticket and person are given by
/// number.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct ReplyToken {
    pub company: u64,
    pub ticket: u64,
    pub person: u64,
    pub thread: MailThread,
    epoch: u16,
}

/// A token that was read from an address, and whose signature has not been checked.
pub struct UnverifiedReplyToken(Vec<u8>);

impl ReplyToken {
    pub fn new(ticket: &Ticket, recipient: &Person, thread: MailThread) -> Self {
        Self {
            company: ticket.company.number(),
            ticket: ticket.number(),
            person: recipient.id.number(),
            thread,
            epoch: ticket.link_epoch.wrapping_add(recipient.mail_epoch) as u16,
        }
    }

    /// Whether another sender who has this token may still join the ticket as a participant. That ends when
    /// the token's recipient leaves the ticket, changes address or is deactivated, or when the ticket's
    /// `public_id` is replaced.
    pub fn lets_others_join(self, ticket: &Ticket, recipient: &Person) -> bool {
        recipient.is_active()
            && ticket.has_customer(recipient.id)
            && self == Self::new(ticket, recipient, MailThread::Customer)
    }

    pub fn sign(self, mailbox: &HostedMailbox) -> String {
        let ticket = match self.thread {
            MailThread::Customer => self.ticket,
            MailThread::Staff => self.ticket | STAFF_THREAD,
            MailThread::Side => self.ticket | SIDE_THREAD,
        };
        let mut content =
            [&self.company.to_be_bytes()[2..], &ticket.to_be_bytes()[3..], &self.person.to_be_bytes()[2..]]
                .concat();
        if self.epoch != 0 {
            content.extend(self.epoch.to_be_bytes());
        }
        BASE32_NOPAD
            .encode(&[&content, &tag(&content, mailbox).as_ref()[..TAG_BYTES]].concat())
            .to_lowercase()
    }
}

impl UnverifiedReplyToken {
    pub fn in_address(address: &str) -> Option<Self> {
        let (_, token) = address.rsplit_once('@')?.0.rsplit_once('+')?;
        let bytes = BASE32_NOPAD.decode(token.to_uppercase().as_bytes()).ok()?;
        let lengths = [CONTENT_BYTES + TAG_BYTES, CONTENT_BYTES + EPOCH_BYTES + TAG_BYTES];
        lengths.contains(&bytes.len()).then_some(Self(bytes))
    }

    /// The number of the company whose mailbox can verify this.
    pub fn company(&self) -> u64 {
        number(&self.0[..6])
    }

    pub fn verify(&self, mailbox: &HostedMailbox) -> Option<ReplyToken> {
        let (content, given) = self.0.split_at(self.0.len() - TAG_BYTES);
        constant_time::verify_slices_are_equal(given, &tag(content, mailbox).as_ref()[..TAG_BYTES]).ok()?;
        let ticket = number(&content[6..11]);
        let person = number(&content[11..CONTENT_BYTES]);
        let thread = match ticket & (STAFF_THREAD | SIDE_THREAD) {
            0 => MailThread::Customer,
            SIDE_THREAD => MailThread::Side,
            _ => MailThread::Staff,
        };
        Some(ReplyToken {
            company: self.company(),
            ticket: ticket & !(STAFF_THREAD | SIDE_THREAD),
            person,
            thread,
            epoch: number(&content[CONTENT_BYTES..]) as u16,
        })
    }
}

fn tag(content: &[u8], mailbox: &HostedMailbox) -> hmac::Tag {
    hmac::sign(&hmac::Key::new(hmac::HMAC_SHA256, mailbox.secret.as_bytes()), content)
}

fn number(bytes: &[u8]) -> u64 {
    bytes.iter().fold(0, |number, byte| number << 8 | u64::from(*byte))
}
