//! The job that removes an erased person's name and addresses from wherever Deskless has stored them.
//!
//! No index leads from an address to the emails that contain it, so the job looks at every ticket of the
//! person's company. It starts with the tickets that the person requested, which contain nearly all of the
//! data.
//!
//! Anyone can give their account any address. So a match on the address alone counts only in the company
//! whose admin erased the person. In other companies, the job changes only tickets that the person took part
//! in.

mod articles;
mod automation;
mod erasure;
mod mail_lists;
mod staff_text;
mod ticket;

use deskless_domain::events::{EventKind, NewEvent};
use deskless_domain::id::{CompanyId, PersonId};
use deskless_domain::identity::erasure::ErasureHints;
use deskless_domain::identity::person::{Person, PersonKind};
use deskless_domain::jobs::Progress;
use deskless_domain::tickets::Ticket;
use deskless_store::{ObjectKey, Pagination, keys, lists};
use futures::{StreamExt, TryStreamExt, stream};

use super::files::{delete_import, delete_quarantined_mail};
use super::step::{STEP_SIZE, Step, next_ticket_ids};
use crate::context::{TICKETS_AT_ONCE, retry_on_conflict};
use crate::identity::people::identifiers::Identifiers;
use crate::{Result, Worker};
use erasure::Erasure;

const REQUESTED_TICKETS: u8 = 0;
const QUARANTINED_MAIL: u8 = 1;
const STAFF_TEXT: u8 = 2;
/// From here on there is a phase for each company.
const COMPANIES: u8 = 3;

/// Runs one step of the job. `by_admin` is false if the person erased their own account.
pub(super) async fn erase_person(
    worker: &Worker,
    id: PersonId,
    by_admin: bool,
    progress: &mut Progress,
) -> Result<Step> {
    let Some(person) = worker.read(keys::person(id)).await? else { return Ok(Step::Done) };
    let position = progress.position.clone();
    let admins_company = person.company.filter(|_| by_admin);
    let next = match progress.phase {
        REQUESTED_TICKETS => erase_from_requested_tickets(worker, &person, position).await?,
        QUARANTINED_MAIL => match admins_company {
            Some(company) => {
                let erasure = erasure_in(worker, company, &person, true).await?;
                if position.is_none() {
                    erasure.delete_from_sender_lists(company).await?;
                    delete_imports(worker, company, &person).await?;
                }
                erasure.delete_quarantined(company, position).await?
            }
            None => None,
        },
        // Writes that were in flight during the first pass can only be on the person's own tickets or in the
        // quarantine. So the second pass ends here.
        _ if progress.second_pass => {
            return retry_on_conflict(|| clear_hints(worker, id)).await.map(|()| Step::PassFinished);
        }
        STAFF_TEXT => match admins_company {
            Some(company) => {
                let erasure = erasure_in(worker, company, &person, true).await?;
                erasure.redact_staff_text(company, person.erasure_hints.organization, position).await?
            }
            None => None,
        },
        phase => {
            let Some(company) = companies_to_search(&person, by_admin).nth((phase - COMPANIES).into()) else {
                return Ok(Step::PassFinished);
            };
            let erasure = erasure_in(worker, company, &person, by_admin).await?;
            if position.is_none() {
                erasure.delete_suppressions(company).await?;
            }
            erasure.redact_company(company, position).await?
        }
    };
    progress.advance_to(next);
    Ok(Step::More)
}

async fn erase_from_requested_tickets(
    worker: &Worker,
    person: &Person,
    after: Option<String>,
) -> Result<Option<String>> {
    let ids = |ticket| Some(worker.system.open(ticket)).map(|ticket: Ticket| (ticket.company, ticket.id));
    let page = worker
        .table
        .page(&lists::requested_by(person.id), Pagination::new(after, TICKETS_AT_ONCE), ids)
        .await?;
    for (_, (company, ticket)) in &page.rows {
        let erasure = erasure_in(worker, *company, person, false).await?;
        erasure.redact_ticket(*ticket).await?;
        erasure.delete_suppressions(*company).await?;
    }
    Ok(page.next)
}

/// An import's files may be packed or in any encoding, so they cannot be searched. All that were uploaded before
/// the person was erased are deleted.
async fn delete_imports(worker: &Worker, company: CompanyId, person: &Person) -> Result<()> {
    for import in worker.table.all(&lists::imports(company)).await? {
        let import = worker.system.open(import);
        if import.created_at <= person.updated_at {
            delete_import(worker, company, import.id).await?;
        }
    }
    Ok(())
}

async fn erasure_in<'w>(
    worker: &'w Worker,
    company: CompanyId,
    person: &Person,
    is_company_wide: bool,
) -> Result<Erasure<'w>> {
    let mut identifiers = Identifiers::new(&person.erasure_hints);
    if let Some(company) = worker.read(keys::company(company)).await? {
        identifiers = identifiers.without_address(&company.email);
    }
    Ok(Erasure { worker, person: person.id, identifiers, is_company_wide })
}

async fn clear_hints(worker: &Worker, id: PersonId) -> Result<()> {
    let has_hints = |person: &Person| person.erasure_hints != ErasureHints::default();
    let Some(before) = worker.read(keys::person(id)).await?.filter(has_hints) else { return Ok(()) };
    let mut transaction = worker.transaction(before.company);
    transaction.update(&before, &mut Person { erasure_hints: ErasureHints::default(), ..before.clone() })?;
    Ok(worker.table.commit(transaction, [NewEvent::for_own_history(EventKind::PersonUpdated, id)]).await?)
}

/// The person's company, and their former companies. The former ones are skipped if an admin erases the
/// person, because that admin has no authority there. No company is searched for a guest: a guest has no
/// address, and so appears only on the tickets that they created.
fn companies_to_search(person: &Person, by_admin: bool) -> impl Iterator<Item = CompanyId> {
    let is_searched = move |company: &CompanyId| !by_admin && person.company != Some(*company);
    let former = person.erasure_hints.companies.iter().copied().filter(is_searched);
    person.company.into_iter().chain(former).filter(|_| person.kind != PersonKind::Guest)
}

impl Erasure<'_> {
    /// Redacts the company's next tickets by number, and returns the position to continue from.
    async fn redact_company(&self, company: CompanyId, after: Option<String>) -> Result<Option<String>> {
        let (tickets, next) = next_ticket_ids(self.worker, company, after).await?;
        let redactions = stream::iter(tickets).map(|ticket| self.redact_ticket(ticket));
        redactions.buffer_unordered(TICKETS_AT_ONCE).try_collect::<()>().await?;
        Ok(next)
    }

    async fn delete_quarantined(&self, company: CompanyId, after: Option<String>) -> Result<Option<String>> {
        let worker = self.worker;
        let open = |mail| Some(worker.system.open(mail));
        let page =
            worker.table.page(&lists::quarantine(company), Pagination::new(after, STEP_SIZE), open).await?;
        for (_, mail) in &page.rows {
            let summary = [&mail.from, &mail.subject, &mail.preview];
            let object = ObjectKey::quarantined_mail(company, mail.id);
            let is_in_summary = summary.iter().any(|text| self.identifiers.occur_in(text));
            if is_in_summary || self.object_mentions(&object, &self.identifiers).await? {
                delete_quarantined_mail(worker, company, mail.id).await?;
            }
        }
        Ok(page.next)
    }
}
