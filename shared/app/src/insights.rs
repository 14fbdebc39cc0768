//! The audit log and the dashboard.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;
use std::time::Duration;

use deskless_auth::policy::Action;
use deskless_domain::directory::Label;
use deskless_domain::event::Event;
use deskless_domain::handle::Slug;
use deskless_domain::id::{IdRef, PersonId, TicketId, TicketRef};
use deskless_domain::input::{Field, FieldError, ValidationErrors};
use deskless_domain::sla::Goal;
use deskless_domain::tally::Counter;
use deskless_domain::time::Time;
use deskless_store::{feeds, keys};

use crate::tickets::WithConfig;
use crate::{PageRequest, Paginated, PersonSummaries, RequestContext, Result};

const DAY: Duration = Duration::from_hours(24);
const DEFAULT_DAYS: u32 = 30;
const MAX_DAYS: u32 = 366;

pub struct AuditQuery {
    pub company: Field<Slug>,
    pub ticket: Field<TicketRef>,
    pub actor: Field<IdRef>,
    /// Both inclusive.
    pub since: Field<Time>,
    pub until: Field<Time>,
}

pub struct AuditEntry {
    pub event: WithConfig<Event>,
    pub actor_name: Option<String>,
    /// The API key that the actor came by.
    pub key_name: Option<Label>,
    /// Of everyone whom the event names.
    pub people: Arc<PersonSummaries>,
}

/// Every change in the company, newest first. A deleted ticket is still found by its number or UUID.
pub async fn audit(
    context: &RequestContext,
    query: &AuditQuery,
    page_request: &PageRequest,
) -> Result<Paginated<AuditEntry>> {
    let (mut work, mut errors) = (context.begin(), ValidationErrors::default());
    let (access, config) = work.authorize_and_load_config(&query.company, Action::ReadReports).await?;
    let (named, actor) = (errors.optional(&query.ticket), errors.optional(&query.actor));
    let (since, until) = (errors.optional(&query.since), errors.optional(&query.until));
    context.finish_with_pagination(page_request, errors)?;

    let company = access.company_id();
    let ticket = match named {
        Some(TicketRef::Number(number)) => TicketId::new(company, number),
        Some(TicketRef::Id(id)) => Some(id),
        Some(TicketRef::Public(secret)) => work.loader.claim_owner(keys::ticket_by_public_id(secret)).await?,
        None => None,
    };
    let list = match ticket.filter(|ticket| TicketId::new(company, ticket.number()) == Some(*ticket)) {
        Some(ticket) => feeds::timeline(ticket, true).newest_first(),
        None if named.is_some() => return Ok(Paginated::single_page([])),
        None => feeds::audit(company, actor),
    };
    let by_actor = |event: &Event| actor.is_none() || IdRef::same(actor, event.actor.person());
    let Paginated { items: events, next } = context
        .list_page(&list.during(since, until), page_request, |event| {
            access.audit_entry(event).filter(by_actor)
        })
        .await?;

    let used: BTreeSet<_> = events.iter().filter_map(|event| event.api_key).collect();
    used.iter().for_each(|id| work.loader.prefetch(keys::api_key(company, *id)));
    let people = work.load_summaries(&access, events.iter().flat_map(Event::people).collect()).await?;
    let mut names = BTreeMap::new();
    for id in used {
        names.extend(
            access.api_key(work.loader.get(keys::api_key(company, id)).await?).map(|key| (id, key.name)),
        );
    }
    let (config, people) = (Arc::new(config), Arc::new(people));
    let entry = |record: Event| AuditEntry {
        actor_name: record.actor.person().map(|actor| people.of(actor).name.clone()),
        key_name: record.api_key.and_then(|id| names.get(&id).cloned()),
        event: WithConfig { record, config: config.clone() },
        people: people.clone(),
    };
    Ok(Paginated { items: events.into_iter().map(entry).collect(), next })
}

pub struct Dashboard {
    /// A moment in each day covered, oldest first.
    pub days: Vec<Time>,
    counts: BTreeMap<Counter, i64>,
}

impl Dashboard {
    pub fn count(&self, count: Counter) -> i64 {
        self.counts.get(&count).copied().unwrap_or(0)
    }

    /// Assignees with open or in-progress tickets, busiest first.
    pub fn workload(&self) -> Vec<(PersonId, i64)> {
        let busy = |(counted, open): (&Counter, &i64)| match counted {
            Counter::Workload(agent) if *open > 0 => Some((*agent, *open)),
            _ => None,
        };
        let mut workload: Vec<_> = self.counts.iter().filter_map(busy).collect();
        workload.sort_by_key(|(_, open)| -open);
        workload
    }

    /// The share of `goal`'s targets that were met, once any has been met or breached.
    pub fn attainment(&self, goal: Goal) -> Option<f64> {
        let (met, breached) = (self.count(Counter::SlaMet(goal)), self.count(Counter::SlaBreached(goal)));
        (met + breached > 0).then(|| met as f64 / (met + breached) as f64)
    }
}

/// Reads counters only, so it costs the same however many tickets there are.
pub async fn dashboard(
    context: &RequestContext,
    company: &Field<Slug>,
    days: &Field<u64>,
) -> Result<Dashboard> {
    let mut work = context.begin();
    let access = work.require_company_access(company, Action::ReadReports).await?;
    let bounded = days.clone().and_then(|days| {
        let days = u32::try_from(days).ok().filter(|days| (1..=MAX_DAYS).contains(days));
        days.ok_or_else(|| FieldError::other(format!("Ensure this value is from 1 to {MAX_DAYS}.")))
    });
    let days = if bounded.is_absent() { DEFAULT_DAYS } else { ValidationErrors::only(&bounded)? };
    let days: Vec<_> = (0..days).rev().map(|back| work.now - DAY * back).collect();
    let counts = work
        .table
        .counters(access.allow(Action::ReadReports)?, access.company()?.counter_generation, days[0])
        .await?;
    Ok(Dashboard { days, counts })
}
