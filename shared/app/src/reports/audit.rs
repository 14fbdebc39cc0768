//! Reading the audit log, which is the list of a company's events.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use deskless_auth::policy::Action;
use deskless_domain::companies::config::Label;
use deskless_domain::events::Event;
use deskless_domain::handle::Slug;
use deskless_domain::id::{IdRef, TicketId, TicketRef};
use deskless_domain::input::{Field, ValidationErrors};
use deskless_domain::time::Time;
use deskless_store::{keys, lists};

use crate::companies::config::authorize_and_load_config;
use crate::identity::summaries::load_summaries;
use crate::tickets::WithConfig;
use crate::{PageRequest, Paginated, PersonSummaries, RequestContext, Result};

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
    /// The name of the API key that the actor used.
    pub key_name: Option<Label>,
    /// Summaries of everyone whom the event names.
    pub people: Arc<PersonSummaries>,
}

/// Every change in the company, newest first. A deleted ticket is still found by its number or UUID.
pub async fn audit(
    context: &RequestContext,
    query: &AuditQuery,
    page_request: &PageRequest,
) -> Result<Paginated<AuditEntry>> {
    let mut work = context.begin();
    let mut errors = ValidationErrors::default();
    let (access, config) = authorize_and_load_config(&mut work, &query.company, Action::ReadReports).await?;
    let named = errors.optional(&query.ticket);
    let actor = errors.optional(&query.actor);
    let since = errors.optional(&query.since);
    let until = errors.optional(&query.until);
    context.finish_with_pagination(page_request, errors)?;

    let company = access.company_id();
    let ticket = match named {
        Some(TicketRef::Number(number)) => TicketId::new(company, number),
        Some(TicketRef::Id(id)) => Some(id),
        Some(TicketRef::Public(secret)) => work.loader.claim_owner(keys::ticket_by_public_id(secret)).await?,
        None => None,
    };
    let list = match ticket.filter(|ticket| TicketId::new(company, ticket.number()) == Some(*ticket)) {
        Some(ticket) => lists::timeline(ticket, true).newest_first(),
        None if named.is_some() => return Ok(Paginated::single_page([])),
        None => lists::audit(company, actor),
    };
    let by_actor = |event: &Event| actor.is_none() || IdRef::same(actor, event.actor.person());
    let Paginated { items: events, next } = context
        .list_page(&list.during(since, until), page_request, |event| {
            access.audit_entry(event).filter(by_actor)
        })
        .await?;

    let used: BTreeSet<_> = events.iter().filter_map(|event| event.api_key).collect();
    used.iter().for_each(|id| work.loader.prefetch(keys::api_key(company, *id)));
    let people = load_summaries(&mut work, &access, events.iter().flat_map(Event::people).collect()).await?;
    let mut names = BTreeMap::new();
    for id in used {
        names.extend(
            access.api_key(work.loader.get(keys::api_key(company, id)).await?).map(|key| (id, key.name)),
        );
    }
    let config = Arc::new(config);
    let people = Arc::new(people);
    let entry = |record: Event| AuditEntry {
        actor_name: record.actor.person().map(|actor| people.of(actor).name.clone()),
        key_name: record.api_key.and_then(|id| names.get(&id).cloned()),
        event: WithConfig { record, config: config.clone() },
        people: people.clone(),
    };
    Ok(Paginated { items: events.into_iter().map(entry).collect(), next })
}
