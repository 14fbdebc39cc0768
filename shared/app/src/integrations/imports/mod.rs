//! Importing tickets from another help desk. Nobody is notified of them, and they get no SLA timers.
//!
//! A ticket is created once for its `external_id`. Sending it again adds only the comments and files that it
//! still lacks.

mod batch;
mod config;
mod conversation;
mod ticket;

use deskless_auth::policy::{Action, CompanyAccess};
use deskless_domain::handle::Slug;
use deskless_domain::id::{AttachmentId, TicketId};
use deskless_domain::identity::person::Person;
use deskless_domain::input::{Field, FieldError, ValidationErrors};
use deskless_domain::integrations::import::{ImportedTicket, ImportedTickets};
use deskless_domain::tickets::{ExternalId, Ticket};
use deskless_store::{Upload, keys, lists};
use futures::{StreamExt, TryStreamExt, stream};

use crate::context::UnitOfWork;
use crate::{Error, RequestContext, Result};
use batch::ImportBatch;

const TICKETS_AT_ONCE: usize = 8;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Outcome {
    Created,
    Exists,
    Invalid,
}

pub struct TicketResult {
    pub external_id: Option<ExternalId>,
    pub outcome: Outcome,
    /// `None` if it is invalid, or new in a dry run.
    pub ticket: Option<TicketId>,
    pub problems: ValidationErrors,
    pub warnings: Vec<String>,
    /// An upload for each file that still needs one, with the file's index among those that were sent.
    pub uploads: Vec<(usize, AttachmentId, Upload)>,
}

/// Imports a batch of tickets. An invalid ticket does not stop the others. A dry run validates the tickets
/// and stores nothing.
pub async fn import(
    context: &RequestContext,
    company: &Field<Slug>,
    tickets: &Field<ImportedTickets>,
    dry_run: &Field<bool>,
) -> Result<Vec<TicketResult>> {
    let mut work = context.begin();
    let mut errors = ValidationErrors::default();
    let access = work.require_company_access(company, Action::ManageIntegrations).await?;
    let tickets = errors.required(tickets);
    let is_dry_run = errors.optional(dry_run).unwrap_or_default();
    let ImportedTickets(tickets) = errors.finish_with(tickets)?;
    let existing = find_existing(&mut work, &access, &tickets).await?;
    let new = new_tickets(&tickets, &existing);
    let config = config::extend(context, &access, &new, is_dry_run).await?;
    let staff = load_possible_assignees(&work, &access, &new).await?;
    let batch = ImportBatch { context, access, config, staff };

    let plans = batch.plan_all(&tickets, &existing, is_dry_run).await?;
    if is_dry_run {
        return Ok(plans.into_iter().map(|plan| plan.result).collect());
    }
    let executions: Vec<_> = tickets
        .iter()
        .zip(plans)
        .map(|(imported, plan)| batch.execute(imported.as_ref().ok(), plan))
        .collect();
    stream::iter(executions).buffered(TICKETS_AT_ONCE).try_collect().await
}

/// A ticket of the batch, or its parse errors together with its external id if that could be read.
type ParsedTicket = Result<ImportedTicket, (Option<ExternalId>, ValidationErrors)>;

fn external_id(parsed: &ParsedTicket) -> Option<&ExternalId> {
    parsed.as_ref().ok().map(|imported| &imported.external_id)
}

/// For each ticket of the batch, the stored ticket that has its external id. Takes one round trip.
async fn find_existing(
    work: &mut UnitOfWork<'_>,
    access: &CompanyAccess,
    tickets: &[ParsedTicket],
) -> Result<Vec<Option<TicketId>>> {
    let company = access.company_id();
    for id in tickets.iter().filter_map(external_id) {
        work.loader.prefetch(keys::ticket_by_external_id(company, id));
    }
    let mut existing = Vec::new();
    for parsed in tickets {
        existing.push(match external_id(parsed) {
            Some(id) => work.loader.claim_owner(keys::ticket_by_external_id(company, id)).await?,
            None => None,
        });
    }
    Ok(existing)
}

fn new_tickets<'t>(tickets: &'t [ParsedTicket], existing: &[Option<TicketId>]) -> Vec<&'t ImportedTicket> {
    let new = tickets.iter().zip(existing).filter(|(_, existing)| existing.is_none());
    new.filter_map(|(parsed, _)| parsed.as_ref().ok()).collect()
}

/// The company's staff. They are read only if a new ticket names an assignee.
async fn load_possible_assignees(
    work: &UnitOfWork<'_>,
    access: &CompanyAccess,
    new: &[&ImportedTicket],
) -> Result<Vec<Person>> {
    if new.iter().all(|imported| imported.assignee.is_none()) {
        return Ok(Vec::new());
    }
    let staff = work.table.all(&lists::staff(access.company_id())).await?;
    Ok(staff.into_iter().filter_map(|person| access.member(Some(person))).collect())
}

struct Plan {
    result: TicketResult,
    /// The ticket to create, if it is new.
    draft: Option<Ticket>,
}

impl TicketResult {
    fn new(external_id: Option<ExternalId>, outcome: Outcome) -> Self {
        Self {
            external_id,
            outcome,
            ticket: None,
            problems: ValidationErrors::default(),
            warnings: Vec::new(),
            uploads: Vec::new(),
        }
    }
}

impl Plan {
    fn invalid(external_id: Option<ExternalId>, errors: ValidationErrors) -> Self {
        let result = TicketResult { problems: errors, ..TicketResult::new(external_id, Outcome::Invalid) };
        Self { result, draft: None }
    }
}

impl ImportBatch<'_> {
    /// Validates each ticket, and gives each new one its number. The numbers are taken one by one, so that
    /// they follow the order of the batch.
    async fn plan_all(
        &self,
        tickets: &[ParsedTicket],
        existing: &[Option<TicketId>],
        is_dry_run: bool,
    ) -> Result<Vec<Plan>> {
        let mut plans = Vec::new();
        for (index, parsed) in tickets.iter().enumerate() {
            let id = external_id(parsed);
            let invalid = |field, message| {
                Plan::invalid(id.cloned(), ValidationErrors::one(field, FieldError::other(message)))
            };
            let mut plan = self.plan(parsed, existing[index]);
            let skips_comments = parsed.as_ref().is_ok_and(|imported| imported.comment_offset > 0);
            if plan.draft.is_some() && skips_comments && !is_dry_run {
                plan = invalid("comment_offset", "The earlier comments were not imported.");
            }
            if id.is_some() && tickets[..index].iter().any(|earlier| external_id(earlier) == id) {
                plan = invalid("external_id", "It occurs twice in this batch.");
            }
            if !is_dry_run && let Some(draft) = &mut plan.draft {
                let grant = self.access.allow(Action::ManageIntegrations)?;
                draft.id = self.context.app.table.next_ticket_id(grant).await?;
            }
            plans.push(plan);
        }
        Ok(plans)
    }

    fn plan(&self, imported: &ParsedTicket, existing: Option<TicketId>) -> Plan {
        let imported = match imported {
            Ok(imported) => imported,
            Err((id, errors)) => return Plan::invalid(id.clone(), errors.clone()),
        };
        let mut result = TicketResult::new(Some(imported.external_id.clone()), Outcome::Exists);
        if existing.is_some() {
            result.ticket = existing;
            return Plan { result, draft: None };
        }
        let draft = self.draft(imported, &mut result.problems, &mut result.warnings);
        let is_valid = result.problems.is_empty();
        result.outcome = if is_valid { Outcome::Created } else { Outcome::Invalid };
        Plan { result, draft: is_valid.then_some(draft) }
    }

    async fn execute(
        &self,
        imported: Option<&ImportedTicket>,
        Plan { mut result, draft }: Plan,
    ) -> Result<TicketResult> {
        let Some(imported) = imported else { return Ok(result) };
        if let Some(draft) = draft {
            let id = self.create(imported, &draft).await?;
            result.ticket = Some(id);
            result.outcome = if id == draft.id { Outcome::Created } else { Outcome::Exists };
        }
        let Some(ticket) = result.ticket else { return Ok(result) };
        match self.add_conversation(imported, ticket).await {
            Ok(uploads) => result.uploads = uploads,
            Err(Error::Invalid(errors)) => {
                result.outcome = Outcome::Invalid;
                result.problems = errors;
            }
            Err(error) => return Err(error),
        }
        Ok(result)
    }
}
