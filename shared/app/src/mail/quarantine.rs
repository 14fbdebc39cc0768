//! Listing, downloading, releasing and deleting quarantined mail.

use deskless_auth::policy::{AccessDenied, Action, CompanyAccess};
use deskless_domain::events::{EventKind, NewEvent};
use deskless_domain::handle::Slug;
use deskless_domain::id::MailId;
use deskless_domain::input::Field;
use deskless_domain::mail::{QUARANTINE_PERIOD, QuarantinedMail};
use deskless_domain::tickets::conversation::Filename;
use deskless_store::{ObjectKey, keys, lists};

use super::inbound::Received;
use super::inbound::handler::CompanyMailHandler;
use crate::context::{UnitOfWork, retry_on_conflict};
use crate::tickets::attachments::SIGNED_URL_LIFETIME;
use crate::{PageRequest, Paginated, RequestContext, Result};

pub struct QuarantinedMailView {
    pub mail: QuarantinedMail,
    pub url: String,
}

/// Newest first. Here and in the functions below, `company` defaults to the caller's own.
pub async fn list(
    context: &RequestContext,
    company: &Field<Slug>,
    page_request: &PageRequest,
) -> Result<Paginated<QuarantinedMailView>> {
    let mut work = context.begin();
    let access = work.require_company_access(company, Action::HandleMail).await?;
    let unexpired = |mail| {
        access
            .quarantined_mail(Some(mail))
            .ok()
            .filter(|mail| work.now < mail.received_at + QUARANTINE_PERIOD)
    };
    let Paginated { items, next } =
        context.list_page(&lists::quarantine(access.company_id()), page_request, unexpired).await?;
    let mut views = Vec::new();
    for mail in items {
        views.push(QuarantinedMailView { url: original_url(&work, &mail).await?, mail });
    }
    Ok(Paginated { items: views, next })
}

pub async fn download_url(context: &RequestContext, company: &Field<Slug>, id: MailId) -> Result<String> {
    let mut work = context.begin();
    let (_, mail) = load_quarantined(&mut work, company, id).await?;
    original_url(&work, &mail).await
}

/// Processes the message as a customer's email, and removes it from the quarantine. No acknowledgement is
/// sent.
pub async fn release(context: &RequestContext, company: &Field<Slug>, id: MailId) -> Result<Received> {
    let (access, _) = load_quarantined(&mut context.begin(), company, id).await?;
    let received = CompanyMailHandler::new(&context.app, &access)?.release(id).await?;
    match remove(context, company, id, EventKind::MailReleased).await {
        Ok(()) | Err(crate::Error::Denied(AccessDenied::NotFound)) => Ok(received),
        Err(error) => Err(error),
    }
}

pub async fn delete(context: &RequestContext, company: &Field<Slug>, id: MailId) -> Result<()> {
    remove(context, company, id, EventKind::MailDeleted).await
}

/// Deletes the record. A job then deletes the object in the bucket.
async fn remove(context: &RequestContext, company: &Field<Slug>, id: MailId, kind: EventKind) -> Result<()> {
    retry_on_conflict(|| async {
        let mut work = context.begin();
        let (access, mail) = load_quarantined(&mut work, company, id).await?;
        let mut transaction = work.transaction(access.allow(Action::HandleMail)?);
        transaction.delete(&mail)?;
        work.commit(transaction, [NewEvent::for_quarantined_mail(kind, &mail)]).await
    })
    .await
}

async fn load_quarantined(
    work: &mut UnitOfWork<'_>,
    company: &Field<Slug>,
    id: MailId,
) -> Result<(CompanyAccess, QuarantinedMail)> {
    let access = work.require_company_access(company, Action::HandleMail).await?;
    let mail =
        access.quarantined_mail(work.loader.get(keys::quarantined_mail(access.company_id(), id)).await?)?;
    Ok((access, mail))
}

async fn original_url(work: &UnitOfWork<'_>, mail: &QuarantinedMail) -> Result<String> {
    let object = ObjectKey::quarantined_mail(mail.company, mail.id);
    let name = Filename::sanitized("original.eml");
    Ok(work.context.app.bucket()?.download(&object, &name, work.now, SIGNED_URL_LIFETIME).await?)
}
