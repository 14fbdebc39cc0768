//! Saved views: a ticket list's filters and order under a name, private to their creator or shared with all staff.

use deskless_auth::policy::{Action, CompanyAccess};
use deskless_domain::companies::config::CompanyConfig;
use deskless_domain::events::{EventKind, NewEvent};
use deskless_domain::handle::Slug;
use deskless_domain::id::{CompanyId, PersonId, ViewId};
use deskless_domain::input::{Field, FieldError, ValidationErrors};
use deskless_domain::text::shorten;
use deskless_domain::tickets::queue::Sort;
use deskless_domain::tickets::view::{MAX_VIEWS, View, ViewFilters, ViewName};
use deskless_store::{Key, Table, Transaction, keys, lists};

use super::queue::{Queue, countable_filter};
use super::{FIELD_PREFIX, TicketQuery};
use crate::companies::config::authorize_and_load_config;
use crate::context::{UnitOfWork, retry_on_conflict};
use crate::{Error, PageRequest, Paginated, RequestContext, Result};

#[derive(Default)]
pub struct ViewFields {
    pub name: Field<ViewName>,
    pub filters: Field<ViewFilters>,
    pub sort: Field<Option<Sort>>,
    pub shared: Field<bool>,
}

pub struct CountedView {
    pub view: View,
    /// How many of its tickets the caller sees. `None` if it needs a text search or finished tickets.
    pub count: Option<usize>,
    /// False if the queue was too long to read whole, so that the count may be too low.
    pub is_count_exact: bool,
}

/// The shared views and the caller's own, oldest first.
pub async fn list(
    context: &RequestContext,
    company: &Field<Slug>,
    page_request: &PageRequest,
) -> Result<Paginated<CountedView>> {
    let mut work = context.begin();
    let (access, config) = authorize_and_load_config(&mut work, company, Action::WorkTickets).await?;
    let views = visible_views(work.table, &access, context.claims()?.person).await?;
    let Paginated { items, next } = context.page_of(views, |view| view.id.uuid(), page_request)?;
    Ok(Paginated { items: with_counts(context, &access, &config, items).await?, next })
}

pub async fn read(context: &RequestContext, company: &Field<Slug>, id: ViewId) -> Result<CountedView> {
    let mut work = context.begin();
    let (access, config) = authorize_and_load_config(&mut work, company, Action::WorkTickets).await?;
    let view = load(&mut work, &access, id).await?;
    with_count(context, &access, &config, view).await
}

/// Edits the view with `id`, or creates one.
pub async fn save(
    context: &RequestContext,
    company: &Field<Slug>,
    id: Option<ViewId>,
    fields: &ViewFields,
) -> Result<CountedView> {
    retry_on_conflict(|| async {
        let mut work = context.begin();
        let (access, config) = authorize_and_load_config(&mut work, company, Action::WorkTickets).await?;
        let before = match id {
            Some(id) => Some(load(&mut work, &access, id).await?),
            None => None,
        };
        let draft = View::draft(access.company_id(), context.claims()?.person, work.now);
        let mut view = before.clone().unwrap_or(draft);
        let mut transaction = work.transaction(access.allow_editing_shared(view.created_by)?);
        fields.apply(&work, &config, &mut view)?;
        if before.as_ref() != Some(&view) {
            view.updated_at = work.now;
            let event = stage_save(&work, &mut transaction, before.as_ref(), &mut view).await?;
            work.commit(transaction, [event]).await?;
        }
        with_count(context, &access, &config, view).await
    })
    .await
}

pub async fn delete(context: &RequestContext, company: &Field<Slug>, id: ViewId) -> Result<()> {
    retry_on_conflict(|| async {
        let mut work = context.begin();
        let access = work.require_company_access(company, Action::WorkTickets).await?;
        let view = load(&mut work, &access, id).await?;
        let mut transaction = work.transaction(access.allow_editing_shared(view.created_by)?);
        let event = stage_delete(&mut transaction, &view)?;
        work.commit(transaction, [event]).await
    })
    .await
}

pub(crate) fn stage_delete(transaction: &mut Transaction, view: &View) -> Result<NewEvent> {
    transaction.delete(view)?;
    Ok(NewEvent::for_config(EventKind::ViewDeleted, view.company, view.id.uuid(), Some(view), None))
}

pub(crate) async fn visible_views(table: &Table, access: &CompanyAccess, me: PersonId) -> Result<Vec<View>> {
    let list = lists::views(access.company_id(), &[None, Some(me)]);
    Ok(table.all_mapped(&list, |view| access.view(Some(view)).ok()).await?)
}

/// If `query` names a view, adds that view's filters and order to it.
pub(super) async fn complete_from_view(
    work: &mut UnitOfWork<'_>,
    query: &TicketQuery,
    errors: &mut ValidationErrors,
) -> Result<TicketQuery> {
    let Some(id) = errors.optional(&query.view) else { return Ok(query.clone()) };
    if let Some(company) = work.context.company_hint() {
        for key in possible_keys(company, work.context.claims()?.person, id) {
            work.loader.prefetch(key);
        }
    }
    let view = match work.require_company_access(&query.company, Action::WorkTickets).await {
        Ok(access) => load(work, &access, id).await,
        Err(error) => Err(error),
    };
    match view {
        Err(Error::Denied(_)) => {
            errors.add(query.view.name(), FieldError::other("There is no such view."));
            Ok(query.clone())
        }
        view => Ok(query.clone().or(TicketQuery::of_view(&view?))),
    }
}

impl ViewFields {
    fn apply(&self, work: &UnitOfWork<'_>, config: &CompanyConfig, view: &mut View) -> Result<()> {
        let me = work.context.claims()?.person;
        let before = view.clone();
        let mut errors = ValidationErrors::default();
        errors.apply(&self.name, &mut view.name);
        errors.apply(&self.filters, &mut view.filters);
        errors.apply(&self.sort, &mut view.sort);
        errors.apply(&self.shared, &mut view.shared);
        // Otherwise an admin could make a colleague's view private, and then no longer see it.
        if before.shared && !view.shared && view.created_by != me {
            errors.add(self.shared.name(), FieldError::other("Only its creator can make a view private."));
        }
        // A view that names something since deleted can still be renamed.
        if (&view.filters, view.sort) != (&before.filters, before.sort) {
            self.check_filters(work, config, view, me, &mut errors);
        }
        Ok(errors.finish()?)
    }

    fn check_filters(
        &self,
        work: &UnitOfWork<'_>,
        config: &CompanyConfig,
        view: &View,
        me: PersonId,
        errors: &mut ValidationErrors,
    ) {
        let mut list_errors = ValidationErrors::default();
        let is_filter = |name: &str| TicketQuery::FILTERS.contains(&name) || name.starts_with(FIELD_PREFIX);
        let path = |name: &str| format!("filters.{}", shorten(name, 70));
        for name in view.filters.0.keys().filter(|name| !is_filter(name)) {
            errors.add(&path(name), FieldError::other("There is no such filter."));
        }
        let query = TicketQuery::of_view(view);
        let mut parsed = query.parse(me, work.now, &mut list_errors);
        query.apply_config_filters(&mut parsed.filter, config, &mut list_errors);
        for (name, error) in list_errors.iter() {
            errors.add(&if is_filter(name) { path(name) } else { name.to_owned() }, error.clone());
        }
    }
}

/// A view's key says who sees it, so sharing a view moves it.
async fn stage_save(
    work: &UnitOfWork<'_>,
    transaction: &mut Transaction,
    before: Option<&View>,
    after: &mut View,
) -> Result<NewEvent> {
    match before {
        Some(before) if before.shared == after.shared => transaction.update(before, after)?,
        _ => {
            check_view_limit(work.table, after).await?;
            before.map(|before| transaction.delete(before)).transpose()?;
            transaction.create(after)?;
        }
    }
    let kind = if before.is_some() { EventKind::ViewUpdated } else { EventKind::ViewCreated };
    Ok(NewEvent::for_config(kind, after.company, after.id.uuid(), before, Some(after)))
}

/// The limit only keeps the sidebar small, so concurrent requests are allowed to exceed it.
async fn check_view_limit(table: &Table, view: &View) -> Result<()> {
    if table.all(&lists::views(view.company, &[view.private_to()])).await?.len() < MAX_VIEWS {
        return Ok(());
    }
    let message = match view.shared {
        true => format!("A company may have at most {MAX_VIEWS} shared views."),
        false => format!("You may have at most {MAX_VIEWS} views of your own."),
    };
    Err(ValidationErrors::one("shared", FieldError::other(message)).into())
}

fn possible_keys(company: CompanyId, me: PersonId, id: ViewId) -> [Key<View>; 2] {
    [None, Some(me)].map(|private_to| keys::view(company, private_to, id))
}

async fn load(work: &mut UnitOfWork<'_>, access: &CompanyAccess, id: ViewId) -> Result<View> {
    let view_keys = possible_keys(access.company_id(), work.context.claims()?.person, id);
    Ok(access.view(work.loader.get_all(view_keys.into()).await?.pop())?)
}

async fn with_count(
    context: &RequestContext,
    access: &CompanyAccess,
    config: &CompanyConfig,
    view: View,
) -> Result<CountedView> {
    Ok(with_counts(context, access, config, vec![view]).await?.remove(0))
}

/// Reads the queue only if it can count one of the views.
async fn with_counts(
    context: &RequestContext,
    access: &CompanyAccess,
    config: &CompanyConfig,
    views: Vec<View>,
) -> Result<Vec<CountedView>> {
    let queries: Vec<_> = views.iter().map(TicketQuery::of_view).collect();
    let mut counts = vec![None; views.len()];
    let mut is_count_exact = true;
    if queries.iter().any(|query| countable_filter(context, access, config, query).is_some()) {
        let queue = Queue::load(&context.app.table, access).await?;
        counts = queue.counts(context, access, config, &queries).await?;
        is_count_exact = queue.is_complete;
    }
    Ok(views
        .into_iter()
        .zip(counts)
        .map(|(view, count)| CountedView { view, count, is_count_exact })
        .collect())
}
