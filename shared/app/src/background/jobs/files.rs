//! The jobs that delete objects from the bucket: deleted files, quarantined emails, imports and unfinished uploads.

use deskless_domain::articles::ArticleId;
use deskless_domain::events::{EventKind, NewEvent};
use deskless_domain::id::{AttachmentId, CompanyId, MailId, TicketId};
use deskless_domain::integrations::import::job::ImportId;
use deskless_domain::tickets::conversation::Visibility;
use deskless_store::{ObjectKey, keys};

use super::step::Step;
use crate::context::retry_on_conflict;
use crate::{Result, Worker};

pub(super) async fn delete_file(worker: &Worker, ticket: TicketId, id: AttachmentId) -> Result<Step> {
    worker.bucket()?.delete(worker.system, &ObjectKey::file(ticket, id)).await?;
    Ok(Step::Done)
}

pub(super) async fn delete_quarantined_mail(worker: &Worker, company: CompanyId, id: MailId) -> Result<Step> {
    if let Some(mail) = worker.read(keys::quarantined_mail(company, id)).await? {
        let mut transaction = worker.transaction(Some(company));
        transaction.delete(&mail)?;
        let event = NewEvent::for_quarantined_mail(EventKind::MailDeleted, &mail);
        worker.table.commit(transaction, [event]).await?;
    }
    worker.bucket()?.delete(worker.system, &ObjectKey::quarantined_mail(company, id)).await?;
    Ok(Step::Done)
}

/// The second pass catches an upload or a run that was still under way.
pub(super) async fn purge_import(worker: &Worker, company: CompanyId, id: ImportId) -> Result<Step> {
    delete_import(worker, company, id).await?;
    worker.table.purge_import_data(worker.system, worker.bucket()?, company, id).await?;
    Ok(Step::PassFinished)
}

/// Deletes the record. Its event causes the job that deletes the rest.
pub(super) async fn delete_import(worker: &Worker, company: CompanyId, id: ImportId) -> Result<()> {
    retry_on_conflict(|| async {
        let Some(import) = worker.read(keys::import(company, id)).await? else { return Ok(()) };
        let mut transaction = worker.transaction(Some(company));
        transaction.delete(&import)?;
        Ok(worker
            .table
            .commit(transaction, [NewEvent::for_import(EventKind::ImportDeleted, &import)])
            .await?)
    })
    .await
}

/// Deletes an upload that was never completed. It also deletes an object that was uploaded after its record
/// had been deleted.
pub(super) async fn expire_upload(worker: &Worker, ticket: TicketId, id: AttachmentId) -> Result<Step> {
    // If the ticket is deleted, its attachment records are deleted with it. Only the object is left to
    // delete.
    let Some(parent) = worker.read(keys::ticket(ticket)).await? else {
        return delete_file(worker, ticket, id).await;
    };
    for visibility in Visibility::ALL {
        match worker.read(keys::attachment(ticket, *visibility, id)).await? {
            Some(file) if file.complete => return Ok(Step::Done),
            Some(file) => {
                // The record is deleted first. Otherwise a concurrent `complete_upload` could leave a
                // completed record without its object.
                let mut transaction = worker.transaction(Some(file.company));
                transaction.delete(&file)?;
                let event = NewEvent::for_attachment(EventKind::AttachmentDeleted, &parent, &file);
                worker.table.commit(transaction, [event]).await?;
            }
            None => {}
        }
    }
    delete_file(worker, ticket, id).await
}

pub(super) async fn clean_up_article_file(
    worker: &Worker,
    company: CompanyId,
    article: ArticleId,
    id: AttachmentId,
) -> Result<Step> {
    let is_in_use = retry_on_conflict(|| async {
        let Some(article) = worker.read(keys::article(company, article)).await? else { return Ok(false) };
        let Some(file) = article.file(id) else { return Ok(false) };
        if !file.complete {
            let mut transaction = worker.transaction(Some(company));
            transaction.update(&article, &mut article.with_file(id, None))?;
            let event = NewEvent::for_article_files(EventKind::ArticleFileDeleted, &article, &[id]);
            worker.table.commit(transaction, [event]).await?;
        }
        Ok(file.complete)
    })
    .await?;
    if !is_in_use {
        worker.bucket()?.delete(worker.system, &ObjectKey::article_file(company, id)).await?;
    }
    Ok(Step::Done)
}
