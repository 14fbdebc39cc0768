//! Removing an erased person's name and addresses from what their company's staff have written outside tickets:
//! the notes on organizations and on other customers, and saved views.

use deskless_domain::events::{EventKind, NewEvent};
use deskless_domain::id::{CompanyId, IdRef, PersonId};
use deskless_domain::identity::organization::{Notes, Organization, OrganizationId};
use deskless_domain::identity::person::Person;
use deskless_domain::input::Input;
use deskless_domain::text::shorten;
use deskless_domain::tickets::view::{View, ViewName};
use deskless_store::{Pagination, keys, lists};
use serde_json::Value;

use super::erasure::Erasure;
use crate::Result;
use crate::background::jobs::step::STEP_SIZE;
use crate::context::retry_on_conflict;
use crate::identity::people::identifiers::Identifiers;

impl Erasure<'_> {
    /// Redacts the next page of customers, and returns the position to continue from. The first step also redacts
    /// organizations, views, macros, rules and articles. `own` is the person's organization.
    pub(super) async fn redact_staff_text(
        &self,
        company: CompanyId,
        own: Option<OrganizationId>,
        after: Option<String>,
    ) -> Result<Option<String>> {
        if after.is_none() {
            self.redact_organizations(company, own).await?;
            self.redact_views(company).await?;
            self.redact_automation(company).await?;
            self.redact_help_centre(company).await?;
        }
        self.redact_customers(company, own, after).await
    }

    /// Within the person's `own` organization, their name counts even without their address.
    fn identifiers_in(
        &self,
        organization: Option<OrganizationId>,
        own: Option<OrganizationId>,
    ) -> Identifiers {
        let is_own = own.is_some() && organization == own;
        if is_own { self.identifiers.with_name_alone() } else { self.identifiers.clone() }
    }

    async fn redact_organizations(&self, company: CompanyId, own: Option<OrganizationId>) -> Result<()> {
        for Organization { id, notes, .. } in self.worker.config_items(company).await? {
            let identifiers = self.identifiers_in(Some(id), own);
            if identifiers.occur_in(notes.as_str()) {
                retry_on_conflict(|| self.redact_organization(company, id, &identifiers)).await?;
            }
        }
        Ok(())
    }

    async fn redact_organization(
        &self,
        company: CompanyId,
        id: OrganizationId,
        identifiers: &Identifiers,
    ) -> Result<()> {
        let key = keys::config_item::<Organization>(company, id.uuid());
        let Some(before) = self.worker.read(key).await? else { return Ok(()) };
        let mut after = before.clone();
        after.resource.notes = redacted_notes(&before.resource.notes, identifiers);
        let mut transaction = self.worker.transaction(Some(company));
        transaction.update(&before, &mut after)?;
        let (before, after) = (Some(&before.resource), Some(&after.resource));
        let event = NewEvent::for_config(EventKind::OrganizationUpdated, company, id.uuid(), before, after);
        Ok(self.worker.table.commit(transaction, [event]).await?)
    }

    async fn redact_customers(
        &self,
        company: CompanyId,
        own: Option<OrganizationId>,
        after: Option<String>,
    ) -> Result<Option<String>> {
        let worker = self.worker;
        let open = |person| Some(worker.system.open::<Person>(person));
        let page =
            worker.table.page(&lists::members(company), Pagination::new(after, STEP_SIZE), open).await?;
        for (_, customer) in &page.rows {
            let identifiers = self.identifiers_in(customer.organization_id, own);
            if identifiers.occur_in(customer.notes.as_str()) {
                retry_on_conflict(|| self.redact_customer(company, customer.id, &identifiers)).await?;
            }
        }
        Ok(page.next)
    }

    async fn redact_customer(
        &self,
        company: CompanyId,
        id: PersonId,
        identifiers: &Identifiers,
    ) -> Result<()> {
        let customer = self.worker.read(keys::person(id)).await?;
        let Some(before) = customer.filter(|customer| customer.is_customer_of(company)) else {
            return Ok(());
        };
        let mut after = Person { notes: redacted_notes(&before.notes, identifiers), ..before.clone() };
        if after == before {
            return Ok(());
        }
        let mut transaction = self.worker.transaction(Some(company));
        transaction.update(&before, &mut after)?;
        Ok(self.worker.table.commit(transaction, NewEvent::person_edit(&before, &after)).await?)
    }

    async fn redact_views(&self, company: CompanyId) -> Result<()> {
        for view in self.worker.table.all(&lists::all_views(company)).await? {
            let view = self.worker.system.open(view);
            if self.redacted_view(&view) != view {
                retry_on_conflict(|| self.redact_view(&view)).await?;
            }
        }
        Ok(())
    }

    async fn redact_view(&self, listed: &View) -> Result<()> {
        let View { company, id, .. } = *listed;
        let Some(before) = self.worker.read(keys::view(company, listed.private_to(), id)).await? else {
            return Ok(());
        };
        let mut after = self.redacted_view(&before);
        let mut transaction = self.worker.transaction(Some(company));
        transaction.update(&before, &mut after)?;
        let event =
            NewEvent::for_config(EventKind::ViewUpdated, company, id.uuid(), Some(&before), Some(&after));
        Ok(self.worker.table.commit(transaction, [event]).await?)
    }

    /// In a view that filters by the person or by their address, their name counts even without the address.
    fn redacted_view(&self, view: &View) -> View {
        let names_person = |(_, value): (&str, String)| {
            IdRef::parse(&value).is_ok_and(|id| id.matches(self.person)) || self.identifiers.occur_in(&value)
        };
        let identifiers = match view.filters.parameters().any(names_person) {
            true => self.identifiers.with_name_alone(),
            false => self.identifiers.clone(),
        };
        let mut redacted = view.clone();
        let name = identifiers.redact(view.name.as_str());
        redacted.name = ViewName::parse(&shorten(&name, ViewName::MAX_CHARS)).unwrap_or_default();
        for (filter, value) in view.filters.parameters().filter(|(_, value)| identifiers.occur_in(value)) {
            redacted.filters.0.insert(filter.to_owned(), Value::String(identifiers.redact(&value)));
        }
        redacted
    }
}

fn redacted_notes(notes: &Notes, identifiers: &Identifiers) -> Notes {
    let redacted = identifiers.redact(notes.as_str());
    Notes::parse(&shorten(&redacted, Notes::MAX_CHARS)).unwrap_or_default()
}
