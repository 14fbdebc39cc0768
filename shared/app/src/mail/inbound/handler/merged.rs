//! Passing a message for a merged ticket on to the ticket that it was merged into.

use deskless_domain::identity::person::Person;
use deskless_domain::tickets::Ticket;

use super::message::InboundMessage;
use super::threading::ThreadMatch;
use crate::Result;

impl InboundMessage<'_> {
    /// A message stays with a merged ticket only if all of its survivors have been deleted.
    pub(super) async fn follow_merges(&self, thread: ThreadMatch) -> Result<ThreadMatch> {
        let merged_into = thread.ticket().and_then(|ticket| ticket.merged_into);
        let Some(survivor) = self.worker.merge_chain(merged_into).await?.pop() else { return Ok(thread) };
        Ok(match thread {
            ThreadMatch::Customer { ticket, author } => self.for_customer(ticket, survivor, author).await?,
            ThreadMatch::Staff { author, .. } => ThreadMatch::Staff {
                author: author.filter(|author| self.works_on(author, &survivor)),
                ticket: survivor,
            },
            ThreadMatch::Side(_) => ThreadMatch::Side(survivor),
            other => other,
        })
    }

    /// A merged ticket's reply address gives no access to the survivor. If the survivor is closed, or is someone
    /// else's spam, the message becomes a follow-up of the merged ticket.
    async fn for_customer(
        &self,
        merged: Ticket,
        survivor: Ticket,
        author: Option<Person>,
    ) -> Result<ThreadMatch> {
        let is_customer = self.has_sender(&survivor).await?;
        let is_unusable = survivor.is_closed() || (survivor.spam.is_some() && !is_customer);
        Ok(match (is_customer, is_unusable) {
            (true, false) => {
                let author = author.filter(|author| survivor.has_customer(author.id));
                ThreadMatch::CustomerOfSurvivor { survivor, author }
            }
            (false, false) => ThreadMatch::CustomerOfMerged { survivor },
            (_, true) => ThreadMatch::Customer { ticket: merged, author },
        })
    }
}
