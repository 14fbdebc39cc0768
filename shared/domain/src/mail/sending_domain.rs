//! Sending domains: a company's own domains, from which its email may leave.
//!
//! - The *challenge* is a TXT record with a value that only this company was given. Publishing it proves that the
//!   company controls the domain.
//! - A *binding* ([`DomainBinding`]) then reserves the domain for the company. The mail provider's account is shared,
//!   so without one any company could send from a domain that another has verified.
//! - A *check* is a job that looks for the challenge, and then asks the mail provider about the domain.

use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::companies::config::{CompanyConfig, ConfigInput, ConfigResource, Readers, Storage};
use crate::events::EventKind;
use crate::id::CompanyId;
use crate::identity::mail_domain::MailDomain;
use crate::input::{Field, FieldError, ValidationErrors};
use crate::is_default;
use crate::time::Time;

choice! {
    #[schema(as = MailDomainStatus)]
    DomainStatus {
        /// It is being checked.
        Pending = "pending",
        Verified = "verified",
        /// The checks have stopped, until someone asks for another.
        Failed = "failed",
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct SendingDomain {
    /// It is also the challenge's value.
    pub id: Uuid,
    pub domain: MailDomain,
    pub status: DomainStatus,
    /// What the last check found missing.
    #[serde(default, skip_serializing_if = "is_default")]
    pub problem: Option<String>,
    /// The records that the mail provider asks for. It gives them once the challenge has passed.
    #[serde(default, skip_serializing_if = "is_default")]
    pub dkim_records: Vec<DnsRecord>,
    /// Rises each time that someone asks for a check. The job of an earlier round then stops.
    #[serde(default, skip_serializing_if = "is_default")]
    pub check_round: u32,
    pub created_at: Time,
}

choice! {
    DnsRecordType { Txt = "TXT", Cname = "CNAME" }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct DnsRecord {
    pub kind: DnsRecordType,
    pub name: String,
    pub value: String,
}

impl SendingDomain {
    pub fn challenge(&self) -> DnsRecord {
        DnsRecord {
            kind: DnsRecordType::Txt,
            name: format!("_deskless.{}", self.domain),
            value: format!("deskless-verification={}", self.id.simple()),
        }
    }

    /// Every record to publish.
    pub fn records(&self) -> Vec<DnsRecord> {
        [self.challenge()].into_iter().chain(self.dkim_records.iter().cloned()).collect()
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct DomainBinding {
    pub company: CompanyId,
    pub domain: MailDomain,
}

/// Work on sending domains. It waits for DNS and the mail provider.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum DomainJob {
    Check {
        company: CompanyId,
        domain: Uuid,
        round: u32,
    },
    /// Ends the bindings of the domains that the company no longer has.
    Release {
        company: CompanyId,
    },
}

pub enum SendingDomainInput {
    New(Field<MailDomain>),
    CheckAgain,
}

impl ConfigResource for SendingDomain {
    const PLURAL: &str = "mail domains";
    const MAX: usize = 5;
    const STORAGE: Storage<Self> = Storage::OwnItem("mail_domain");
    const READERS: Readers = Readers::Staff;
    const CREATED: EventKind = EventKind::MailDomainCreated;
    const UPDATED: EventKind = EventKind::MailDomainUpdated;
    const DELETED: EventKind = EventKind::MailDomainDeleted;

    fn uuid(&self) -> Uuid {
        self.id
    }

    fn unique_name(&self) -> Option<(&'static str, &str)> {
        Some(("domain", self.domain.as_str()))
    }
}

impl ConfigInput for SendingDomainInput {
    type Resource = SendingDomain;

    fn blank(&self, now: Time) -> SendingDomain {
        SendingDomain {
            id: Uuid::now_v7(),
            domain: MailDomain::default(),
            status: DomainStatus::Pending,
            problem: None,
            dkim_records: Vec::new(),
            check_round: 0,
            created_at: now,
        }
    }

    fn apply(&self, resource: &mut SendingDomain, _: &CompanyConfig, errors: &mut ValidationErrors) {
        match self {
            Self::New(domain) => {
                errors.apply(&domain.clone().required().and_then(not_free_mail), &mut resource.domain)
            }
            Self::CheckAgain => {
                resource.check_round += 1;
                if resource.status == DomainStatus::Failed {
                    resource.status = DomainStatus::Pending;
                }
            }
        }
    }
}

fn not_free_mail(domain: MailDomain) -> Result<MailDomain, FieldError> {
    if domain.is_free_mail() {
        return Err(FieldError::other(format!(
            "{domain} belongs to a mail provider. Enter a domain of your own."
        )));
    }
    Ok(domain)
}
