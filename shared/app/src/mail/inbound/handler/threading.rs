//! Finding the ticket that a message belongs to, by its reply token or its headers. The subject is never
//! used.

use deskless_auth::reply_token::{ReplyToken, UnverifiedReplyToken};
use deskless_domain::handle::Handle;
use deskless_domain::id::{IdRef, PersonId, TicketId};
use deskless_domain::identity::person::Person;
use deskless_domain::mail::{MailThread, MessageKey, MessageRef};
use deskless_domain::tickets::Ticket;
use deskless_store::keys;

use super::message::InboundMessage;
use crate::Result;

/// How many closed tickets are followed to reach the latest follow-up.
const MAX_FOLLOW_UPS: usize = 10;

pub(super) enum ThreadMatch {
    NoMatch,
    /// It replies to a staff notification. `author` is set only if it comes from that notification's
    /// recipient.
    Staff {
        ticket: Ticket,
        author: Option<Person>,
    },
    /// It replies to a forward or a blind copy.
    Side(Ticket),
    /// It replies to a staff notification or a side message about a ticket that has been deleted.
    Deleted,
    /// Its sender may write on the ticket. `author` is set if the token proves which customer the sender is.
    Customer {
        ticket: Ticket,
        author: Option<Person>,
    },
    /// It answers a merged ticket, and its sender is a customer of the survivor too.
    CustomerOfSurvivor {
        survivor: Ticket,
        author: Option<Person>,
    },
    /// It answers a merged ticket, and its sender takes no part in the survivor.
    CustomerOfMerged {
        survivor: Ticket,
    },
    /// It refers to a ticket that its sender takes no part in.
    Reference(Ticket),
}

impl ThreadMatch {
    pub fn ticket(&self) -> Option<&Ticket> {
        match self {
            Self::Staff { ticket, .. }
            | Self::Side(ticket)
            | Self::Customer { ticket, .. }
            | Self::CustomerOfSurvivor { survivor: ticket, .. }
            | Self::CustomerOfMerged { survivor: ticket }
            | Self::Reference(ticket) => Some(ticket),
            Self::NoMatch | Self::Deleted => None,
        }
    }
}

impl InboundMessage<'_> {
    pub(super) async fn match_thread(&self) -> Result<ThreadMatch> {
        let tokens = self.tokens();
        let answered = self.message_refs(&self.mail.references).await?;
        // Any sign of a private thread takes precedence, because the message may quote what is for staff only.
        if let Some(thread) = self.match_private_thread(&tokens, &answered).await? {
            return Ok(thread);
        }
        for token in tokens {
            if let Some(thread) = self.by_token(token).await? {
                return Ok(thread);
            }
        }
        let mut mentioned = None;
        let reported = self.message_refs(&self.mail.reported_ids).await?;
        let mut numbers: Vec<_> =
            answered.iter().chain(&reported).map(|message_ref| message_ref.ticket.number()).collect();
        numbers.dedup();
        for number in numbers {
            let Some(ticket) = self.ticket(number).await? else { continue };
            if self.has_sender(&ticket).await? {
                return self.follow_up_of(ticket, None, None).await;
            }
            mentioned.get_or_insert(ticket);
        }
        Ok(mentioned.map_or(ThreadMatch::NoMatch, ThreadMatch::Reference))
    }

    async fn match_private_thread(
        &self,
        tokens: &[ReplyToken],
        answered: &[MessageRef],
    ) -> Result<Option<ThreadMatch>> {
        let by_token = tokens.iter().map(|token| (token.thread, token.ticket, token.person));
        let by_header =
            answered.iter().map(|mail| (mail.thread(), mail.ticket.number(), mail.correspondent.number()));
        let private = by_token.chain(by_header).find(|(thread, ..)| *thread != MailThread::Customer);
        let Some((thread, number, recipient)) = private else { return Ok(None) };
        let Some(ticket) = self.ticket(number).await? else { return Ok(Some(ThreadMatch::Deleted)) };
        if thread == MailThread::Side {
            return Ok(Some(ThreadMatch::Side(ticket)));
        }
        let author =
            self.as_sender(IdRef::Number(recipient)).await?.filter(|person| self.works_on(person, &ticket));
        Ok(Some(ThreadMatch::Staff { ticket, author }))
    }

    /// While a customer's reply token is current, it lets any sender write on the ticket. After that it works
    /// only for the ticket's own customers.
    async fn by_token(&self, token: ReplyToken) -> Result<Option<ThreadMatch>> {
        let token_owner = self.worker.read(keys::person(IdRef::Number(token.person))).await?;
        let Some((ticket, token_owner)) = self.ticket(token.ticket).await?.zip(token_owner) else {
            return Ok(None);
        };
        let is_current = token.lets_others_join(&ticket, &token_owner);
        if !is_current && !self.has_sender(&ticket).await? {
            return Ok(None);
        }
        let admitted_by = is_current.then_some(token_owner.id);
        let author = Some(token_owner)
            .filter(|token_owner| self.is_sender(token_owner) && ticket.has_customer(token_owner.id));
        self.follow_up_of(ticket, admitted_by, author).await.map(Some)
    }

    /// If a closed ticket already has a follow-up, the message goes to that follow-up.
    async fn follow_up_of(
        &self,
        mut ticket: Ticket,
        admitted_by: Option<PersonId>,
        author: Option<Person>,
    ) -> Result<ThreadMatch> {
        for _ in 0..MAX_FOLLOW_UPS {
            let Some(next) = ticket.followed_by else { break };
            let Some(next) = self.ticket(next.number()).await? else { break };
            let is_admitted =
                next.link_epoch == 0 && admitted_by.is_some_and(|token_owner| next.has_customer(token_owner));
            if !is_admitted && !self.has_sender(&next).await? {
                break;
            }
            ticket = next;
        }
        Ok(ThreadMatch::Customer { ticket, author })
    }

    /// The reply tokens with a valid signature. The headers are searched too, because forwarding replaces the
    /// envelope.
    pub(super) fn tokens(&self) -> Vec<ReplyToken> {
        let named = self.mail.to.iter().chain(&self.mail.cc).map(|recipient| recipient.email.as_str());
        let addresses =
            self.envelope.recipients.iter().chain(&self.mail.routed_to).map(String::as_str).chain(named);
        addresses
            .filter_map(|address| {
                UnverifiedReplyToken::in_address(address)?.verify(self.company.mailbox.as_ref()?)
            })
            .collect()
    }

    async fn message_refs(&self, ids: &[String]) -> Result<Vec<MessageRef>> {
        let message_keys = ids.iter().flat_map(|id| [MessageKey::Sent(id), MessageKey::Received(id)]);
        let table_keys = message_keys.map(|key| keys::message_ref(self.company.id, key)).collect();
        self.worker.read_all(table_keys).await
    }

    async fn ticket(&self, number: u64) -> Result<Option<Ticket>> {
        let Some(id) = TicketId::new(self.company.id, number) else { return Ok(None) };
        self.worker.read(keys::ticket(id)).await
    }

    /// Loads `person`, if the message comes from their address.
    async fn as_sender(&self, person: IdRef) -> Result<Option<Person>> {
        Ok(self.worker.read(keys::person(person)).await?.filter(|person| self.is_sender(person)))
    }

    pub(super) async fn has_sender(&self, ticket: &Ticket) -> Result<bool> {
        Ok(self.worker.read_people(ticket.customers()).await?.iter().any(|customer| self.is_sender(customer)))
    }

    fn is_sender(&self, person: &Person) -> bool {
        let addresses = person.email.as_ref().zip(self.writer());
        person.is_active() && addresses.is_some_and(|(own, sender)| own.matches(&sender.email))
    }

    pub(super) fn works_on(&self, person: &Person, ticket: &Ticket) -> bool {
        self.worker
            .ticket_seen_by(person, self.company, ticket)
            .is_some_and(|authorized| authorized.is_staff_view())
    }
}
