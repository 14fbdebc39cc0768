//! The three mail transports: SMTP, Amazon SES, and a local outbox folder.

use std::path::{Path, PathBuf};
use std::time::Duration;

use deskless_app::mail::outbound::{FailureKind, SendError};
use deskless_app::runtime::environment::{Environment, SettingError};
use lettre::{AsyncSmtpTransport, AsyncTransport, Message, Tokio1Executor};
use uuid::Uuid;

use crate::ses::{Ses, is_ses_id, region_of_smtp_url, ses_id};

/// Well within the job's lease, so that a silent server cannot cause a second send.
const TIMEOUT: Duration = Duration::from_secs(45);

/// No transport keeps a connection between sends. Lambda freezes a function between invocations, so the
/// connection would be dead, and a failed send is not retried at once. For SMTP, this means building `lettre`
/// without its `pool` feature.
pub enum Transport {
    Smtp { server: AsyncSmtpTransport<Tokio1Executor>, ses_region: String },
    Outbox(PathBuf),
    Ses(Ses),
}

impl Transport {
    pub fn from_environment(
        environment: &Environment,
        outbox: Option<PathBuf>,
    ) -> Result<Self, SettingError> {
        const NAME: &str = "DESKLESS_SMTP_URL";
        match (environment.get(NAME), outbox) {
            (Some(url), _) => match AsyncSmtpTransport::<Tokio1Executor>::from_url(url) {
                Ok(smtp) => {
                    Ok(Self::Smtp { server: smtp.build(), ses_region: region_of_smtp_url(url).to_owned() })
                }
                // The URL is not repeated, since it may hold a password.
                Err(_) => Err(SettingError::new(NAME, "must look like smtps://user:password@host:465")),
            },
            (None, Some(folder)) => Ok(Self::Outbox(folder)),
            (None, None) => Ok(Self::Ses(Ses::new(environment.aws("SESV2")?, TIMEOUT))),
        }
    }

    /// Sends the message. Returns the new `Message-ID` if SES replaced ours.
    pub async fn send(&self, message: Message) -> Result<Option<String>, SendError> {
        match self {
            Self::Smtp { server, ses_region } => send_by_smtp(server, ses_region, message).await,
            Self::Outbox(folder) => {
                write_to_outbox(folder, &message.formatted()).await.map_err(SendError::transient)?;
                Ok(None)
            }
            Self::Ses(ses) => ses.send(&message).await,
        }
    }
}

async fn send_by_smtp(
    smtp: &AsyncSmtpTransport<Tokio1Executor>,
    ses_region: &str,
    message: Message,
) -> Result<Option<String>, SendError> {
    let Ok(outcome) = tokio::time::timeout(TIMEOUT, smtp.send(message)).await else {
        return Err(SendError::transient("the mail server did not answer in time"));
    };
    let response = outcome.map_err(|error| smtp_failure(&error))?;
    // SES also replaces the id of a message that it gets by SMTP, and responds with the new one.
    let new_id = response.first_line().and_then(|line| line.strip_prefix("Ok "));
    Ok(new_id.filter(|id| is_ses_id(id)).map(|id| ses_id(id, ses_region)))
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

/// Writes a `.eml` file. File names sort by time, and a file appears only once it is complete.
async fn write_to_outbox(folder: &Path, message: &[u8]) -> std::io::Result<()> {
    let path = folder.join(Uuid::now_v7().to_string());
    tokio::fs::create_dir_all(folder).await?;
    tokio::fs::write(path.with_extension("part"), message).await?;
    tokio::fs::rename(path.with_extension("part"), path.with_extension("eml")).await
}
