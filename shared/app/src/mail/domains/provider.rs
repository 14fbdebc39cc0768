//! The outside services that verifying a domain needs.

use deskless_domain::companies::Company;
use deskless_domain::identity::mail_domain::MailDomain;
use deskless_domain::input::Input;
use deskless_domain::mail::MailName;
use deskless_domain::mail::sending_domain::DnsRecord;
use futures::future::BoxFuture;

use crate::mail::outbound::SendError;
use crate::runtime::environment::{Environment, SettingError};

pub trait DnsResolver: Send + Sync {
    /// A name that does not exist has no records. Only a failure to find out is an error.
    fn txt_records<'a>(&'a self, name: &'a str) -> BoxFuture<'a, Result<Vec<String>, SendError>>;
}

/// The domains that SES may send from. They belong to the whole AWS account.
pub trait EmailIdentities: Send + Sync {
    fn find_or_create<'a>(
        &'a self,
        domain: &'a MailDomain,
    ) -> BoxFuture<'a, Result<EmailIdentity, SendError>>;

    /// Leaves an identity alone unless this installation created it.
    fn delete_if_own<'a>(&'a self, domain: &'a MailDomain) -> BoxFuture<'a, Result<(), SendError>>;
}

pub struct EmailIdentity {
    pub is_verified: bool,
    pub dkim_records: Vec<DnsRecord>,
}

pub enum DomainProvider {
    Ses(Box<dyn EmailIdentities>),
    /// Any other mail server. Its operator sets up the domains, and lists them.
    Listed(AllowedDomains),
}

/// Each domain, with the mail name of the company that the operator gives it to, if any.
#[derive(Default)]
pub struct AllowedDomains(Vec<(MailDomain, Option<MailName>)>);

impl AllowedDomains {
    pub fn read(environment: &Environment) -> Result<Self, SettingError> {
        const NAME: &str = "DESKLESS_MAIL_SMTP_DOMAINS";
        let parse = |entry: &str| match entry.split_once('=') {
            Some((domain, name)) => {
                Some((MailDomain::parse(domain).ok()?, Some(MailName::parse(name).ok()?)))
            }
            None => Some((MailDomain::parse(entry).ok()?, None)),
        };
        let read = |entry: String| {
            let problem = format!("must list entries such as example.com or example.com=acme, not {entry:?}");
            parse(&entry).ok_or_else(|| SettingError::new(NAME, problem))
        };
        environment.list(NAME).unwrap_or_default().into_iter().map(read).collect::<Result<_, _>>().map(Self)
    }

    fn find(&self, domain: &MailDomain) -> Option<&Option<MailName>> {
        self.0.iter().find(|(listed, _)| listed == domain).map(|(_, owner)| owner)
    }
}

impl DomainProvider {
    pub(super) fn allows(&self, domain: &MailDomain, company: &Company) -> bool {
        match self {
            Self::Ses(_) => true,
            Self::Listed(domains) => domains.find(domain) == Some(&None) || self.is_given_to(domain, company),
        }
    }

    /// Whether the operator has listed the domain for this company. The company then needs no TXT record. The list
    /// names it by its mail name because, unlike a slug, that never passes to another company.
    pub(super) fn is_given_to(&self, domain: &MailDomain, company: &Company) -> bool {
        let Self::Listed(domains) = self else { return false };
        let owner = domains.find(domain).and_then(Option::as_ref);
        owner.zip(company.mailbox.as_ref()).is_some_and(|(name, hosted)| hosted.has_used_name(name))
    }
}
