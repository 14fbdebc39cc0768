//! Sends mail and calls webhooks. It is invoked asynchronously with a job's id, so a slow remote server
//! delays no other work.

mod body;
mod message;
mod transport;
mod webhook;

use std::path::PathBuf;

use deskless_app::Worker;
use deskless_app::background::deliver::Deliverer;
use deskless_app::mail::outbound::{MailTransport, Mailer, OutgoingMail, SendError};
use deskless_app::runtime::environment::{Environment, SettingError};
use deskless_app::runtime::settings::Settings;
use futures::future::BoxFuture;
use lettre::message::Mailbox;
use transport::Transport;

/// Mail goes by SMTP if `DESKLESS_SMTP_URL` is set, or else into `outbox`, or else through SES.
pub fn deliverer(
    worker: Worker,
    environment: &Environment,
    outbox: Option<PathBuf>,
) -> Result<Deliverer, SettingError> {
    let from = environment.parse::<Mailbox>("DESKLESS_MAIL_FROM", "an address, or `Name <address>`")?;
    let post = from.map(|from| {
        Ok(Box::new(MailSender { from, transport: Transport::from_environment(environment, outbox)? })
            as Box<dyn MailTransport>)
    });
    build_deliverer(worker, post.transpose()?, environment)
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
        build_deliverer(worker, Some(Box::new(MisconfiguredSender(bad_setting))), &without_mail)
    })
}

fn build_deliverer(
    worker: Worker,
    post: Option<Box<dyn MailTransport>>,
    environment: &Environment,
) -> Result<Deliverer, SettingError> {
    let webhook_client =
        Box::new(webhook::HttpsClient::new(Settings::read(environment)?.webhooks_allow_loopback));
    Ok(Deliverer { mailer: Mailer::new(worker, post, environment)?, webhook_client })
}

struct MisconfiguredSender(SettingError);

impl MailTransport for MisconfiguredSender {
    fn send(&self, _: OutgoingMail) -> BoxFuture<'_, Result<String, SendError>> {
        Box::pin(async { Err(SendError::transient(&self.0)) })
    }
}

struct MailSender {
    from: Mailbox,
    transport: Transport,
}

impl MailTransport for MailSender {
    fn send(&self, mail: OutgoingMail) -> BoxFuture<'_, Result<String, SendError>> {
        Box::pin(async move {
            let message = message::compose(&self.from, &mail)?;
            let own_id = message
                .headers()
                .get_raw("Message-ID")
                .unwrap_or_default()
                .trim_matches(['<', '>'])
                .to_owned();
            Ok(self.transport.send(message).await?.unwrap_or(own_id))
        })
    }
}
