//! Stands in for the mail provider and DNS while a mail setting is invalid. Every call fails with the setting's
//! error, so jobs are retried and no domain loses its status.

use deskless_app::mail::domains::{DnsResolver, EmailIdentities, EmailIdentity};
use deskless_app::mail::outbound::{MailTransport, OutgoingMail, SendError};
use deskless_domain::identity::mail_domain::MailDomain;
use futures::future::BoxFuture;

pub struct Misconfigured(pub String);

impl Misconfigured {
    fn fail<T>(&self) -> BoxFuture<'_, Result<T, SendError>> {
        Box::pin(async { Err(SendError::transient(&self.0)) })
    }
}

impl MailTransport for Misconfigured {
    fn send(&self, _: OutgoingMail) -> BoxFuture<'_, Result<String, SendError>> {
        self.fail()
    }
}

impl DnsResolver for Misconfigured {
    fn txt_records<'a>(&'a self, _: &'a str) -> BoxFuture<'a, Result<Vec<String>, SendError>> {
        self.fail()
    }
}

impl EmailIdentities for Misconfigured {
    fn find_or_create<'a>(&'a self, _: &'a MailDomain) -> BoxFuture<'a, Result<EmailIdentity, SendError>> {
        self.fail()
    }

    fn delete_if_own<'a>(&'a self, _: &'a MailDomain) -> BoxFuture<'a, Result<(), SendError>> {
        self.fail()
    }
}
