//! The operator's commands. They need direct access to the table, and no API offers them.

use deskless_auth::password::Hasher;
use deskless_auth::policy::AccessDenied;
use deskless_domain::companies::Company;
use deskless_domain::events::{EventKind, NewEvent};
use deskless_domain::handle::{Email, Slug};
use deskless_domain::id::TicketId;
use deskless_domain::identity::person::Person;
use deskless_domain::input::ValidationErrors;
use deskless_store::{keys, lists};
use futures::{StreamExt, TryStreamExt, stream};

use crate::context::{TICKETS_AT_ONCE, retry_on_conflict};
use crate::identity::passwords::HashOnce;
use crate::identity::people::{NewUser, commit_new_person};
use crate::identity::two_factor;
use crate::reports::counters::count_tickets;
use crate::search::indexing::{IndexTrigger, index_ticket};
use crate::{Result, Worker};

pub async fn create_superuser(worker: &Worker, new_user: &NewUser) -> Result<Person> {
    let hasher = Hasher::default();
    let hash = HashOnce::default();
    retry_on_conflict(|| async {
        let transaction = worker.transaction(None);
        let mut errors = ValidationErrors::default();
        let person = new_user.draft(&mut worker.table.loader(), transaction.now(), &mut errors).await?;
        errors.finish()?;
        let person = new_user.with_password(Person { superuser: true, ..person }, &hasher, &hash).await?;
        commit_new_person(&worker.table, transaction, person).await
    })
    .await
}

/// Removes the second factor of the account at `email`, whatever its rank.
pub async fn remove_two_factor(worker: &Worker, email: &Email) -> Result<()> {
    retry_on_conflict(|| async {
        let id = worker.table.loader().claim_owner(keys::account_by_email(email)).await?;
        let id = id.ok_or(AccessDenied::NotFound)?;
        let account = worker.read(keys::person(id)).await?.ok_or(AccessDenied::NotFound)?;
        let factor = worker.table.loader().get(keys::two_factor(id)).await?;
        let mut transaction = worker.transaction(None);
        let (_, event) = two_factor::stage_removal(&mut transaction, &account, factor)?;
        Ok(worker.table.commit(transaction, [event]).await?)
    })
    .await
}

/// The company called `slug`, or all of them.
pub async fn companies(worker: &Worker, slug: Option<&Slug>) -> Result<Vec<Company>> {
    if let Some(slug) = slug {
        let company = worker.read(keys::company_by_slug(slug)).await?;
        return Ok(vec![company.ok_or(AccessDenied::NotFound)?]);
    }
    let companies = worker.table.all(&lists::companies()).await?;
    Ok(companies.into_iter().map(|company| worker.system.open(company)).collect())
}

/// Rebuilds the counters, the reports' aggregates and the search index for a company's tickets, and returns the number of tickets.
///
/// The help desk can stay in use. Counting starts again in a new generation of counters, which the stream
/// updates too. The dashboard's figures are too low until the rebuild has finished. If it is interrupted, run
/// it again.
pub async fn rebuild(worker: &Worker, company: &Company) -> Result<u64> {
    let generation = retry_on_conflict(|| async {
        let before = worker.read(keys::company(company.id)).await?.ok_or(AccessDenied::NotFound)?;
        let generation = before.counter_generation + 1;
        let mut transaction = worker.transaction(Some(company.id));
        transaction.update(&before, &mut Company { counter_generation: generation, ..before.clone() })?;
        worker.table.commit(transaction, [NewEvent::for_company(EventKind::CompanyRebuilt, company)]).await?;
        Ok(generation)
    })
    .await?;

    let rebuild_ticket = |id| async move {
        index_ticket(worker, worker.table.loader(), company.id, id, IndexTrigger::Rebuild).await?;
        if worker.read(keys::ticket(id)).await?.is_none() {
            return Ok(0);
        }
        count_tickets(worker, worker.table.loader(), company.id, &[id].into()).await.map(|()| 1)
    };
    let numbers = 1..=worker.table.last_ticket_number(worker.system, company.id).await?;
    let rebuilds = stream::iter(numbers.filter_map(|number| TicketId::new(company.id, number)))
        .map(rebuild_ticket)
        .buffer_unordered(TICKETS_AT_ONCE);
    let tickets = rebuilds.try_fold(0, |sum, one| async move { Ok(sum + one) }).await?;
    worker.table.purge_old_counters(worker.system, company.id, generation).await?;
    Ok(tickets)
}
