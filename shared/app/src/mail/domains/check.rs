//! The job that checks one sending domain, until it is verified and then once a day.

use std::time::Duration;

use deskless_domain::companies::Company;
use deskless_domain::companies::config::ConfigItem;
use deskless_domain::events::{EventKind, NewEvent};
use deskless_domain::id::CompanyId;
use deskless_domain::jobs::Job;
use deskless_domain::mail::sending_domain::{DnsRecord, DomainStatus, SendingDomain};
use deskless_domain::time::Time;
use deskless_store::keys;
use uuid::Uuid;

use super::bindings::bind;
use super::{DomainProvider, MAX_ATTEMPTS, SendingDomains};
use crate::mail::outbound::SendError;
use crate::{Result, Worker};

/// A domain can change hands, so a verified one is checked again.
const RECHECK_AFTER: Duration = Duration::from_hours(24);

enum Finding {
    /// The company has not proved the domain to be its own, for this reason.
    Unproven(&'static str),
    Proven {
        is_verified: bool,
        dkim_records: Vec<DnsRecord>,
    },
}

impl SendingDomains {
    /// Returns the time of the next check, if there will be one.
    pub(super) async fn check(
        &self,
        worker: &Worker,
        job: &mut Job,
        company: CompanyId,
        id: Uuid,
        round: u32,
    ) -> Result<Option<Time>, SendError> {
        let item = worker.read(keys::config_item::<SendingDomain>(company, id)).await?;
        let Some((item, owner)) = item.zip(worker.read(keys::company(company)).await?) else {
            // An earlier attempt may have bound the domain while it was being deleted.
            return self.release_deleted(worker, company).await.map(|()| None);
        };
        if item.resource.check_round != round {
            return Ok(None);
        }
        let finding = self.examine(worker, &owner, &item.resource).await?;
        let is_proven = matches!(finding, Finding::Proven { .. });
        let mut after = with_finding(item.resource.clone(), finding);
        job.failures = if after.status == DomainStatus::Verified { 0 } else { job.failures + 1 };
        if job.failures >= MAX_ATTEMPTS {
            after.status = DomainStatus::Failed;
            after.dkim_records.clear();
        }
        save(worker, &item, &after).await?;
        if !is_proven || after.status == DomainStatus::Failed {
            self.release(worker, company, &after.domain).await?;
        }
        let now = worker.clock.now();
        Ok(match after.status {
            DomainStatus::Pending => Some(now + job.retry_delay()),
            DomainStatus::Verified => Some(now + RECHECK_AFTER),
            DomainStatus::Failed => None,
        })
    }

    /// The domain is registered with the mail provider only after it has been bound to the company.
    async fn examine(
        &self,
        worker: &Worker,
        company: &Company,
        own: &SendingDomain,
    ) -> Result<Finding, SendError> {
        let domain = &own.domain;
        if !self.provider.allows(domain, company) {
            return Ok(Finding::Unproven(
                "This help desk's operator has not allowed its mail server to send from this domain.",
            ));
        }
        if !self.provider.is_given_to(domain, company) && !self.is_published(&own.challenge()).await? {
            return Ok(Finding::Unproven("The TXT record was not found."));
        }
        if !bind(worker, company.id, domain).await? {
            return Ok(Finding::Unproven("Another company on this help desk uses this domain."));
        }
        Ok(match &self.provider {
            DomainProvider::Listed(_) => Finding::Proven { is_verified: true, dkim_records: Vec::new() },
            DomainProvider::Ses(identities) => {
                let identity = identities.find_or_create(domain).await?;
                Finding::Proven { is_verified: identity.is_verified, dkim_records: identity.dkim_records }
            }
        })
    }

    async fn is_published(&self, record: &DnsRecord) -> Result<bool, SendError> {
        Ok(self.dns.txt_records(&record.name).await?.iter().any(|value| value.trim() == record.value))
    }
}

fn with_finding(domain: SendingDomain, finding: Finding) -> SendingDomain {
    let (problem, dkim_records) = match finding {
        Finding::Unproven(problem) => (Some(problem), Vec::new()),
        Finding::Proven { is_verified: false, dkim_records } => {
            (Some("The CNAME records were not found."), dkim_records)
        }
        Finding::Proven { is_verified: true, dkim_records } => (None, dkim_records),
    };
    let status = if problem.is_some() { DomainStatus::Pending } else { DomainStatus::Verified };
    SendingDomain { status, problem: problem.map(str::to_owned), dkim_records, ..domain }
}

async fn save(worker: &Worker, item: &ConfigItem<SendingDomain>, after: &SendingDomain) -> Result<()> {
    let before = &item.resource;
    if after == before {
        return Ok(());
    }
    let mut transaction = worker.transaction(Some(item.company));
    transaction.update(item, &mut ConfigItem { resource: after.clone(), ..item.clone() })?;
    let event =
        NewEvent::for_config(EventKind::MailDomainUpdated, item.company, after.id, Some(before), Some(after));
    Ok(worker.table.commit(transaction, [event]).await?)
}
