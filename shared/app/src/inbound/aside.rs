//! What an admin does with mail that was set aside.

use deskless_auth::policy::{AccessDenied, Action, CompanyAccess};
use deskless_domain::conversation::Filename;
use deskless_domain::event::{EventKind, NewEvent};
use deskless_domain::handle::Slug;
use deskless_domain::id::MailId;
use deskless_domain::input::Field;
use deskless_domain::mail::{QUARANTINE_PERIOD, QuarantinedMail};
use deskless_store::{ObjectKey, feeds, keys};

use super::Received;
use super::mailroom::CompanyMailroom;
use crate::attachments::URL_LIFE;
use crate::call::{Attempt, retrying};
use crate::{Call, Listed, Paging, Result};

pub struct Held {
    pub mail: QuarantinedMail,
    pub url: String,
}

/// Newest first. `company` is the caller's own unless named, here and below.
pub async fn list(call: &Call, company: &Field<Slug>, paging: &Paging) -> Result<Listed<Held>> {
    let mut attempt = call.attempt();
    let access = attempt.office(company, Action::HandleMail).await?;
    let kept = |mail| {
        access
            .quarantined_mail(Some(mail))
            .ok()
            .filter(|mail| attempt.now < mail.received_at + QUARANTINE_PERIOD)
    };
    let Listed { items, next } = call.list(&feeds::quarantine(access.company_id()), paging, kept).await?;
    let mut held = Vec::new();
    for mail in items {
        held.push(Held { url: attempt.url_of(&mail).await?, mail });
    }
    Ok(Listed { items: held, next })
}

pub async fn download_url(call: &Call, company: &Field<Slug>, id: MailId) -> Result<String> {
    let mut attempt = call.attempt();
    let (_, mail) = attempt.held(company, id).await?;
    attempt.url_of(&mail).await
}

/// Takes it as a customer's mail after all. It gets no acknowledgement.
pub async fn release(call: &Call, company: &Field<Slug>, id: MailId) -> Result<Received> {
    let (access, _) = call.attempt().held(company, id).await?;
    let received = CompanyMailroom::new(&call.app, &access)?.release(id).await?;
    match remove(call, company, id, EventKind::MailReleased).await {
        Ok(()) | Err(crate::Error::Denied(AccessDenied::NotFound)) => Ok(received),
        Err(error) => Err(error),
    }
}

pub async fn delete(call: &Call, company: &Field<Slug>, id: MailId) -> Result<()> {
    remove(call, company, id, EventKind::MailDeleted).await
}

/// A job deletes the object.
async fn remove(call: &Call, company: &Field<Slug>, id: MailId, kind: EventKind) -> Result<()> {
    retrying(|| async {
        let mut attempt = call.attempt();
        let (access, held) = attempt.held(company, id).await?;
        let mut transaction = attempt.change(access.allow(Action::HandleMail)?);
        transaction.delete(&held)?;
        attempt.commit(transaction, [NewEvent::for_quarantined_mail(kind, &held)]).await
    })
    .await
}

impl Attempt<'_> {
    async fn held(&mut self, company: &Field<Slug>, id: MailId) -> Result<(CompanyAccess, QuarantinedMail)> {
        let access = self.office(company, Action::HandleMail).await?;
        let held = access
            .quarantined_mail(self.reads.get(keys::quarantined_mail(access.company_id(), id)).await?)?;
        Ok((access, held))
    }

    async fn url_of(&self, mail: &QuarantinedMail) -> Result<String> {
        let (object, name) =
            (ObjectKey::quarantined_mail(mail.company, mail.id), Filename::sanitized("original.eml"));
        Ok(self.call.app.bucket()?.download(&object, &name, self.now, URL_LIFE).await?)
    }
}
