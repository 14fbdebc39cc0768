//! Files on articles. An upload has the same three steps as on a ticket. Whoever reads an article reads its files.

use deskless_auth::policy::{AccessDenied, Action, Grant};
use deskless_domain::articles::{Article, ArticleFile, ArticleId, MAX_FILES};
use deskless_domain::conflict::Conflict;
use deskless_domain::events::{EventKind, NewEvent};
use deskless_domain::handle::Slug;
use deskless_domain::id::AttachmentId;
use deskless_domain::input::{Field, FieldError, ValidationErrors};
use deskless_domain::tickets::conversation::{FileSize, Filename, MimeType};
use deskless_store::{ObjectKey, Upload};
use futures::future::try_join_all;

use super::HelpCentre;
use crate::context::{UnitOfWork, retry_on_conflict};
use crate::tickets::attachments::SIGNED_URL_LIFETIME;
use crate::{PageRequest, Paginated, RequestContext, Result};

pub struct FileFields {
    pub filename: Field<Filename>,
    pub mime_type: Field<MimeType>,
    pub size: Field<FileSize>,
}

pub struct FileView {
    pub file: ArticleFile,
    pub url: String,
}

/// The completed files that the caller sees, oldest first.
pub async fn list(
    context: &RequestContext,
    company: &Field<Slug>,
    article: ArticleId,
    page_request: &PageRequest,
) -> Result<Paginated<FileView>> {
    let mut work = context.begin();
    let (_, article) = load(&mut work, company, article, Action::ReadArticles).await?;
    let page = context.page_of(article.complete_files().collect(), |file| file.id.uuid(), page_request)?;
    let views = page.items.into_iter().map(|file| with_download_url(&work, &article, file));
    Ok(Paginated { items: try_join_all(views).await?, next: page.next })
}

pub async fn read(
    context: &RequestContext,
    company: &Field<Slug>,
    article: ArticleId,
    id: AttachmentId,
) -> Result<FileView> {
    let mut work = context.begin();
    let (_, article) = load(&mut work, company, article, Action::ReadArticles).await?;
    let file = article.file(id).filter(|file| file.complete).ok_or(AccessDenied::NotFound)?;
    with_download_url(&work, &article, file).await
}

pub async fn start_upload(
    context: &RequestContext,
    company: &Field<Slug>,
    article: ArticleId,
    fields: &FileFields,
) -> Result<(ArticleFile, Upload)> {
    retry_on_conflict(|| async {
        let mut work = context.begin();
        let (grant, article) = load(&mut work, company, article, Action::WriteArticles).await?;
        let mut errors = ValidationErrors::default();
        if article.files.len() >= MAX_FILES {
            errors.add(
                "filename",
                FieldError::other(format!("An article may have at most {MAX_FILES} files.")),
            );
        }
        let described = errors
            .required(&fields.filename)
            .zip(errors.required(&fields.mime_type))
            .zip(errors.required(&fields.size));
        let ((filename, mime_type), size) = errors.finish_with(described)?;

        let id = AttachmentId::generate();
        let object = ObjectKey::article_file(article.company, id);
        let bucket = context.app.bucket()?;
        let upload =
            bucket.upload_object(&object, &mime_type, size.bytes().into(), work.now, SIGNED_URL_LIFETIME)?;
        let file = ArticleFile { id, filename, mime_type, size, complete: false, created_at: work.now };
        commit(&work, grant, &article, id, Some(&file), EventKind::ArticleFileAnnounced).await?;
        Ok((file, upload))
    })
    .await
}

/// Checks the uploaded object, and marks the file as complete. A second call changes nothing.
pub async fn complete_upload(
    context: &RequestContext,
    company: &Field<Slug>,
    article: ArticleId,
    id: AttachmentId,
) -> Result<FileView> {
    retry_on_conflict(|| async {
        let mut work = context.begin();
        let (grant, article) = load(&mut work, company, article, Action::WriteArticles).await?;
        let before = article.file(id).ok_or(AccessDenied::NotFound)?;
        let after = ArticleFile { complete: true, ..before.clone() };
        if !before.complete {
            let object = ObjectKey::article_file(article.company, id);
            if !context.app.bucket()?.has_upload(&object, &before.mime_type, before.size).await? {
                return Err(Conflict::UploadMissing.into());
            }
            commit(&work, grant, &article, id, Some(&after), EventKind::ArticleFileAdded).await?;
        }
        with_download_url(&work, &article, &after).await
    })
    .await
}

/// Takes the file off its article. A job then deletes the object.
pub async fn delete(
    context: &RequestContext,
    company: &Field<Slug>,
    article: ArticleId,
    id: AttachmentId,
) -> Result<()> {
    retry_on_conflict(|| async {
        let mut work = context.begin();
        let (grant, article) = load(&mut work, company, article, Action::WriteArticles).await?;
        article.file(id).ok_or(AccessDenied::NotFound)?;
        commit(&work, grant, &article, id, None, EventKind::ArticleFileDeleted).await
    })
    .await
}

async fn load(
    work: &mut UnitOfWork<'_>,
    company: &Field<Slug>,
    id: ArticleId,
    action: Action,
) -> Result<(Grant, Article)> {
    let centre = HelpCentre::load(work, company, action, Some(id)).await?;
    Ok((centre.access.allow(action)?, centre.article(work, id).await?))
}

/// Adds, replaces or removes the file with `id`.
async fn commit(
    work: &UnitOfWork<'_>,
    grant: Grant,
    article: &Article,
    id: AttachmentId,
    file: Option<&ArticleFile>,
    kind: EventKind,
) -> Result<()> {
    let mut transaction = work.transaction(grant);
    transaction.update(article, &mut article.with_file(id, file))?;
    work.commit(transaction, [NewEvent::for_article_files(kind, article, &[id])]).await
}

async fn with_download_url(work: &UnitOfWork<'_>, article: &Article, file: &ArticleFile) -> Result<FileView> {
    let object = ObjectKey::article_file(article.company, file.id);
    let url = work.context.app.bucket()?.download(&object, &file.filename, work.now, SIGNED_URL_LIFETIME)?;
    Ok(FileView { file: file.clone(), url })
}
