//! Wholesale deletion, for erasure. Every call can be repeated, or cut short and repeated.

use deskless_auth::policy::Background;
use deskless_domain::id::{CompanyId, PersonId};
use deskless_domain::person::Person;

use crate::item::{Item, Place, TOMBSTONE_TYPE, claims_of, string, text};
use crate::records::{company, person, ticket};
use crate::{Record, Result, Table};

impl Table {
    /// Deletes a ticket with all that is filed under it.
    pub async fn purge_ticket(&self, _: Background, company: CompanyId, number: u64) -> Result<()> {
        self.purge(ticket::partition(company.number(), number), |_| true).await
    }

    /// Deletes a person with their sign-ins and their own events.
    pub async fn purge_person(&self, _: Background, person: PersonId) -> Result<()> {
        self.purge(person::partition(person.number()), |_| true).await
    }

    /// Deletes a person's sign-ins, links and own events, and leaves the person.
    pub async fn purge_history(&self, _: Background, person: PersonId) -> Result<()> {
        self.purge(person::partition(person.number()), |item| text(item, "type") != Person::TYPE).await
    }

    /// Deletes a company's settings and log, leaving its tombstone.
    pub async fn purge_company(&self, _: Background, company: CompanyId) -> Result<()> {
        for pk in company::partitions(company) {
            self.purge(pk, |item| text(item, "type") != TOMBSTONE_TYPE).await?;
        }
        Ok(())
    }

    /// Deletes the ticket counter. It goes last, since it tells which tickets there can be.
    pub async fn purge_counter(&self, _: Background, company: CompanyId) -> Result<()> {
        self.remove(&[ticket::counter(company)]).await
    }

    async fn purge(&self, pk: String, doomed: impl Fn(&Item) -> bool) -> Result<()> {
        let mut pages = (self.client.query().table_name(&self.name).consistent_read(true))
            .key_condition_expression("pk = :pk")
            .expression_attribute_values(":pk", string(pk))
            .into_paginator()
            .send();
        while let Some(page) = pages.try_next().await? {
            let items = || page.items().iter().filter(|item| doomed(item));
            // Claims first: once its item is gone, nothing leads to a claim.
            self.remove(&items().flat_map(claims_of).collect::<Vec<_>>()).await?;
            self.remove(&items().map(Place::of).collect::<Vec<_>>()).await?;
        }
        Ok(())
    }
}
