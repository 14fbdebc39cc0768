//! Listing, saving and deleting rules. Only admins may, and `company` is the caller's own unless it is named.

use deskless_auth::policy::{AccessDenied, Action, CompanyAccess, Grant};
use deskless_domain::automation::macros::AutomationName;
use deskless_domain::automation::rules::{
    ConditionsInput, Rule, RuleActionsInput, RuleId, RuleSet, RuleTrigger,
};
use deskless_domain::events::{EventKind, FieldName, NewEvent};
use deskless_domain::handle::Slug;
use deskless_domain::id::CompanyId;
use deskless_domain::input::{Field, FieldError, ValidationErrors};
use deskless_store::keys;
use uuid::Uuid;

use super::rule_test::due_tickets;
use crate::companies::config::prefetch_own_config;
use crate::context::{UnitOfWork, retry_on_conflict};
use crate::tickets::automation_context::{load_context, load_rules};
use crate::{PageRequest, Paginated, RequestContext, Result};

#[derive(Default)]
pub struct RuleFields {
    pub name: Field<AutomationName>,
    pub on: Field<RuleTrigger>,
    pub all: Field<ConditionsInput>,
    pub any: Field<ConditionsInput>,
    pub actions: Field<RuleActionsInput>,
    /// Counted from 1.
    pub position: Field<u64>,
    pub enabled: Field<bool>,
    /// Refuses to save a timed rule that would at once send mail about more existing tickets than this.
    pub max_mailed_tickets: Field<u64>,
}

pub struct RuleView {
    pub company: CompanyId,
    pub rule: Rule,
    pub position: usize,
    /// What the rule names that has been deleted. A rule with any is skipped.
    pub problems: ValidationErrors,
}

/// An admin's access to their company's rules.
pub(super) struct AuthorizedRules {
    pub access: CompanyAccess,
    pub grant: Grant,
    pub set: RuleSet,
}

/// In the order in which they run.
pub async fn list(
    context: &RequestContext,
    company: &Field<Slug>,
    page_request: &PageRequest,
) -> Result<Paginated<RuleView>> {
    let mut work = context.begin();
    let rules = AuthorizedRules::load(&mut work, company).await?;
    let views = rules.views(&mut work, &rules.set.rules).await?;
    context.page_of(views, |view| Uuid::from_u128(view.position as u128), page_request)
}

pub async fn read(context: &RequestContext, company: &Field<Slug>, id: RuleId) -> Result<RuleView> {
    let mut work = context.begin();
    AuthorizedRules::load(&mut work, company).await?.view(&mut work, id).await
}

/// Edits the rule with `id`, or creates one.
pub async fn save(
    context: &RequestContext,
    company: &Field<Slug>,
    id: Option<RuleId>,
    fields: &RuleFields,
) -> Result<RuleView> {
    retry_on_conflict(|| async {
        let mut work = context.begin();
        let mut rules = AuthorizedRules::load(&mut work, company).await?;
        let before = id.map(|id| rules.find(id).cloned()).transpose()?;
        let mut rule = before.clone().unwrap_or_else(|| Rule::draft(work.now));
        let position = fields.apply(&mut work, rules.grant, &mut rule).await?;
        let is_rescheduled = rule.needs_scheduling(before.as_ref());
        if is_rescheduled {
            fields.limit_mail(&mut work, &rules, &rule).await?;
        }
        if before.as_ref() != Some(&rule) {
            rule.updated_at = work.now;
        }

        let stored = rules.set.clone();
        rules.set.put(rule.clone(), position).map_err(|error| ValidationErrors::one("company", error))?;
        if rules.set != stored {
            let mut transaction = work.transaction(rules.grant);
            let event = save_event(&stored, &rules.set, &rule, is_rescheduled);
            transaction.upsert(&stored, &mut rules.set)?;
            work.commit(transaction, [event]).await?;
        }
        rules.view(&mut work, rule.id).await
    })
    .await
}

/// Tickets that were due for the rule are looked at once more, and nothing happens to them.
pub async fn delete(context: &RequestContext, company: &Field<Slug>, id: RuleId) -> Result<()> {
    retry_on_conflict(|| async {
        let mut work = context.begin();
        let rules = AuthorizedRules::load(&mut work, company).await?;
        let rule = rules.find(id)?;
        let mut after = rules.set.clone();
        after.remove(id);
        let mut transaction = work.transaction(rules.grant);
        transaction.update(&rules.set, &mut after)?;
        let event = NewEvent::for_config(EventKind::RuleDeleted, after.company, id.uuid(), Some(rule), None);
        work.commit(transaction, [event]).await
    })
    .await
}

impl AuthorizedRules {
    pub async fn load(work: &mut UnitOfWork<'_>, company: &Field<Slug>) -> Result<Self> {
        prefetch_own_config(work);
        if let Some(company) = work.context.company_hint() {
            work.loader.prefetch(keys::rules(company));
        }
        let access = work.require_company_access(company, Action::ManageConfig).await?;
        let grant = access.allow(Action::ManageConfig)?;
        Ok(Self { set: load_rules(&mut work.loader, grant).await?, access, grant })
    }

    pub fn find(&self, id: RuleId) -> Result<&Rule> {
        Ok(self.set.find(id).ok_or(AccessDenied::NotFound)?)
    }

    async fn view(&self, work: &mut UnitOfWork<'_>, id: RuleId) -> Result<RuleView> {
        Ok(self.views(work, std::slice::from_ref(self.find(id)?)).await?.remove(0))
    }

    async fn views(&self, work: &mut UnitOfWork<'_>, rules: &[Rule]) -> Result<Vec<RuleView>> {
        let references = rules.iter().flat_map(Rule::references).collect();
        let context = load_context(&mut work.loader, self.grant, references).await?;
        let view = |rule: &Rule| RuleView {
            company: self.set.company,
            rule: rule.clone(),
            position: self.set.position(rule.id).unwrap_or_default(),
            problems: rule.problems(&context),
        };
        Ok(rules.iter().map(view).collect())
    }
}

impl RuleFields {
    /// Returns the position that was asked for. A broken rule can still be renamed, moved and turned off.
    async fn apply(&self, work: &mut UnitOfWork<'_>, grant: Grant, rule: &mut Rule) -> Result<Option<usize>> {
        let before = rule.clone();
        let mut errors = ValidationErrors::default();
        errors.apply(&self.name, &mut rule.name);
        errors.apply(&self.on, &mut rule.on);
        errors.apply(&self.enabled, &mut rule.enabled);
        errors.optional(&self.max_mailed_tickets);
        let position =
            errors.optional(&self.position).map(|position| position.try_into().unwrap_or(usize::MAX));
        for (field, conditions) in [(&self.all, &mut rule.all), (&self.any, &mut rule.any)] {
            if let Some(given) = errors.optional(field) {
                *conditions = given.finish(field.name(), &mut errors);
            }
        }
        if let Some(actions) = errors.optional(&self.actions) {
            rule.actions = actions.finish(&mut errors);
        }
        // An unreadable condition is left out, so the later checks would give the others wrong indexes.
        std::mem::take(&mut errors).finish()?;

        if rule.actions.is_empty() {
            errors.add("actions", FieldError::other("A rule needs at least one action."));
        }
        if !rule.does_the_same_as(&before) {
            let context = load_context(&mut work.loader, grant, rule.references().collect()).await?;
            rule.validate(&context, &mut errors);
        }
        errors.finish()?;
        Ok(position)
    }

    async fn limit_mail(
        &self,
        work: &mut UnitOfWork<'_>,
        rules: &AuthorizedRules,
        rule: &Rule,
    ) -> Result<()> {
        let Some(max) = self.max_mailed_tickets.get().filter(|_| rule.actions.may_send_mail()) else {
            return Ok(());
        };
        let due = due_tickets(work, rules, rule).await?;
        if due.count as u64 <= *max {
            return Ok(());
        }
        let least = if due.is_exact { "" } else { "at least " };
        let tickets = if due.count == 1 { "ticket" } else { "tickets" };
        let message = format!("This rule would now send mail about {least}{} existing {tickets}.", due.count);
        Err(ValidationErrors::one(self.max_mailed_tickets.name(), FieldError::other(message)).into())
    }
}

/// The change `is_timed` starts the job that works out when existing tickets are due.
fn save_event(before: &RuleSet, after: &RuleSet, rule: &Rule, is_rescheduled: bool) -> NewEvent {
    let earlier = before.find(rule.id);
    let kind = if earlier.is_some() { EventKind::RuleUpdated } else { EventKind::RuleCreated };
    let mut event = NewEvent::for_config(kind, after.company, rule.id.uuid(), earlier, Some(rule));
    let (from, to) = (before.position(rule.id), after.position(rule.id));
    if from != to {
        event = event.with_change(FieldName::Position, from, to);
    }
    if is_rescheduled { event.with_change(FieldName::IsTimed, (), true) } else { event }
}
