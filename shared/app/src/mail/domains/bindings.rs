//! Reserving a domain for one company, and giving it up.

use deskless_domain::id::CompanyId;
use deskless_domain::identity::mail_domain::MailDomain;
use deskless_domain::mail::sending_domain::{DomainBinding, SendingDomain};
use deskless_store::{keys, lists};

use super::{DomainProvider, SendingDomains};
use crate::context::retry_on_conflict;
use crate::mail::outbound::SendError;
use crate::{Error, Result, Worker};

/// Returns false if the domain is bound to another company.
pub(super) async fn bind(worker: &Worker, company: CompanyId, domain: &MailDomain) -> Result<bool> {
    retry_on_conflict(|| async {
        if let Some(binding) = worker.read(keys::domain_binding(domain)).await? {
            return Ok(binding.company == company);
        }
        let mut transaction = worker.transaction(None);
        transaction.create(&DomainBinding { company, domain: domain.clone() })?;
        worker.table.commit_without_event(transaction).await?;
        Ok(true)
    })
    .await
}

impl SendingDomains {
    /// Does nothing unless the domain is bound to `company`.
    pub(super) async fn release(
        &self,
        worker: &Worker,
        company: CompanyId,
        domain: &MailDomain,
    ) -> Result<(), SendError> {
        let binding = worker.read(keys::domain_binding(domain)).await?;
        let Some(binding) = binding.filter(|binding| binding.company == company) else { return Ok(()) };
        if let DomainProvider::Ses(identities) = &self.provider {
            identities.delete_if_own(domain).await?;
        }
        Ok(delete_binding(worker, &binding).await?)
    }

    /// Releases the domains that the company has deleted, or all of them if the company is deleted.
    pub(super) async fn release_deleted(&self, worker: &Worker, company: CompanyId) -> Result<(), SendError> {
        let kept: Vec<SendingDomain> = match worker.read(keys::company(company)).await? {
            Some(_) => worker.config_items(company).await?,
            None => Vec::new(),
        };
        for binding in worker.table.all(&lists::domain_bindings(company)).await.map_err(Error::from)? {
            let DomainBinding { domain, .. } = worker.system.open(binding);
            if kept.iter().all(|own| own.domain != domain) {
                self.release(worker, company, &domain).await?;
            }
        }
        Ok(())
    }
}

async fn delete_binding(worker: &Worker, binding: &DomainBinding) -> Result<()> {
    let mut transaction = worker.transaction(None);
    transaction.delete(binding)?;
    Ok(worker.table.commit_without_event(transaction).await?)
}
