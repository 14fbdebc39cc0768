//! Editing, assigning and deleting a ticket.

use std::sync::Arc;

use deskless_auth::policy::{AccessDenied, Action, AuthorizedTicket, CompanyAccess};
use deskless_domain::companies::config::CompanyConfig;
use deskless_domain::conflict::Conflict;
use deskless_domain::id::IdRef;
use deskless_domain::identity::person::Person;
use deskless_domain::input::{Field, FieldError, ValidationErrors};
use deskless_domain::text::LongText;
use deskless_domain::tickets::{Participants, Status, Ticket};
use deskless_store::{BatchLoader, Transaction, keys};
use futures::join;

use super::fields::assign_to;
use super::locate::{load_ticket, load_ticket_with_config};
use super::write::TicketChange;
use super::{TicketFields, TicketLocator, TicketView, write};
use crate::context::{UnitOfWork, retry_on_conflict};
use crate::identity::contacts::{CreatedBy, stage_requester};
use crate::identity::summaries::load_requester_summary;
use crate::{RequestContext, Result};

#[derive(Default)]
pub struct TicketEdit {
    pub fields: TicketFields,
    pub status: Field<Status>,
    pub resolution: Field<LongText>,
    pub requester: Field<Option<IdRef>>,
    /// The participants to keep. Only inbound mail and the portal can add participants.
    pub participants: Field<Participants>,
    pub expected: Versions,
}

/// The versions that the caller expects the ticket to have. `None` accepts any version.
pub type Versions = Option<Vec<u64>>;

fn check_version(ticket: &AuthorizedTicket, expected: &Versions) -> Result<(), Conflict> {
    match expected {
        Some(versions) if !versions.contains(&ticket.version) => Err(Conflict::VersionMismatch),
        _ => Ok(()),
    }
}

/// Only a value that differs from what the caller reads needs a permission. So sending a ticket back as it
/// was read is never an error.
pub async fn edit(
    context: &RequestContext,
    locator: &TicketLocator,
    edit: &TicketEdit,
) -> Result<TicketView> {
    retry_on_conflict(|| async {
        let mut work = context.begin();
        edit.fields.prefetch_people(&mut work.loader);
        let (access, before, config) = load_ticket_with_config(&mut work, locator).await?;
        let mut transaction = work.transaction(before.allow_edit()?);
        check_version(&before, &edit.expected)?;

        let mut errors = ValidationErrors::default();
        let mut after = edit.apply_fields(&mut work.loader, &config, &before, &mut errors).await?;
        let changes = edit.workflow_changes(&before, &mut errors);
        if let Some(requester) = changes.requester {
            before.allow(Action::AssignTickets)?;
            let outcome =
                change_requester(&mut work, &access, &mut transaction, &mut after, requester).await?;
            errors.check(edit.requester.name(), outcome);
        }
        let mut assignment = Ok(());
        if let Some(assignee) = changes.assignee {
            before.allow(Action::AssignTickets)?;
            match assignee {
                Some(agent) => {
                    assignment =
                        assign_to(&mut work, &mut transaction, &access, &mut after, agent).await.map(drop)
                }
                None => after.unassign()?,
            }
        }
        if let Some(status) = changes.status {
            after.set_status(status, work.now)?;
            before.allow_status_change(status)?;
        }
        if let Some(text) = changes.resolution {
            before.allow(Action::WorkTickets)?;
            errors.check(edit.resolution.name(), after.resolve(text, context.claims()?.person, work.now));
        }
        edit.fields.finish(errors, assignment)?;
        commit_and_view(&mut work, transaction, &before, after, config).await
    })
    .await
}

/// Assigns a ticket to an agent, and returns that agent.
pub async fn assign(
    context: &RequestContext,
    locator: &TicketLocator,
    agent: &Field<IdRef>,
) -> Result<Person> {
    retry_on_conflict(|| async {
        let mut work = context.begin();
        if let Some(agent) = agent.get() {
            work.loader.prefetch(keys::person(*agent));
        }
        let (access, before) = load_ticket(&mut work, locator, |_, _| {}).await?;
        let mut transaction = work.transaction(before.allow(Action::AssignTickets)?);

        let mut after = before.stored().clone();
        let named = ValidationErrors::only(agent)?;
        let agent = assign_to(&mut work, &mut transaction, &access, &mut after, named).await?;
        write::commit(&mut work.loader, transaction, TicketChange::edit(before.stored(), after)).await?;
        Ok(agent)
    })
    .await
}

/// Gives the ticket a new secret. The old one stops working at once, and so do its reply addresses. It takes the
/// same permission as deleting the ticket, since it locks out everyone who has the link.
pub async fn replace_public_id(context: &RequestContext, locator: &TicketLocator) -> Result<TicketView> {
    retry_on_conflict(|| async {
        let mut work = context.begin();
        let (_, before, config) = load_ticket_with_config(&mut work, locator).await?;
        let transaction = work.transaction(before.allow(Action::DeleteTickets)?);
        let mut after = before.stored().clone();
        after.replace_public_id();
        commit_and_view(&mut work, transaction, &before, after, config).await
    })
    .await
}

/// Deletes a ticket. A job then deletes its comments and files. Its events stay in the audit log, without
/// their text.
pub async fn delete(context: &RequestContext, locator: &TicketLocator, expected: &Versions) -> Result<()> {
    retry_on_conflict(|| async {
        let mut work = context.begin();
        let (_, ticket) = load_ticket(&mut work, locator, |_, _| {}).await?;
        let transaction = work.transaction(ticket.allow(Action::DeleteTickets)?);
        check_version(&ticket, expected)?;
        write::delete(&work.loader, transaction, ticket.stored()).await
    })
    .await
}

/// The parts of an edit that need a permission of their own. Each is `None` if it was not sent, or is
/// unchanged.
struct WorkflowChanges {
    status: Option<Status>,
    assignee: Option<Option<IdRef>>,
    requester: Option<Option<IdRef>>,
    resolution: Option<LongText>,
}

impl TicketEdit {
    /// Returns the stored ticket with the edit's plain fields applied.
    async fn apply_fields(
        &self,
        loader: &mut BatchLoader<'_>,
        config: &CompanyConfig,
        before: &AuthorizedTicket,
        errors: &mut ValidationErrors,
    ) -> Result<Ticket> {
        let mut after = before.stored().clone();
        if before.is_staff_view() {
            self.apply_staff_fields(loader, config, &mut after, errors).await?;
        } else {
            // A customer's values are compared with what they read, so the response reveals nothing of the
            // rest.
            let mut view = before.clone().into_view();
            self.apply_staff_fields(loader, config, &mut view, errors).await?;
            if view != **before {
                return Err(AccessDenied::Forbidden.into());
            }
        }
        self.fields.apply_customer_fields(&mut after, errors);
        if before.is_closed() && !before.is_staff_view() && after != *before.stored() {
            return Err(Conflict::TicketClosed.into());
        }
        Ok(after)
    }

    fn workflow_changes(&self, before: &Ticket, errors: &mut ValidationErrors) -> WorkflowChanges {
        let resolution =
            before.resolution.as_ref().map(|resolution| resolution.text.clone()).unwrap_or_default();
        WorkflowChanges {
            status: errors.optional(&self.status).filter(|status| *status != before.status),
            assignee: errors
                .optional(&self.fields.assignee)
                .filter(|named| !IdRef::same(*named, before.assignee)),
            requester: errors
                .optional(&self.requester)
                .filter(|named| !IdRef::same(*named, before.requester)),
            resolution: errors.optional(&self.resolution).filter(|text| *text != resolution),
        }
    }

    /// Writes the fields that only staff may change onto `ticket`.
    async fn apply_staff_fields(
        &self,
        loader: &mut BatchLoader<'_>,
        config: &CompanyConfig,
        ticket: &mut Ticket,
        errors: &mut ValidationErrors,
    ) -> Result<()> {
        self.fields.apply_classification(config, ticket, errors);
        self.fields.apply_external_id(loader, ticket, errors).await?;
        if let Some(Participants(staying)) = errors.optional(&self.participants) {
            ticket.participants.retain(|person| staying.iter().any(|named| named.matches(*person)));
            if !staying.iter().all(|named| ticket.participants.iter().any(|person| named.matches(*person))) {
                errors.add(self.participants.name(), FieldError::other("Participants can only be removed."));
            }
        }
        Ok(())
    }
}

/// Makes one of the company's people, or nobody, the requester. The ticket's secret link is replaced, so that
/// the former requester loses access.
async fn change_requester(
    work: &mut UnitOfWork<'_>,
    access: &CompanyAccess,
    transaction: &mut Transaction,
    ticket: &mut Ticket,
    to: Option<IdRef>,
) -> Result<Result<(), FieldError>> {
    ticket.requester = None;
    ticket.replace_public_id();
    if let Some(named) = to {
        let Some(person) = access.member(work.person(named).await?) else {
            return Ok(Err(FieldError::other("The requester must be a member or contact of the company.")));
        };
        ticket.requester =
            Some(stage_requester(transaction, &person, ticket.company, CreatedBy::SomeoneElse)?.id);
        ticket.participants.retain(|other| *other != person.id);
        ticket.remove_collaborator(person.id, Some(work.context.claims()?.person), work.now);
    }
    Ok(Ok(()))
}

/// The requester is read while the edit commits, which saves a round trip.
async fn commit_and_view(
    work: &mut UnitOfWork<'_>,
    transaction: Transaction,
    before: &AuthorizedTicket,
    after: Ticket,
    config: Arc<CompanyConfig>,
) -> Result<TicketView> {
    let mut requester_loader = work.loader.clone();
    let edited = before.with_stored(after.clone());
    let (stored, requester) = join!(
        write::commit(&mut work.loader, transaction, TicketChange::edit(before.stored(), after)),
        load_requester_summary(&mut requester_loader, &edited),
    );
    Ok(TicketView { ticket: before.with_stored(stored?).into_view(), config, requester: requester? })
}
