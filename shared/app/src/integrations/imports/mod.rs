//! Importing tickets from another help desk. Nobody is notified of them, and they get no SLA timers.
//!
//! A ticket is created once for its `external_id`. Sending it again adds only the comments and files that it
//! still lacks.

mod config;
mod conversation;
mod ticket;

use deskless_auth::policy::{Action, CompanyAccess};
use deskless_domain::companies::config::CompanyConfig;
use deskless_domain::handle::{Email, Slug};
use deskless_domain::id::{AttachmentId, TicketId};
use deskless_domain::identity::person::Person;
use deskless_domain::identity::profile::FullName;
use deskless_domain::input::{Field, FieldError, ValidationErrors};
use deskless_domain::integrations::import::{ImportedTicket, ImportedTickets};
use deskless_domain::tickets::{ExternalId, Ticket};
use deskless_store::{Upload, keys, lists};
use futures::{StreamExt, TryStreamExt, stream};

use crate::identity::contacts;
use crate::identity::contacts::ContactAddress;
use crate::{Error, RequestContext, Result};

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

/// What all the tickets of one request share.
struct ImportBatch<'a> {
    context: &'a RequestContext,
    access: CompanyAccess,
    config: CompanyConfig,
    staff: Vec<Person>,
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
    let company = access.company_id();
    let ids: Vec<_> =
        tickets.iter().map(|imported| imported.as_ref().ok().map(|imported| &imported.external_id)).collect();
    ids.iter().flatten().for_each(|id| work.loader.prefetch(keys::ticket_by_external_id(company, id)));
    let mut known = Vec::new();
    for id in &ids {
        known.push(if let Some(id) = id {
            work.loader.claim_owner(keys::ticket_by_external_id(company, id)).await?
        } else {
            None
        });
    }
    let new: Vec<&ImportedTicket> = tickets
        .iter()
        .zip(&known)
        .filter_map(|(imported, known)| imported.as_ref().ok().filter(|_| known.is_none()))
        .collect();
    let config = config::extend(context, &access, &new, is_dry_run).await?;
    let staff = match new.iter().any(|imported| imported.assignee.is_some()) {
        true => work
            .table
            .all(&lists::staff(company))
            .await?
            .into_iter()
            .filter_map(|person| access.member(Some(person)))
            .collect(),
        false => Vec::new(),
    };
    let batch = ImportBatch { context, access, config, staff };

    // Numbers are given one by one, so that they follow the order of the batch.
    let mut plans = Vec::new();
    for (index, (imported, known)) in tickets.iter().zip(known).enumerate() {
        let mut plan = batch.plan(imported, known);
        if plan.draft.is_some()
            && !is_dry_run
            && imported.as_ref().is_ok_and(|imported| imported.comment_offset > 0)
        {
            let gap = ValidationErrors::one(
                "comment_offset",
                FieldError::other("The earlier comments were not imported."),
            );
            plan = Plan::invalid(ids[index].cloned(), gap);
        }
        if ids[index].is_some() && ids[..index].contains(&ids[index]) {
            plan = Plan::invalid(
                ids[index].cloned(),
                ValidationErrors::one("external_id", FieldError::other("It occurs twice in this batch.")),
            );
        }
        if let Some(draft) = plan.draft.as_mut().filter(|_| !is_dry_run) {
            draft.id = work.table.next_ticket_id(batch.access.allow(Action::ManageIntegrations)?).await?;
        }
        plans.push((imported.as_ref().ok().filter(|_| !is_dry_run), plan));
    }
    let work: Vec<_> = plans.into_iter().map(|(imported, plan)| batch.execute(imported, plan)).collect();
    stream::iter(work).buffered(TICKETS_AT_ONCE).try_collect().await
}

struct Plan {
    result: TicketResult,
    /// The ticket to create, if it is new.
    draft: Option<Ticket>,
}

impl Plan {
    fn invalid(external_id: Option<ExternalId>, errors: ValidationErrors) -> Self {
        let result = TicketResult {
            external_id,
            outcome: Outcome::Invalid,
            ticket: None,
            problems: errors,
            warnings: Vec::new(),
            uploads: Vec::new(),
        };
        Self { result, draft: None }
    }
}

impl ImportBatch<'_> {
    async fn contact(&self, email: &Email, name: Option<FullName>) -> Result<Person> {
        let app = &self.context.app;
        let grant = self.access.allow(Action::ManageIntegrations)?;
        let open = |contact| self.access.member(Some(contact));
        let address = ContactAddress { email: email.clone(), name };
        contacts::find_or_create(&app.table, &app.clock, grant, &address, open).await
    }

    fn plan(
        &self,
        imported: &Result<ImportedTicket, (Option<ExternalId>, ValidationErrors)>,
        existing: Option<TicketId>,
    ) -> Plan {
        let imported = match imported {
            Ok(imported) => imported,
            Err((id, errors)) => return Plan::invalid(id.clone(), errors.clone()),
        };
        let mut plan = Plan::invalid(Some(imported.external_id.clone()), ValidationErrors::default());
        let result = &mut plan.result;
        if existing.is_some() {
            result.outcome = Outcome::Exists;
            result.ticket = existing;
        } else {
            let draft = self.draft(imported, &mut result.problems, &mut result.warnings);
            if result.problems.is_empty() {
                result.outcome = Outcome::Created;
                plan.draft = Some(draft);
            }
        }
        plan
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
