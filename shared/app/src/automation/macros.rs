//! Listing, saving and deleting macros. A macro is private to its creator, or shared with all staff.

use deskless_auth::policy::{Action, CompanyAccess, Grant};
use deskless_domain::automation::actions::ActionsInput;
use deskless_domain::automation::macros::{AutomationName, MAX_MACROS, Macro, MacroId};
use deskless_domain::automation::template::Template;
use deskless_domain::events::{EventKind, NewEvent};
use deskless_domain::handle::Slug;
use deskless_domain::id::{CompanyId, PersonId};
use deskless_domain::input::{Field, FieldError, ValidationErrors};
use deskless_domain::tickets::conversation::{BodyFormat, Visibility};
use deskless_store::{BatchLoader, ConfigCount, Key, Transaction, keys, lists};

use crate::companies::config::{prefetch_own_config, stage_count};
use crate::context::{UnitOfWork, retry_on_conflict};
use crate::tickets::automation_context::load_context;
use crate::{PageRequest, Paginated, RequestContext, Result};

#[derive(Default)]
pub struct MacroFields {
    pub name: Field<AutomationName>,
    pub body: Field<Template>,
    pub format: Field<BodyFormat>,
    pub visibility: Field<Visibility>,
    pub actions: Field<ActionsInput>,
    pub shared: Field<bool>,
}

/// The shared macros and the caller's own, oldest first.
pub async fn list(
    context: &RequestContext,
    company: &Field<Slug>,
    page_request: &PageRequest,
) -> Result<Paginated<Macro>> {
    let access = context.begin().require_company_access(company, Action::WorkTickets).await?;
    let list = lists::macros(access.company_id(), &[None, Some(context.claims()?.person)]);
    context.list_page(&list, page_request, |saved| access.saved_macro(Some(saved)).ok()).await
}

/// All that the caller has in their own company, by name. `convert` keeps only what is needed of each.
pub async fn all_by_name<T: Send>(
    context: &RequestContext,
    convert: impl Fn(Macro) -> T + Sync,
) -> Result<Vec<T>> {
    let access = context.begin().require_company_access(&Field::default(), Action::WorkTickets).await?;
    let list = lists::macros(access.company_id(), &[None, Some(context.claims()?.person)]);
    let named = |saved| {
        let saved = access.saved_macro(Some(saved)).ok()?;
        Some((saved.name.as_str().to_lowercase(), convert(saved)))
    };
    let mut macros = context.app.table.all_mapped(&list, named).await?;
    macros.sort_by(|(a, _), (b, _)| a.cmp(b));
    Ok(macros.into_iter().map(|(_, converted)| converted).collect())
}

pub async fn read(context: &RequestContext, company: &Field<Slug>, id: MacroId) -> Result<Macro> {
    let mut work = context.begin();
    let access = work.require_company_access(company, Action::WorkTickets).await?;
    load(&mut work, &access, id).await
}

/// Edits the macro with `id`, or creates one.
pub async fn save(
    context: &RequestContext,
    company: &Field<Slug>,
    id: Option<MacroId>,
    fields: &MacroFields,
) -> Result<Macro> {
    retry_on_conflict(|| async {
        let mut work = context.begin();
        prefetch_own_config(&mut work);
        let access = work.require_company_access(company, Action::WorkTickets).await?;
        let before = match id {
            Some(id) => Some(load(&mut work, &access, id).await?),
            None => None,
        };
        let draft = Macro::draft(access.company_id(), context.claims()?.person, work.now);
        let mut saved = before.clone().unwrap_or(draft);
        let grant = access.allow_editing_shared(saved.created_by)?;
        fields.apply(&mut work, grant, &mut saved).await?;
        if before.as_ref() != Some(&saved) {
            saved.updated_at = work.now;
            let mut transaction = work.transaction(grant);
            let event = stage_save(&mut work.loader, &mut transaction, before.as_ref(), &mut saved).await?;
            work.commit(transaction, [event]).await?;
        }
        Ok(saved)
    })
    .await
}

pub async fn delete(context: &RequestContext, company: &Field<Slug>, id: MacroId) -> Result<()> {
    retry_on_conflict(|| async {
        let mut work = context.begin();
        let access = work.require_company_access(company, Action::WorkTickets).await?;
        let saved = load(&mut work, &access, id).await?;
        let mut transaction = work.transaction(access.allow_editing_shared(saved.created_by)?);
        let event = stage_delete(&mut work.loader, &mut transaction, &saved).await?;
        work.commit(transaction, [event]).await
    })
    .await
}

pub(crate) async fn stage_delete(
    loader: &mut BatchLoader<'_>,
    transaction: &mut Transaction,
    saved: &Macro,
) -> Result<NewEvent> {
    transaction.delete(saved)?;
    stage_count(loader, transaction, ConfigCount::zero_macros(saved.company, saved.private_to()), -1).await?;
    Ok(NewEvent::for_config(EventKind::MacroDeleted, saved.company, saved.id.uuid(), Some(saved), None))
}

pub(super) fn possible_keys(company: CompanyId, me: PersonId, id: MacroId) -> [Key<Macro>; 2] {
    [None, Some(me)].map(|private_to| keys::saved_macro(company, private_to, id))
}

pub(super) async fn load(work: &mut UnitOfWork<'_>, access: &CompanyAccess, id: MacroId) -> Result<Macro> {
    let macro_keys = possible_keys(access.company_id(), work.context.claims()?.person, id);
    Ok(access.saved_macro(work.loader.get_all(macro_keys.into()).await?.pop())?)
}

impl MacroFields {
    /// Only what changes is checked against the company's config. So a macro that names something since deleted can
    /// still be renamed.
    async fn apply(&self, work: &mut UnitOfWork<'_>, grant: Grant, saved: &mut Macro) -> Result<()> {
        let before = saved.clone();
        let mut errors = ValidationErrors::default();
        errors.apply(&self.name, &mut saved.name);
        errors.apply(&self.body, &mut saved.body);
        errors.apply(&self.format, &mut saved.format);
        errors.apply(&self.visibility, &mut saved.visibility);
        errors.apply(&self.shared, &mut saved.shared);
        if let Some(actions) = errors.optional(&self.actions) {
            saved.actions = actions.finish(&mut errors);
        }
        if errors.is_empty() && saved.body.is_blank() && saved.actions.is_empty() {
            errors.add("body", FieldError::other("A macro needs a text or an action."));
        }
        if before.shared && !saved.shared && saved.created_by != work.context.claims()?.person {
            errors.add(self.shared.name(), FieldError::other("Only its creator can make a macro private."));
        }

        let context = load_context(&mut work.loader, grant, saved.actions.references().collect()).await?;
        if (&saved.body, saved.visibility) != (&before.body, before.visibility) {
            let placeholder_errors = saved.body.errors(&context.config, saved.visibility);
            placeholder_errors.into_iter().for_each(|error| errors.add("body", error));
        }
        if saved.actions != before.actions {
            saved.actions.check(&context, &mut errors);
        }
        Ok(errors.finish()?)
    }
}

/// A macro's key says who has it, so sharing a macro moves it.
async fn stage_save(
    loader: &mut BatchLoader<'_>,
    transaction: &mut Transaction,
    before: Option<&Macro>,
    after: &mut Macro,
) -> Result<NewEvent> {
    match before {
        Some(before) if before.shared == after.shared => transaction.update(before, after)?,
        Some(before) => {
            stage_delete(loader, transaction, before).await?;
            stage_create(loader, transaction, after).await?;
        }
        None => stage_create(loader, transaction, after).await?,
    }
    let kind = if before.is_some() { EventKind::MacroUpdated } else { EventKind::MacroCreated };
    Ok(NewEvent::for_config(kind, after.company, after.id.uuid(), before, Some(after)))
}

async fn stage_create(
    loader: &mut BatchLoader<'_>,
    transaction: &mut Transaction,
    saved: &Macro,
) -> Result<()> {
    let zero = ConfigCount::zero_macros(saved.company, saved.private_to());
    if stage_count(loader, transaction, zero, 1).await? <= MAX_MACROS {
        return Ok(transaction.create(saved)?);
    }
    let message = match saved.shared {
        true => format!("A company may have at most {MAX_MACROS} shared macros."),
        false => format!("You may have at most {MAX_MACROS} macros of your own."),
    };
    Err(ValidationErrors::one("shared", FieldError::other(message)).into())
}
