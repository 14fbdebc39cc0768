//! Listing, saving, moving and deleting the categories of articles.

use deskless_auth::policy::{AccessDenied, Action};
use deskless_domain::articles::{Catalog, Category, CategoryDescription, CategoryId, CategoryName};
use deskless_domain::events::{EventKind, FieldName, NewEvent};
use deskless_domain::handle::Slug;
use deskless_domain::input::{Field, ValidationErrors};
use uuid::Uuid;

use super::{HelpCentre, contents};
use crate::context::{UnitOfWork, retry_on_conflict};
use crate::{PageRequest, Paginated, RequestContext, Result};

#[derive(Default)]
pub struct CategoryFields {
    pub name: Field<CategoryName>,
    pub description: Field<CategoryDescription>,
    /// Counted from 0.
    pub position: Field<u64>,
}

pub struct CategoryView {
    pub category: Category,
    /// Among those that the caller sees, counted from 0.
    pub position: usize,
    /// Of the articles that the caller reads.
    pub article_count: usize,
}

/// In order. Others than staff get only those that have a published article.
pub async fn all(context: &RequestContext, company: &Field<Slug>) -> Result<Vec<CategoryView>> {
    let contents = contents(context, company).await?;
    let view = |(position, category): (usize, Category)| CategoryView {
        article_count: contents
            .articles
            .iter()
            .filter(|article| article.category == Some(category.id))
            .count(),
        category,
        position,
    };
    Ok(contents.categories.iter().cloned().enumerate().map(view).collect())
}

pub async fn list(
    context: &RequestContext,
    company: &Field<Slug>,
    page_request: &PageRequest,
) -> Result<Paginated<CategoryView>> {
    context.page_of(all(context, company).await?, |view| Uuid::from_u128(view.position as u128), page_request)
}

pub async fn read(context: &RequestContext, company: &Field<Slug>, id: CategoryId) -> Result<CategoryView> {
    Ok(all(context, company)
        .await?
        .into_iter()
        .find(|view| view.category.id == id)
        .ok_or(AccessDenied::NotFound)?)
}

/// Edits the category with `id`, or creates one.
pub async fn save(
    context: &RequestContext,
    company: &Field<Slug>,
    id: Option<CategoryId>,
    fields: &CategoryFields,
) -> Result<CategoryView> {
    let id = retry_on_conflict(|| async {
        let mut work = context.begin();
        let centre = HelpCentre::load(&mut work, company, Action::WriteArticles, None).await?;
        let mut category = match id {
            Some(_) => centre.catalog.category(id).cloned().ok_or(AccessDenied::NotFound)?,
            None => Category::new(CategoryName::default()),
        };
        let mut errors = ValidationErrors::default();
        errors.apply(&fields.name, &mut category.name);
        errors.apply(&fields.description, &mut category.description);
        let position =
            errors.optional(&fields.position).map(|position| position.try_into().unwrap_or(usize::MAX));
        errors.finish()?;

        let (id, mut catalog) = (category.id, centre.catalog.clone());
        catalog.put(category, position).map_err(|error| ValidationErrors::one("name", error))?;
        commit(&work, &centre, catalog, id).await?;
        Ok(id)
    })
    .await?;
    read(context, company, id).await
}

/// Its articles stay, without a category.
pub async fn delete(context: &RequestContext, company: &Field<Slug>, id: CategoryId) -> Result<()> {
    retry_on_conflict(|| async {
        let mut work = context.begin();
        let centre = HelpCentre::load(&mut work, company, Action::WriteArticles, None).await?;
        let mut catalog = centre.catalog.clone();
        catalog.categories.remove(centre.catalog.position(id).ok_or(AccessDenied::NotFound)?);
        commit(&work, &centre, catalog, id).await
    })
    .await
}

async fn commit(
    work: &UnitOfWork<'_>,
    centre: &HelpCentre,
    mut after: Catalog,
    id: CategoryId,
) -> Result<()> {
    let Some(event) = event(&centre.catalog, &after, id) else { return Ok(()) };
    let mut transaction = work.transaction(centre.access.allow(Action::WriteArticles)?);
    transaction.upsert(&centre.catalog, &mut after)?;
    work.commit(transaction, [event]).await
}

/// The event for what happened to one category, if anything did.
pub(crate) fn event(before: &Catalog, after: &Catalog, id: CategoryId) -> Option<NewEvent> {
    let (old, new) = (before.category(Some(id)), after.category(Some(id)));
    let event = |kind| NewEvent::for_config(kind, after.company, id.uuid(), old, new);
    match (before.position(id), after.position(id)) {
        (None, Some(_)) => Some(event(EventKind::ArticleCategoryCreated)),
        (Some(_), None) => Some(event(EventKind::ArticleCategoryDeleted)),
        (from, to) if from != to => {
            Some(event(EventKind::ArticleCategoryUpdated).with_change(FieldName::Position, from, to))
        }
        _ => (old != new).then(|| event(EventKind::ArticleCategoryUpdated)),
    }
}
