//! The three mail transports: SMTP, Amazon SES, and a local outbox folder.

use std::path::{Path, PathBuf};
use std::time::Duration;

use aws_sdk_sesv2::config::retry::RetryConfig;
use aws_sdk_sesv2::config::timeout::TimeoutConfig;
use aws_sdk_sesv2::error::ProvideErrorMetadata;
use aws_sdk_sesv2::types::{Destination, EmailContent, RawMessage};
use deskless_app::mail::outbound::{FailureKind, SendError};
use deskless_app::runtime::environment::{Environment, SettingError};
use lettre::{AsyncSmtpTransport, AsyncTransport, Message, Tokio1Executor};
use uuid::Uuid;

/// Well within the job's lease, so that a silent server cannot cause a second send.
const TIMEOUT: Duration = Duration::from_secs(45);

/// No transport keeps a connection between sends. Lambda freezes a function between invocations, so the
/// connection would be dead, and a failed send is not retried at once. For SMTP, this means building `lettre`
/// without its `pool` feature.
pub enum Transport {
    Smtp(AsyncSmtpTransport<Tokio1Executor>),
    Outbox(PathBuf),
    Ses(Box<aws_sdk_sesv2::Config>),
}

impl Transport {
    pub fn from_environment(
        environment: &Environment,
        outbox: Option<PathBuf>,
    ) -> Result<Self, SettingError> {
        const NAME: &str = "DESKLESS_SMTP_URL";
        match (environment.get(NAME), outbox) {
            (Some(url), _) => match AsyncSmtpTransport::<Tokio1Executor>::from_url(url) {
                Ok(smtp) => Ok(Self::Smtp(smtp.build())),
                // The URL is not repeated, since it may hold a password.
                Err(_) => Err(SettingError::new(NAME, "must look like smtps://user:password@host:465")),
            },
            (None, Some(folder)) => Ok(Self::Outbox(folder)),
            (None, None) => {
                // SES cannot detect a duplicate send, so the SDK must not retry. Only the job does.
                let config = (environment.aws("SESV2")?.into_builder())
                    .retry_config(RetryConfig::disabled())
                    .timeout_config(TimeoutConfig::builder().operation_timeout(TIMEOUT).build());
                Ok(Self::Ses(Box::new((&config.build()).into())))
            }
        }
    }

    /// Sends the message. Returns the new `Message-ID` if SES replaced ours.
    pub async fn send(&self, message: Message) -> Result<Option<String>, SendError> {
        match self {
            Self::Smtp(smtp) => match tokio::time::timeout(TIMEOUT, smtp.send(message)).await {
                Ok(Ok(answer)) => Ok(answer
                    .first_line()
                    .and_then(|line| line.strip_prefix("Ok "))
                    .filter(|id| is_ses_id(id))
                    .map(|id| ses_id(id, "email"))),
                Ok(Err(error)) => Err(smtp_failure(&error)),
                Err(_) => Err(SendError::transient("the mail server did not answer in time")),
            },
            Self::Outbox(folder) => write_to_outbox(folder, &message.formatted())
                .await
                .map(|()| None)
                .map_err(SendError::transient),
            Self::Ses(config) => {
                // A client owns its pool of connections, so each send has a new one.
                let ses = aws_sdk_sesv2::Client::from_conf(*config.clone());
                let raw = RawMessage::builder()
                    .data(message.formatted().into())
                    .build()
                    .map_err(SendError::transient)?;
                let send = ses.send_email().content(EmailContent::builder().raw(raw).build());
                let send = send.set_feedback_forwarding_email_address(
                    message.envelope().from().map(ToString::to_string),
                );
                // Without a destination, SES would also send to the addresses in `Cc`.
                let recipients = message.envelope().to().iter().map(ToString::to_string).collect();
                let send =
                    send.destination(Destination::builder().set_to_addresses(Some(recipients)).build());
                let host = ses
                    .config()
                    .region()
                    .map(|region| region.as_ref())
                    .filter(|region| *region != "us-east-1");
                send.send()
                    .await
                    .map(|sent| sent.message_id.map(|id| ses_id(&id, host.unwrap_or("email"))))
                    .map_err(ses_failure)
            }
        }
    }
}

pub fn ses_failure(error: impl ProvideErrorMetadata) -> SendError {
    let reason =
        format!("SES: {}: {}", error.code().unwrap_or("no answer"), error.message().unwrap_or_default());
    match error.code() {
        Some("MessageRejected" | "BadRequestException") => SendError::permanent(reason),
        _ => SendError::transient(reason),
    }
}

fn smtp_failure(error: &lettre::transport::smtp::Error) -> SendError {
    let reason = error.to_string();
    let kind = match error.is_permanent() {
        true if deskless_mail::is_unknown_recipient(&reason) => FailureKind::UnknownRecipient,
        true => FailureKind::Permanent,
        false => FailureKind::Transient,
    };
    SendError { reason, kind }
}

/// SES also replaces the id of what it takes by SMTP, and answers with the new one.
fn is_ses_id(id: &str) -> bool {
    id.len() >= 50 && id.bytes().all(|byte| byte == b'-' || byte.is_ascii_hexdigit())
}

fn ses_id(id: &str, host: &str) -> String {
    format!("{id}@{host}.amazonses.com")
}

/// Writes a `.eml` file. File names sort by time, and a file appears only once it is complete.
async fn write_to_outbox(folder: &Path, message: &[u8]) -> std::io::Result<()> {
    let path = folder.join(Uuid::now_v7().to_string());
    tokio::fs::create_dir_all(folder).await?;
    tokio::fs::write(path.with_extension("part"), message).await?;
    tokio::fs::rename(path.with_extension("part"), path.with_extension("eml")).await
}
