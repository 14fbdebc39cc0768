//! Taking someone who is no longer staff off a company's unclosed tickets and all collaborations.

use deskless_domain::event::Happening;
use deskless_domain::id::{CompanyId, PersonId, TicketId};
use deskless_domain::job::Progress;
use deskless_domain::ticket::Ticket;
use deskless_domain::time::Time;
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
        let lanes = [TicketLane::AssignedTo(Some(leaver.into())), TicketLane::CollaboratedBy(leaver.into())];
        let window = Window::new(progress.position.clone(), STEP);
        let page = self
            .table
            .page(&feeds::tickets(company, &lanes, Shelves::UNCLOSED), window, |ticket| {
                Some(self.authority.open(ticket).id)
            })
            .await?;
        for (_, ticket) in &page.rows {
            // The event may be old or repeated, and the person back on the staff.
            if self.read(keys::person(leaver)).await?.is_some_and(|person| person.is_staff_of(company)) {
                return Ok(Step::Swept);
            }
            let release = |ticket: &mut Ticket, now| {
                ticket.assignee =
                    ticket.assignee.filter(|assignee| *assignee != leaver || ticket.is_closed());
                ticket.remove_collaborator(leaver, None, now);
            };
            self.amend_ticket(company, *ticket, release).await?;
        }
        progress.position = page.next;
        Ok(if progress.position.is_some() { Step::More } else { Step::Swept })
    }

    /// Applies `amend` to a ticket as it is now, unless it or its company is gone.
    pub(super) async fn amend_ticket(
        &self,
        company: CompanyId,
        id: TicketId,
        amend: impl Fn(&mut Ticket, Time),
    ) -> Result<()> {
        retrying(|| async {
            let (mut reads, now) = (self.table.reads(), self.clock.now());
            reads.want(keys::ticket(id));
            let Some((_, before)) =
                reads.get(keys::company(company)).await?.zip(reads.get(keys::ticket(id)).await?)
            else {
                return Ok(());
            };
            let before = self.authority.open(before);
            let mut after = before.clone();
            amend(&mut after, now);
            if after == before {
                return Ok(());
            }
            after.updated_at = now;
            let mut change = Change::new(self.authority.grant(Some(company)), now);
            change.update(&before, &mut after)?;
            Ok(self.table.commit(change, Happening::ticket_edit(&before, &after)).await?)
        })
        .await
    }
}
