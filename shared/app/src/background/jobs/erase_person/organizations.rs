//! Removing an erased person's name and addresses from the notes of their company's organizations.

use deskless_domain::events::{EventKind, NewEvent};
use deskless_domain::id::CompanyId;
use deskless_domain::identity::organization::{Notes, Organization, OrganizationId};
use deskless_domain::input::Input;
use deskless_domain::text::shorten;
use deskless_store::{Transaction, keys, lists};

use super::erasure::Erasure;
use crate::Result;
use crate::context::retry_on_conflict;
use crate::identity::people::identifiers::Identifiers;

impl Erasure<'_> {
    /// In the notes of the person's `own` organization, their name counts even without their address.
    pub(super) async fn redact_organizations(
        &self,
        company: CompanyId,
        own: Option<OrganizationId>,
    ) -> Result<()> {
        let with_name_alone = self.identifiers.with_name_alone();
        for item in self.worker.table.all(&lists::config_items::<Organization>(company)).await? {
            let Organization { id, notes, .. } = self.worker.system.open(item).resource;
            let identifiers = if Some(id) == own { &with_name_alone } else { &self.identifiers };
            if identifiers.occur_in(notes.as_str()) {
                retry_on_conflict(|| self.redact_notes(company, id, identifiers)).await?;
            }
        }
        Ok(())
    }

    async fn redact_notes(
        &self,
        company: CompanyId,
        id: OrganizationId,
        identifiers: &Identifiers,
    ) -> Result<()> {
        let worker = self.worker;
        let Some(before) = worker.read(keys::config_item::<Organization>(company, id.uuid())).await? else {
            return Ok(());
        };
        let redacted = identifiers.redact(before.resource.notes.as_str());
        let mut after = before.clone();
        after.resource.notes = Notes::parse(&shorten(&redacted, Notes::MAX_CHARS)).unwrap_or_default();
        let mut transaction = Transaction::new(worker.system.grant(Some(company)), worker.clock.now());
        transaction.update(&before, &mut after)?;
        let (before, after) = (Some(&before.resource), Some(&after.resource));
        let event = NewEvent::for_config(EventKind::OrganizationUpdated, company, id.uuid(), before, after);
        Ok(worker.table.commit(transaction, [event]).await?)
    }
}
