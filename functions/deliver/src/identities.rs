//! Creates, reads and deletes the SES identities of companies' domains.

use deskless_app::mail::domains::{EmailIdentities, EmailIdentity};
use deskless_app::mail::outbound::SendError;
use deskless_aws::{Method, encode};
use deskless_domain::identity::mail_domain::MailDomain;
use deskless_domain::mail::sending_domain::{DnsRecord, DnsRecordType};
use futures::future::BoxFuture;
use serde_json::{Value, json};

use crate::ses::{Ses, ses_failure};

/// Marks the identities that an installation created. Its value is the name of the table. The template lets this
/// function delete only identities that have it.
const TAG: &str = "deskless-table";

pub struct SesIdentities {
    pub ses: Ses,
    pub table: String,
}

impl SesIdentities {
    async fn find(&self, domain: &MailDomain) -> Result<Option<Value>, SendError> {
        match self.ses.call(Method::GET, &path_of(domain), None).await {
            Err(error) if error.code() == Some("NotFoundException") => Ok(None),
            found => found.map(Some).map_err(ses_failure),
        }
    }

    async fn create(&self, domain: &MailDomain) -> Result<Value, SendError> {
        let identity = json!({"EmailIdentity": domain.as_str(), "Tags": [self.own_tag()]});
        self.ses.call(Method::POST, "identities", Some(identity)).await.map_err(ses_failure)
    }

    fn own_tag(&self) -> Value {
        json!({"Key": TAG, "Value": self.table})
    }
}

impl EmailIdentities for SesIdentities {
    fn find_or_create<'a>(
        &'a self,
        domain: &'a MailDomain,
    ) -> BoxFuture<'a, Result<EmailIdentity, SendError>> {
        Box::pin(async move {
            let described = match self.find(domain).await? {
                Some(found) => found,
                None => self.create(domain).await?,
            };
            Ok(parse_identity(domain, &described))
        })
    }

    fn delete_if_own<'a>(&'a self, domain: &'a MailDomain) -> BoxFuture<'a, Result<(), SendError>> {
        Box::pin(async move {
            let found = self.find(domain).await?.unwrap_or_default();
            if found["Tags"].as_array().is_some_and(|tags| tags.contains(&self.own_tag())) {
                self.ses.delete(&path_of(domain)).await.map_err(ses_failure)?;
            }
            Ok(())
        })
    }
}

fn path_of(domain: &MailDomain) -> String {
    format!("identities/{}", encode(domain.as_str()))
}

/// Reads the response of `GetEmailIdentity` or `CreateEmailIdentity`.
fn parse_identity(domain: &MailDomain, described: &Value) -> EmailIdentity {
    let dkim = &described["DkimAttributes"];
    let zone = dkim["SigningHostedZone"].as_str().unwrap_or("dkim.amazonses.com");
    let tokens = dkim["Tokens"].as_array().into_iter().flatten().filter_map(Value::as_str);
    let record = |token| DnsRecord {
        kind: DnsRecordType::Cname,
        name: format!("{token}._domainkey.{domain}"),
        value: format!("{token}.{zone}"),
    };
    EmailIdentity {
        is_verified: described["VerifiedForSendingStatus"] == true,
        dkim_records: tokens.map(record).collect(),
    }
}
