//! Loading past tickets. Nobody is told of them, and no SLA clock runs on them.
//!
//! A ticket is made once for its `external_id`. Sending it again adds only the comments and files that it still lacks.

mod conversation;
mod directory;
mod ticket;

use deskless_auth::policy::{Action, CompanyAccess};
use deskless_domain::directory::CompanyConfig;
use deskless_domain::handle::{Email, Slug};
use deskless_domain::id::{AttachmentId, TicketId};
use deskless_domain::import::{ImportedTicket, ImportedTickets};
use deskless_domain::input::{Field, FieldError, ValidationErrors};
use deskless_domain::person::Person;
use deskless_domain::profile::FullName;
use deskless_domain::ticket::{ExternalId, Ticket};
use deskless_store::{Upload, feeds, keys};
use futures::{StreamExt, TryStreamExt, stream};

use crate::{Call, Error, Result, contacts};

const AT_ONCE: usize = 8;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Fate {
    Created,
    Exists,
    Invalid,
}

pub struct Imported {
    pub external_id: Option<ExternalId>,
    pub fate: Fate,
    /// `None` if it is invalid, or new in a dry run.
    pub ticket: Option<TicketId>,
    pub problems: ValidationErrors,
    pub warnings: Vec<String>,
    /// For each file that is still to be uploaded, with its place among those sent.
    pub uploads: Vec<(usize, AttachmentId, Upload)>,
}

/// What all the tickets of one request share.
struct Batch<'a> {
    call: &'a Call,
    access: CompanyAccess,
    directory: CompanyConfig,
    staff: Vec<Person>,
}

/// One bad ticket holds up no other. A dry run judges them and stores nothing.
pub async fn import(
    call: &Call,
    company: &Field<Slug>,
    tickets: &Field<ImportedTickets>,
    dry_run: &Field<bool>,
) -> Result<Vec<Imported>> {
    let (mut attempt, mut errors) = (call.attempt(), ValidationErrors::default());
    let access = attempt.office(company, Action::ManageIntegrations).await?;
    let (tickets, is_dry) = (errors.required(tickets), errors.optional(dry_run).unwrap_or_default());
    let ImportedTickets(tickets) = errors.finish_with(tickets)?;
    let company = access.company_id();
    let ids: Vec<_> =
        tickets.iter().map(|imported| imported.as_ref().ok().map(|imported| &imported.external_id)).collect();
    ids.iter().flatten().for_each(|id| attempt.reads.prefetch(keys::ticket_by_external_id(company, id)));
    let mut known = Vec::new();
    for id in &ids {
        known.push(if let Some(id) = id {
            attempt.reads.claim_owner(keys::ticket_by_external_id(company, id)).await?
        } else {
            None
        });
    }
    let new: Vec<&ImportedTicket> = tickets
        .iter()
        .zip(&known)
        .filter_map(|(imported, known)| imported.as_ref().ok().filter(|_| known.is_none()))
        .collect();
    let config = directory::extend(call, &access, &new, is_dry).await?;
    let staff = match new.iter().any(|imported| imported.assignee.is_some()) {
        true => attempt
            .table
            .all(&feeds::staff(company))
            .await?
            .into_iter()
            .filter_map(|person| access.member(Some(person)))
            .collect(),
        false => Vec::new(),
    };
    let batch = Batch { call, access, directory: config, staff };

    // Numbers are given one by one, so that they follow the order of the batch.
    let mut plans = Vec::new();
    for (index, (imported, known)) in tickets.iter().zip(known).enumerate() {
        let mut plan = batch.judge(imported, known);
        if plan.draft.is_some()
            && !is_dry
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
        if let Some(draft) = plan.draft.as_mut().filter(|_| !is_dry) {
            draft.id = attempt.table.next_ticket_id(batch.access.allow(Action::ManageIntegrations)?).await?;
        }
        plans.push((imported.as_ref().ok().filter(|_| !is_dry), plan));
    }
    let work: Vec<_> = plans.into_iter().map(|(imported, plan)| batch.carry_out(imported, plan)).collect();
    stream::iter(work).buffered(AT_ONCE).try_collect().await
}

struct Plan {
    outcome: Imported,
    /// The ticket to make, if it is new.
    draft: Option<Ticket>,
}

impl Plan {
    fn invalid(external_id: Option<ExternalId>, errors: ValidationErrors) -> Self {
        let outcome = Imported {
            external_id,
            fate: Fate::Invalid,
            ticket: None,
            problems: errors,
            warnings: Vec::new(),
            uploads: Vec::new(),
        };
        Self { outcome, draft: None }
    }
}

impl Batch<'_> {
    async fn contact(&self, email: &Email, name: Option<FullName>) -> Result<Person> {
        let (app, grant) = (&self.call.app, self.access.allow(Action::ManageIntegrations)?);
        let open = |contact| self.access.member(Some(contact));
        contacts::find_or_create(&app.table, &app.clock, grant, (email, name), open).await
    }

    fn judge(
        &self,
        imported: &Result<ImportedTicket, (Option<ExternalId>, ValidationErrors)>,
        known: Option<TicketId>,
    ) -> Plan {
        let imported = match imported {
            Ok(imported) => imported,
            Err((id, errors)) => return Plan::invalid(id.clone(), errors.clone()),
        };
        let mut plan = Plan::invalid(Some(imported.external_id.clone()), ValidationErrors::default());
        let outcome = &mut plan.outcome;
        if known.is_some() {
            (outcome.fate, outcome.ticket) = (Fate::Exists, known);
        } else {
            let draft = self.draft(imported, &mut outcome.problems, &mut outcome.warnings);
            if outcome.problems.is_empty() {
                (outcome.fate, plan.draft) = (Fate::Created, Some(draft));
            }
        }
        plan
    }

    async fn carry_out(
        &self,
        imported: Option<&ImportedTicket>,
        Plan { mut outcome, draft }: Plan,
    ) -> Result<Imported> {
        let Some(imported) = imported else { return Ok(outcome) };
        if let Some(draft) = draft {
            let id = self.create(imported, &draft).await?;
            (outcome.ticket, outcome.fate) =
                (Some(id), if id == draft.id { Fate::Created } else { Fate::Exists });
        }
        let Some(ticket) = outcome.ticket else { return Ok(outcome) };
        match self.add_conversation(imported, ticket).await {
            Ok(uploads) => outcome.uploads = uploads,
            Err(Error::Invalid(errors)) => (outcome.fate, outcome.problems) = (Fate::Invalid, errors),
            Err(error) => return Err(error),
        }
        Ok(outcome)
    }
}
