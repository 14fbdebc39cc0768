//! Listing, downloading, releasing and deleting quarantined mail.

use deskless_auth::policy::{AccessDenied, Action, CompanyAccess};
use deskless_domain::events::{EventKind, NewEvent};
use deskless_domain::handle::Slug;
use deskless_domain::id::MailId;
use deskless_domain::input::{Field, FieldError, ValidationErrors};
use deskless_domain::mail::QuarantinedMail;
use deskless_domain::mail::sender_lists::{SenderInput, SenderPattern, TrustedSender};
use deskless_domain::tickets::conversation::Filename;
use deskless_domain::time::Time;
use deskless_store::{ObjectKey, Pagination, Table, keys, lists};

use super::inbound::handler::CompanyMailHandler;
use super::inbound::{ORIGINAL_FILENAME, Received};
use crate::companies::config;
use crate::context::{UnitOfWork, retry_on_conflict};
use crate::tickets::attachments::SIGNED_URL_LIFETIME;
use crate::{Error, PageRequest, Paginated, RequestContext, Result};

/// Every console page of an admin counts the quarantine, so the count stops here.
pub const MAX_COUNTED: usize = 25;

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
    let unexpired = |mail| access.quarantined_mail(Some(mail)).ok().filter(|mail| !mail.is_expired(work.now));
    let Paginated { items, next } =
        context.list_page(&lists::quarantine(access.company_id()), page_request, unexpired).await?;
    let mut views = Vec::new();
    for mail in items {
        views.push(QuarantinedMailView { url: original_url(&work, &mail).await?, mail });
    }
    Ok(Paginated { items: views, next })
}

/// How many messages are in the quarantine, up to [`MAX_COUNTED`]. It takes one round trip.
pub(crate) async fn count(table: &Table, access: &CompanyAccess, now: Time) -> Result<usize> {
    let unexpired = |mail| access.quarantined_mail(Some(mail)).ok().filter(|mail| !mail.is_expired(now));
    let pagination = Pagination::new(None, MAX_COUNTED).single_pass(true);
    Ok(table.page(&lists::quarantine(access.company_id()), pagination, unexpired).await?.rows.len())
}

pub async fn download_url(context: &RequestContext, company: &Field<Slug>, id: MailId) -> Result<String> {
    let mut work = context.begin();
    let (_, mail) = load_quarantined(&mut work, company, id).await?;
    original_url(&work, &mail).await
}

/// Processes the message as a customer's email, and removes it from the quarantine. No acknowledgement is
/// sent. With `trust_sender`, its sender is added to the trusted senders first.
pub async fn release(
    context: &RequestContext,
    company: &Field<Slug>,
    id: MailId,
    trust_sender: &Field<bool>,
) -> Result<Received> {
    let (access, mail) = load_quarantined(&mut context.begin(), company, id).await?;
    if !trust_sender.is_absent() && ValidationErrors::only(trust_sender)? {
        trust(context, company, &mail).await?;
    }
    let received = CompanyMailHandler::new(&context.app, &access)?.release(id).await?;
    match remove(context, company, id, EventKind::MailReleased).await {
        Ok(()) | Err(Error::Denied(AccessDenied::NotFound)) => Ok(received),
        Err(error) => Err(error),
    }
}

async fn trust(context: &RequestContext, company: &Field<Slug>, mail: &QuarantinedMail) -> Result<()> {
    let Some(sender) = mail.trustable_sender() else {
        let reason = format!("{} does not get in by trusting its sender.", mail.reason.description());
        return Err(ValidationErrors::one("trust_sender", FieldError::other(reason)).into());
    };
    let input =
        SenderInput::<TrustedSender>::new(Field::given("address", SenderPattern::of_address(&sender)));
    match config::create(context, company, &input).await {
        Err(Error::Invalid(errors)) if errors.iter().all(|(_, error)| *error == FieldError::Taken) => Ok(()),
        created => created.map(drop),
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
    let name = Filename::sanitized(ORIGINAL_FILENAME);
    Ok(work.context.app.bucket()?.download(&object, &name, work.now, SIGNED_URL_LIFETIME)?)
}
