//! Sending the mail that jobs call for.

mod letters;

use std::time::Duration;

use deskless_domain::handle::{Email, Handle};
use deskless_domain::job::{Job, JobId, Letter, Task};
use deskless_store::{Rate, keys};
use futures::future::BoxFuture;

use crate::environment::{BadSetting, Environment};
use crate::jobs::LEASE;
use crate::settings::Settings;
use crate::{Error, Result, Worker};

/// With the jobs' back-off, this many tries span about a day.
const TRIES: u32 = 28;

/// A message, in plain words. Making it safe for the wire is the [`Post`]'s task.
#[derive(Debug, Clone)]
pub struct Mail {
    pub to: Email,
    pub subject: String,
    pub text: String,
}

#[derive(Debug, thiserror::Error)]
#[error("{reason}")]
pub struct Undelivered {
    pub reason: String,
    /// Whether trying again is pointless.
    pub for_good: bool,
}

/// A way of sending mail.
pub trait Post: Send + Sync {
    fn send(&self, mail: Mail) -> BoxFuture<'_, Result<(), Undelivered>>;
}

/// What the `deliver` function works with.
pub struct Postman {
    worker: Worker,
    post: Option<Box<dyn Post>>,
    settings: Settings,
    /// Where links lead. It is never taken from a request.
    public_url: String,
}

impl Postman {
    /// With no `post`, mail is dropped with a warning.
    pub fn new(
        worker: Worker,
        post: Option<Box<dyn Post>>,
        environment: &Environment,
    ) -> Result<Self, BadSetting> {
        const NAME: &str = "DESKLESS_PUBLIC_URL";
        let public_url = environment.require(NAME)?.trim_end_matches('/').to_owned();
        if !public_url.starts_with("https://") && !public_url.starts_with("http://") {
            return Err(BadSetting::new(
                NAME,
                format!("must start with https:// or http://, unlike {public_url:?}"),
            ));
        }
        Ok(Self { worker, post, settings: Settings::read(environment)?, public_url })
    }

    /// Makes one try at a job, if it is due and nobody else has it.
    pub async fn deliver(&self, id: JobId) -> Result<()> {
        let (worker, now) = (&self.worker, self.worker.clock.now());
        let Some(mut job) = worker.table.reads().get(keys::job(id)).await?.filter(|job| job.is_due(now))
        else {
            return Ok(());
        };
        let Task::Mail(letter) = job.task else { return Ok(()) };
        job.due_at = Some(now + LEASE);
        if !worker.save(&mut job).await? {
            return Ok(());
        }
        job.due_at = None;
        if let Err(failure) = self.send(&job, letter).await {
            job.failures += 1;
            if !failure.for_good && job.failures < TRIES {
                job.due_at = Some(worker.clock.now() + job.back_off());
            }
            tracing::error!(?letter, %failure, giving_up = job.due_at.is_none(), "a mail was not sent");
        }
        worker.save(&mut job).await.map(drop)
    }

    async fn send(&self, job: &Job, letter: Letter) -> Result<(), Undelivered> {
        let Some(post) = &self.post else {
            tracing::warn!(?letter, "a mail was dropped, since DESKLESS_MAIL_FROM is not set");
            return Ok(());
        };
        let Some(draft) = self.draft(letter).await? else { return Ok(()) };
        if job.failures == 0 && self.has_had_enough(&draft.mail.to).await? {
            tracing::warn!(?letter, "a mail was dropped, since its recipient has had too many this hour");
            return Ok(());
        }
        if let Some(link) = &draft.link {
            self.worker.table.save_link(self.worker.authority, link).await.map_err(Error::from)?;
        }
        post.send(draft.mail).await
    }

    /// Anyone can ask for mail to any address, so each address gets only so much.
    async fn has_had_enough(&self, recipient: &Email) -> Result<bool> {
        let allowed = self.settings.rates.link_mails;
        if allowed == 0 {
            return Ok(false);
        }
        let rate = Rate::new("mail", &recipient.folded(), allowed, Duration::from_hours(1));
        Ok(self.worker.table.hit(&rate, self.worker.clock.now()).await?.is_some())
    }
}

impl From<Error> for Undelivered {
    fn from(error: Error) -> Self {
        Self { reason: error.to_string(), for_good: false }
    }
}
