//! [`Mailer`], the state that drafting and sending share.

use super::transport::MailTransport;
use crate::mail::domains::SendingDomains;
use crate::runtime::environment::{Environment, SettingError};
use crate::runtime::settings::Settings;
use crate::{Result, Worker};

pub struct Mailer {
    pub(crate) worker: Worker,
    pub(super) transport: Option<Box<dyn MailTransport>>,
    pub(crate) domains: SendingDomains,
    pub(super) settings: Settings,
    /// The base URL of links. It is never taken from a request.
    pub(super) public_url: String,
}

impl Mailer {
    /// Without a `transport`, emails are dropped with a warning.
    pub fn new(
        worker: Worker,
        transport: Option<Box<dyn MailTransport>>,
        domains: SendingDomains,
        environment: &Environment,
    ) -> Result<Self, SettingError> {
        const NAME: &str = "DESKLESS_PUBLIC_URL";
        let public_url = environment.require(NAME)?.trim_end_matches('/').to_owned();
        if !public_url.starts_with("https://") && !public_url.starts_with("http://") {
            return Err(SettingError::new(
                NAME,
                format!("must start with https:// or http://, unlike {public_url:?}"),
            ));
        }
        Ok(Self { worker, transport, domains, settings: Settings::read(environment)?, public_url })
    }
}
