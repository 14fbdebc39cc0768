//! Bulk deletion, for erasure. Every call is safe to repeat, even after it was interrupted.

use deskless_auth::policy::SystemAccess;
use deskless_domain::events::Event;
use deskless_domain::id::{CompanyId, PersonId};
use deskless_domain::identity::person::Person;
use deskless_domain::integrations::import::job::{ImportId, MAX_FILES};
use deskless_domain::mail::QuarantinedMail;
use deskless_domain::tickets::conversation::Attachment;

use crate::encoding::{TOMBSTONE_TYPE, claims_of, decode, text};
use crate::item::{Item, PrimaryKey};
use crate::records::counters::TicketCounters;
use crate::records::{article, company, counters, import, mail, person, ticket};
use crate::{Bucket, ObjectKey, Record, Result, Table, reports, search};

impl Table {
    /// Deletes a ticket and everything that is stored under it, including files. Unless `everything` is set,
    /// the items that the audit log, the counters and the search index need are kept.
    pub async fn purge_ticket(
        &self,
        system: SystemAccess,
        bucket: &Bucket,
        company_number: u64,
        number: u64,
        everything: bool,
    ) -> Result<()> {
        const KEPT: [&str; 3] = [Event::TYPE, TicketCounters::TYPE, search::StoredDocument::TYPE];
        let mut pages = self.query_partition(ticket::partition(company_number, number));
        while let Some(page) = pages.try_next().await? {
            let items: Vec<_> = page
                .items()
                .iter()
                .filter(|item| everything || !KEPT.contains(&text(item, "type")))
                .collect();
            for item in &items {
                if let Some(file) = decode::<Attachment>(Item::clone(item))? {
                    bucket.delete(system, &ObjectKey::file(file.ticket, file.id)).await?;
                }
                self.remove(&search::legacy_rows_of(item)?).await?;
            }
            self.remove_with_claims(&items).await?;
        }
        Ok(())
    }

    /// Deletes a person, their sessions and their own events.
    pub async fn purge_person(&self, _: SystemAccess, person: PersonId) -> Result<()> {
        self.purge(person::partition(person.number()), |_| true).await
    }

    /// Deletes a person's sessions, emailed links and own events, but keeps the person.
    pub async fn purge_history(&self, _: SystemAccess, person: PersonId) -> Result<()> {
        self.purge(person::partition(person.number()), |item| text(item, "type") != Person::TYPE).await
    }

    /// Deletes a company's config, audit log, articles, imports and quarantined mail, but keeps its tombstone.
    pub async fn purge_company(
        &self,
        system: SystemAccess,
        bucket: &Bucket,
        company: CompanyId,
    ) -> Result<()> {
        let mut pages = self.query_partition(mail::quarantine_partition(company));
        while let Some(page) = pages.try_next().await? {
            for item in page.items() {
                if let Some(mail) = decode::<QuarantinedMail>(item.clone())? {
                    bucket.delete(system, &ObjectKey::quarantined_mail(company, mail.id)).await?;
                }
                self.remove_with_claims(&[item]).await?;
            }
        }
        for import in self.all(&import::imports(company)).await? {
            self.purge_import_data(system, bucket, company, system.open(import).id).await?;
        }
        let files =
            self.all_mapped(&article::articles(company), |article| Some(system.open(article).files)).await?;
        for file in files.into_iter().flatten() {
            bucket.delete(system, &ObjectKey::article_file(company, file.id)).await?;
        }
        for pk in company::partitions(company) {
            self.purge(pk, |item| text(item, "type") != TOMBSTONE_TYPE).await?;
        }
        Ok(())
    }

    /// Deletes an import's files and its problems, but not its own record.
    pub async fn purge_import_data(
        &self,
        system: SystemAccess,
        bucket: &Bucket,
        company: CompanyId,
        id: ImportId,
    ) -> Result<()> {
        for index in 0..MAX_FILES {
            bucket.delete(system, &ObjectKey::import_file(company, id, index)).await?;
        }
        self.purge(import::problems_partition(company, id), |_| true).await
    }

    /// Deletes the dashboard counters and report aggregates of the generations before `generation`. A later one
    /// belongs to a rebuild that started meanwhile.
    pub async fn purge_old_counters(
        &self,
        _: SystemAccess,
        company: CompanyId,
        generation: u32,
    ) -> Result<()> {
        for pk in counters::partitions(company.number()).chain([reports::partition(company.number())]) {
            self.purge(pk, |item| counters::is_older_than(item, generation)).await?;
        }
        Ok(())
    }

    /// Deletes the ticket number counter. Call this last, because the counter says which tickets can exist.
    pub async fn purge_ticket_number_counter(&self, _: SystemAccess, company: CompanyId) -> Result<()> {
        self.remove(&[ticket::counter(company)]).await
    }

    async fn purge(&self, pk: String, should_delete: impl Fn(&Item) -> bool) -> Result<()> {
        let mut pages = self.query_partition(pk);
        while let Some(page) = pages.try_next().await? {
            let items: Vec<_> = page.items().iter().filter(|item| should_delete(item)).collect();
            self.remove_with_claims(&items).await?;
        }
        Ok(())
    }

    /// Deletes the claims first, because they can be found only through their items.
    async fn remove_with_claims(&self, items: &[&Item]) -> Result<()> {
        self.remove(&items.iter().flat_map(|item| claims_of(item)).collect::<Vec<_>>()).await?;
        self.remove(&items.iter().map(|item| PrimaryKey::of(item)).collect::<Vec<_>>()).await
    }
}
