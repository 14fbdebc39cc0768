//! Creates, reads and deletes the SES identities of companies' domains.

use aws_sdk_sesv2::Client;
use aws_sdk_sesv2::operation::get_email_identity::GetEmailIdentityOutput;
use aws_sdk_sesv2::types::{DkimAttributes, Tag};
use deskless_app::mail::domains::{EmailIdentities, EmailIdentity};
use deskless_app::mail::outbound::SendError;
use deskless_domain::identity::mail_domain::MailDomain;
use deskless_domain::mail::sending_domain::{DnsRecord, DnsRecordType};
use futures::future::BoxFuture;

use crate::transport::ses_failure;

/// Marks the identities that an installation created. Its value is the name of the table. The template lets this
/// function delete only identities that have it.
const TAG: &str = "deskless-table";

pub struct SesIdentities {
    pub config: aws_sdk_sesv2::Config,
    pub table: String,
}

impl SesIdentities {
    fn client(&self) -> Client {
        Client::from_conf(self.config.clone())
    }

    async fn find(&self, domain: &MailDomain) -> Result<Option<GetEmailIdentityOutput>, SendError> {
        match self.client().get_email_identity().email_identity(domain.as_str()).send().await {
            Err(error) if error.as_service_error().is_some_and(|error| error.is_not_found_exception()) => {
                Ok(None)
            }
            found => found.map(Some).map_err(ses_failure),
        }
    }

    async fn create(&self, domain: &MailDomain) -> Result<EmailIdentity, SendError> {
        let tag = Tag::builder().key(TAG).value(&self.table).build().map_err(SendError::permanent)?;
        let create = self.client().create_email_identity().email_identity(domain.as_str()).tags(tag);
        let created = create.send().await.map_err(ses_failure)?;
        Ok(identity(domain, created.verified_for_sending_status(), created.dkim_attributes()))
    }
}

impl EmailIdentities for SesIdentities {
    fn find_or_create<'a>(
        &'a self,
        domain: &'a MailDomain,
    ) -> BoxFuture<'a, Result<EmailIdentity, SendError>> {
        Box::pin(async move {
            match self.find(domain).await? {
                Some(found) => {
                    Ok(identity(domain, found.verified_for_sending_status(), found.dkim_attributes()))
                }
                None => self.create(domain).await,
            }
        })
    }

    fn delete_if_own<'a>(&'a self, domain: &'a MailDomain) -> BoxFuture<'a, Result<(), SendError>> {
        Box::pin(async move {
            let is_own_tag = |tag: &Tag| tag.key() == TAG && tag.value() == self.table;
            if self.find(domain).await?.is_some_and(|found| found.tags().iter().any(is_own_tag)) {
                let delete = self.client().delete_email_identity().email_identity(domain.as_str());
                delete.send().await.map_err(ses_failure)?;
            }
            Ok(())
        })
    }
}

fn identity(domain: &MailDomain, is_verified: bool, dkim: Option<&DkimAttributes>) -> EmailIdentity {
    let zone = dkim.and_then(DkimAttributes::signing_hosted_zone).unwrap_or("dkim.amazonses.com");
    let record = |token| DnsRecord {
        kind: DnsRecordType::Cname,
        name: format!("{token}._domainkey.{domain}"),
        value: format!("{token}.{zone}"),
    };
    EmailIdentity {
        is_verified,
        dkim_records: dkim.into_iter().flat_map(DkimAttributes::tokens).map(record).collect(),
    }
}
