//! Saving and deleting articles.

use deskless_auth::policy::Action;
use deskless_domain::articles::{
    Article, ArticleId, ArticleStatus, ArticleTitle, Catalog, Category, CategoryName, Feedback, MAX_ARTICLES,
};
use deskless_domain::conflict::Conflict;
use deskless_domain::events::{EventKind, NewEvent};
use deskless_domain::handle::Slug;
use deskless_domain::input::{Field, FieldError, ValidationErrors};
use deskless_domain::text::LongText;
use deskless_store::Transaction;

use super::{ArticleView, HelpCentre, categories};
use crate::context::retry_on_conflict;
use crate::tickets::Versions;
use crate::{RequestContext, Result};

#[derive(Default)]
pub struct ArticleFields {
    pub title: Field<ArticleTitle>,
    pub body: Field<LongText>,
    /// A name that no category has creates one.
    pub category: Field<Option<CategoryName>>,
    pub status: Field<ArticleStatus>,
    /// The revisions that an edit may replace.
    pub expected: Versions,
}

/// Edits the article with `id`, or creates one.
pub async fn save(
    context: &RequestContext,
    company: &Field<Slug>,
    id: Option<ArticleId>,
    fields: &ArticleFields,
) -> Result<ArticleView> {
    retry_on_conflict(|| async {
        let mut work = context.begin();
        let mut centre = HelpCentre::load(&mut work, company, Action::WriteArticles, id).await?;
        let before = match id {
            Some(id) => Some(check_revision(centre.article(&mut work, id).await?, &fields.expected)?),
            None => None,
        };
        let me = Some(context.claims()?.person);
        let blank = Article::blank(ArticleId::generate(), centre.access.company_id(), work.now);
        let mut article = before.clone().unwrap_or(Article { created_by: me, ..blank });
        let stored_catalog = centre.catalog.clone();
        fields.apply(&mut article, &mut centre.catalog)?;

        if before.as_ref() != Some(&article) {
            (article.updated_by, article.updated_at) = (me, work.now);
            let mut transaction = work.transaction(centre.access.allow(Action::WriteArticles)?);
            let event = stage_save(&mut transaction, before.as_ref(), &mut article)?;
            stage_catalog(&mut transaction, &stored_catalog, &mut centre.catalog, isize::from(id.is_none()))?;
            let new_category =
                article.category.and_then(|id| categories::event(&stored_catalog, &centre.catalog, id));
            work.commit(transaction, new_category.into_iter().chain([event])).await?;
        }
        centre.view(&mut work, article).await
    })
    .await
}

/// A job then deletes its files.
pub async fn delete(
    context: &RequestContext,
    company: &Field<Slug>,
    id: ArticleId,
    expected: &Versions,
) -> Result<()> {
    retry_on_conflict(|| async {
        let mut work = context.begin();
        let centre = HelpCentre::load(&mut work, company, Action::WriteArticles, Some(id)).await?;
        let article = centre.article(&mut work, id).await?;
        let mut transaction = work.transaction(centre.access.allow_deleting_article(&article)?);
        let article = check_revision(article, expected)?;
        transaction.delete(&article)?;
        transaction.delete(&article.summary())?;
        transaction.delete(&article.terms())?;
        transaction.delete(&Feedback::none(&article))?;
        stage_catalog(&mut transaction, &centre.catalog, &mut centre.catalog.clone(), -1)?;
        let files: Vec<_> = article.files.iter().map(|file| file.id).collect();
        work.commit(transaction, [NewEvent::for_article_files(EventKind::ArticleDeleted, &article, &files)])
            .await
    })
    .await
}

fn check_revision(article: Article, expected: &Versions) -> Result<Article, Conflict> {
    let is_expected = expected.as_ref().is_none_or(|revisions| revisions.contains(&article.revision));
    is_expected.then_some(article).ok_or(Conflict::ArticleChanged)
}

impl ArticleFields {
    fn apply(&self, article: &mut Article, catalog: &mut Catalog) -> Result<(), ValidationErrors> {
        let mut errors = ValidationErrors::default();
        errors.apply(&self.title, &mut article.title);
        errors.apply(&self.body, &mut article.body);
        errors.apply(&self.status, &mut article.status);
        if let Some(name) = errors.optional(&self.category) {
            let category =
                name.map(|name| catalog.category_named(&name).cloned().unwrap_or(Category::new(name)));
            article.category = category.as_ref().map(|category| category.id);
            errors
                .check(self.category.name(), category.map_or(Ok(()), |category| catalog.put(category, None)));
        }
        if errors.is_empty()
            && article.status != ArticleStatus::Draft
            && article.body.as_str().trim().is_empty()
        {
            errors.add("body", FieldError::other("Only a draft may have no text."));
        }
        errors.finish()
    }
}

/// Writes an article, with its summary and its search terms. The transaction must write the catalog too.
pub(crate) fn stage_save(
    transaction: &mut Transaction,
    before: Option<&Article>,
    after: &mut Article,
) -> Result<NewEvent> {
    after.revision += 1;
    match before {
        Some(before) => transaction.update(before, after)?,
        None => {
            transaction.create(after)?;
            transaction.create(&Feedback::none(after))?;
        }
    }
    transaction.overwrite(&after.summary())?;
    transaction.overwrite(&after.terms())?;
    let kind = if before.is_some() { EventKind::ArticleUpdated } else { EventKind::ArticleCreated };
    Ok(NewEvent::for_config(kind, after.company, after.id.uuid(), before, Some(after)))
}

fn stage_catalog(
    transaction: &mut Transaction,
    before: &Catalog,
    after: &mut Catalog,
    added: isize,
) -> Result<()> {
    after.article_count = before.article_count.saturating_add_signed(added);
    if after.article_count > MAX_ARTICLES {
        let message = format!("A company may have at most {MAX_ARTICLES} articles.");
        return Err(ValidationErrors::one("company", FieldError::other(message)).into());
    }
    Ok(transaction.upsert(before, after)?)
}
