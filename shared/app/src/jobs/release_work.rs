//! Taking someone who is no longer staff off a company's unclosed tickets.

use deskless_domain::event::Happening;
use deskless_domain::id::{CompanyId, PersonId, TicketId};
use deskless_domain::job::Progress;
use deskless_domain::ticket::Ticket;
use deskless_store::feeds::{self, Shelves, TicketLane};
use deskless_store::{Change, Window, keys};

use super::{STEP, Step};
use crate::call::retrying;
use crate::{Result, Worker};

impl Worker {
    pub(super) async fn release_work(
        &self,
        company: CompanyId,
        leaver: PersonId,
        progress: &mut Progress,
    ) -> Result<Step> {
        let feed = feeds::tickets(company, &[TicketLane::AssignedTo(Some(leaver.into()))], Shelves::UNCLOSED);
        let window = Window::new(progress.position.clone(), STEP);
        let page = self.table.page(&feed, window, |ticket| Some(self.authority.open(ticket).id)).await?;
        for (_, ticket) in &page.rows {
            retrying(|| self.release(company, leaver, *ticket)).await?;
        }
        progress.position = page.next;
        Ok(if progress.position.is_some() { Step::More } else { Step::Swept })
    }

    /// Goes by how things stand now and not by the event, which may be old or repeated.
    async fn release(&self, company: CompanyId, leaver: PersonId, ticket: TicketId) -> Result<()> {
        let mut reads = self.table.reads();
        reads.want(keys::company(company));
        reads.want(keys::ticket(ticket));
        let person = reads.get(keys::person(leaver)).await?.map(|person| self.authority.open(person));
        if person.is_some_and(|person| person.is_staff_of(company))
            || reads.get(keys::company(company)).await?.is_none()
        {
            return Ok(());
        }
        let ticket = reads.get(keys::ticket(ticket)).await?.map(|ticket| self.authority.open(ticket));
        let Some(before) = ticket.filter(|ticket| ticket.assignee == Some(leaver) && !ticket.is_closed())
        else {
            return Ok(());
        };
        let now = self.clock.now();
        let mut after = Ticket { assignee: None, updated_at: now, ..before.clone() };
        let mut change = Change::new(self.authority.grant(Some(company)), now);
        change.update(&before, &mut after)?;
        Ok(self.table.commit(change, [Happening::ticket_edit(&before, &after)]).await?)
    }
}
