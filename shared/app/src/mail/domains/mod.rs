//! Verifying a company's sending domains, and deciding whether an email may leave from one.
//!
//! `deskless_domain::mail::sending_domain` defines the terms.

mod bindings;
mod check;
mod provider;

use deskless_domain::companies::Company;
use deskless_domain::handle::Email;
use deskless_domain::identity::mail_domain::MailDomain;
use deskless_domain::jobs::Job;
use deskless_domain::mail::sending_domain::{DomainJob, DomainStatus, SendingDomain};
use deskless_domain::time::Time;

use crate::mail::outbound::SendError;
use crate::{Result, Worker};

pub use provider::{AllowedDomains, DnsResolver, DomainProvider, EmailIdentities, EmailIdentity};

/// With the job's backoff, this many attempts span about three days. That is how long SES looks for its records.
const MAX_ATTEMPTS: u32 = 75;
/// A job also ends if its attempts keep failing without a finding, or never finish.
const MAX_FAILURES: u32 = 2 * MAX_ATTEMPTS;

pub struct SendingDomains {
    pub dns: Box<dyn DnsResolver>,
    pub provider: DomainProvider,
}

impl SendingDomains {
    /// Makes one attempt at the job. Returns the time of the next attempt, if there will be one.
    pub(crate) async fn run(
        &self,
        worker: &Worker,
        job: &mut Job,
        domain_job: DomainJob,
    ) -> Result<Option<Time>> {
        if job.failures >= MAX_FAILURES {
            return Ok(None);
        }
        let attempt: Result<_, SendError> = match domain_job {
            DomainJob::Check { company, domain, round } => {
                self.check(worker, job, company, domain, round).await
            }
            DomainJob::Release { company } => self.release_deleted(worker, company).await.map(|()| None),
        };
        Ok(attempt.unwrap_or_else(|failure| {
            job.failures += 1;
            tracing::error!(?domain_job, %failure, "a sending domain's job failed");
            Some(worker.clock.now() + job.retry_delay())
        }))
    }

    /// Whether `company` may put `address` in `From` now.
    pub(crate) async fn allows_sender(
        &self,
        worker: &Worker,
        company: &Company,
        address: &Email,
    ) -> Result<bool> {
        let Some(domain) = MailDomain::of(address).filter(|domain| self.provider.allows(domain, company))
        else {
            return Ok(false);
        };
        let domains = worker.config_items::<SendingDomain>(company.id).await?;
        Ok(domains.iter().any(|own| own.domain == domain && own.status == DomainStatus::Verified))
    }
}
