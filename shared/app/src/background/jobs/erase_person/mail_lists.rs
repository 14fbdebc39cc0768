//! Removing an erased person's addresses from a company's suppressions, blocked senders and trusted senders.

use deskless_domain::events::{EventKind, NewEvent};
use deskless_domain::handle::Email;
use deskless_domain::id::CompanyId;
use deskless_domain::mail::sender_lists::{BlockedSender, SenderList, TrustedSender};
use deskless_store::keys;

use super::erasure::Erasure;
use crate::Result;
use crate::companies::config::delete_as_system;
use crate::context::retry_on_conflict;

impl Erasure<'_> {
    /// This is only for an admin's erasure. Otherwise anyone could unblock themselves.
    pub(super) async fn delete_from_sender_lists(&self, company: CompanyId) -> Result<()> {
        self.delete_listed::<BlockedSender>(company).await?;
        self.delete_listed::<TrustedSender>(company).await
    }

    /// Anyone can give their account any address. So only an admin's erasure deletes the suppression of an address
    /// that someone else still has.
    pub(super) async fn delete_suppressions(&self, company: CompanyId) -> Result<()> {
        let worker = self.worker;
        let key = |digest: &String| keys::suppression_by_digest(company, digest);
        for suppression in
            worker.read_all(self.identifiers.address_digests().iter().map(key).collect()).await?
        {
            if !self.is_company_wide && self.is_someone_elses(company, &suppression.address).await? {
                continue;
            }
            let mut transaction = worker.transaction(Some(company));
            transaction.delete(&suppression)?;
            let event = NewEvent::for_suppression(EventKind::SuppressionDeleted, &suppression);
            worker.table.commit(transaction, [event]).await?;
        }
        Ok(())
    }

    /// The erased person's own claims are gone by now.
    async fn is_someone_elses(&self, company: CompanyId, address: &Email) -> Result<bool> {
        let mut loader = self.worker.table.loader();
        loader.prefetch(keys::account_by_email(address));
        Ok(loader.exists(keys::contact_by_email(company, address)).await?
            || loader.exists(keys::account_by_email(address)).await?)
    }

    async fn delete_listed<L: SenderList>(&self, company: CompanyId) -> Result<()> {
        for entry in self.worker.config_items::<L>(company).await? {
            if self.identifiers.occur_in(entry.as_ref().address.as_str()) {
                retry_on_conflict(|| delete_as_system::<L>(self.worker, company, entry.uuid())).await?;
            }
        }
        Ok(())
    }
}
