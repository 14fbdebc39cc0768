//! Sends mail, verifies sending domains and calls webhooks. It is invoked asynchronously with a job's id, so a slow
//! remote server delays no other work.

mod body;
mod dns;
mod identities;
mod message;
mod misconfigured;
mod ses;
mod transport;
mod webhook;

use std::path::PathBuf;

use deskless_app::Worker;
use deskless_app::background::deliver::Deliverer;
use deskless_app::mail::domains::{AllowedDomains, DomainProvider, SendingDomains};
use deskless_app::mail::outbound::{MailTransport, Mailer, OutgoingMail, SendError};
use deskless_app::runtime::environment::{Environment, SettingError};
use deskless_app::runtime::settings::Settings;
use dns::Dns;
use futures::future::BoxFuture;
use identities::SesIdentities;
use lettre::message::Mailbox;
use misconfigured::Misconfigured;
use transport::Transport;

/// Mail goes by SMTP if `DESKLESS_SMTP_URL` is set, or else into `outbox`, or else through SES.
pub fn deliverer(
    worker: Worker,
    environment: &Environment,
    outbox: Option<PathBuf>,
) -> Result<Deliverer, SettingError> {
    let from = environment.parse::<Mailbox>("DESKLESS_MAIL_FROM", "an address, or `Name <address>`")?;
    let transport = from.as_ref().map(|_| Transport::from_environment(environment, outbox)).transpose()?;
    let allowed_domains = AllowedDomains::read(environment)?;
    let provider = match &transport {
        Some(Transport::Ses(ses)) => {
            let table = environment.require("DESKLESS_TABLE")?;
            DomainProvider::Ses(Box::new(SesIdentities { ses: ses.clone(), table }))
        }
        _ => DomainProvider::Listed(allowed_domains),
    };
    let domains = SendingDomains { dns: Box::new(Dns::from_environment(environment)?), provider };
    let sender = from.zip(transport).map(|(from, transport)| Box::new(MailSender { from, transport }) as _);
    build_deliverer(worker, sender, domains, environment)
}

/// Like [`deliverer`], but for Lambda, where a function that fails to start goes unnoticed.
///
/// An invalid mail setting leaves webhooks working. Each attempt to send mail fails with the setting's error,
/// so it is logged, counted by the alarm and retried later.
pub fn lambda_deliverer(worker: Worker, environment: &Environment) -> Result<Deliverer, SettingError> {
    deliverer(worker.clone(), environment, None).or_else(|bad_setting| {
        let mut without_mail = environment.without(|name| name.starts_with("DESKLESS_MAIL_"));
        // Drafting a mail needs a public URL. This one never reaches anyone, because every send fails.
        without_mail.set("DESKLESS_PUBLIC_URL", "https://deskless.invalid");
        let failing = || Box::new(Misconfigured(bad_setting.to_string()));
        let domains = SendingDomains { dns: failing(), provider: DomainProvider::Ses(failing()) };
        build_deliverer(worker, Some(failing()), domains, &without_mail)
    })
}

fn build_deliverer(
    worker: Worker,
    sender: Option<Box<dyn MailTransport>>,
    domains: SendingDomains,
    environment: &Environment,
) -> Result<Deliverer, SettingError> {
    let webhook_client =
        Box::new(webhook::HttpWebhookClient::new(Settings::read(environment)?.webhooks_allow_loopback));
    Ok(Deliverer { mailer: Mailer::new(worker, sender, domains, environment)?, webhook_client })
}

struct MailSender {
    from: Mailbox,
    transport: Transport,
}

impl MailTransport for MailSender {
    fn send(&self, mail: OutgoingMail) -> BoxFuture<'_, Result<String, SendError>> {
        Box::pin(async move {
            let message = message::compose(&self.from, &mail)?;
            let header = message.headers().get_raw("Message-ID").unwrap_or_default();
            let own_id = header.trim_matches(['<', '>']).to_owned();
            Ok(self.transport.send(message).await?.unwrap_or(own_id))
        })
    }
}
