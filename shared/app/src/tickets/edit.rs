//! Editing, moving and assigning a ticket.

use std::sync::Arc;

use deskless_auth::policy::{AccessDenied, Action, AuthorizedTicket, CompanyAccess};
use deskless_domain::companies::config::CompanyConfig;
use deskless_domain::conflict::Conflict;
use deskless_domain::events::NewEvent;
use deskless_domain::id::IdRef;
use deskless_domain::identity::person::Person;
use deskless_domain::input::{Field, FieldError, ValidationErrors};
use deskless_domain::text::LongText;
use deskless_domain::tickets::{Participants, Status, Ticket};
use deskless_store::{BatchLoader, Transaction, keys};
use futures::join;

use super::fields::assign_to;
use super::locate::{load_ticket, load_ticket_with_config};
use super::{TicketFields, TicketLocator, TicketView, Versions, check_version};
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
    /// Those who stay. Only mail and the portal add any.
    pub participants: Field<Participants>,
    pub expected: Versions,
}

/// Only what differs from the ticket as the caller reads it needs a right, so sending one back as it was read is
/// never an error.
pub async fn edit(context: &RequestContext, at: &TicketLocator, edit: &TicketEdit) -> Result<TicketView> {
    let fields = &edit.fields;
    retry_on_conflict(|| async {
        let mut work = context.begin();
        fields.prefetch_people(&mut work.loader);
        let (access, before, config) = load_ticket_with_config(&mut work, at).await?;
        let grant = before.allow_edit()?;
        check_version(&before, &edit.expected)?;

        let (stored, mut errors) = (before.stored(), ValidationErrors::default());
        let mut after = stored.clone();
        if before.is_staff_view() {
            edit.apply_staff_fields(&mut work.loader, &config, &mut after, &mut errors).await?;
        } else {
            // A customer's values are compared with what they read, so the answer tells nothing of the rest.
            let mut view = before.clone().into_view();
            edit.apply_staff_fields(&mut work.loader, &config, &mut view, &mut errors).await?;
            if view != *before {
                return Err(AccessDenied::Forbidden.into());
            }
        }
        fields.apply_customer_fields(&mut after, &mut errors);
        let status = errors.optional(&edit.status).filter(|status| *status != before.status);
        let assignee =
            errors.optional(&fields.assignee).filter(|named| !IdRef::same(*named, before.assignee));
        let requester =
            errors.optional(&edit.requester).filter(|named| !IdRef::same(*named, before.requester));
        let written =
            before.resolution.as_ref().map(|resolution| resolution.text.clone()).unwrap_or_default();
        let resolution = errors.optional(&edit.resolution).filter(|text| *text != written);

        if before.is_closed() && !before.is_staff_view() && after != *stored {
            return Err(Conflict::TicketClosed.into());
        }
        let mut transaction = work.transaction(grant);
        if let Some(named) = requester {
            before.allow(Action::AssignTickets)?;
            errors.check(
                edit.requester.name(),
                change_requester(&mut work, &access, &mut transaction, &mut after, named).await?,
            );
        }
        let mut given = Ok(None);
        if let Some(named) = assignee {
            before.allow(Action::AssignTickets)?;
            match named {
                Some(named) => given = assign_to(&mut work, &access, &mut after, named).await.map(Some),
                None => after.unassign()?,
            }
        }
        if let Some(status) = status {
            after.set_status(status, work.now)?;
            before.allow_status_change(status)?;
        }
        if let Some((text, author)) = resolution.zip(grant.actor().person()) {
            before.allow(Action::WorkTickets)?;
            errors.check(edit.resolution.name(), after.resolve(text, author, work.now));
        }
        fields.finish(errors, given)?.iter().for_each(|agent| transaction.require_unchanged(agent));
        after.update_sla(Some(stored), &config, work.now);
        save_and_view(&work, transaction, &before, after, config).await
    })
    .await
}

/// Gives a ticket to an agent, and returns that agent.
pub async fn assign(context: &RequestContext, at: &TicketLocator, agent: &Field<IdRef>) -> Result<Person> {
    retry_on_conflict(|| async {
        let mut work = context.begin();
        agent.get().into_iter().for_each(|agent| work.loader.prefetch(keys::person(*agent)));
        let (access, before) = load_ticket(&mut work, at, |_, _| {}).await?;
        let mut transaction = work.transaction(before.allow(Action::AssignTickets)?);

        let mut after = before.stored().clone();
        let agent = assign_to(&mut work, &access, &mut after, ValidationErrors::only(agent)?).await?;
        transaction.require_unchanged(&agent);
        save_ticket(&work, transaction, &before, after).await?;
        Ok(agent)
    })
    .await
}

impl TicketEdit {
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

/// Makes one of the company's own people, or nobody, the requester. The former one loses their link.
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

/// As [`UnitOfWork::save_ticket`]. The requester is read beside the commit, which saves a round trip.
pub(super) async fn save_and_view(
    work: &UnitOfWork<'_>,
    transaction: Transaction,
    before: &AuthorizedTicket,
    after: Ticket,
    config: Arc<CompanyConfig>,
) -> Result<TicketView> {
    let (mut loader, edited) = (work.loader.clone(), before.with_stored(after.clone()));
    let (saved, requester) =
        join!(save_ticket(work, transaction, before, after), load_requester_summary(&mut loader, &edited));
    Ok(TicketView { ticket: saved?.into_view(), config, requester: requester? })
}

/// Commits `change` with a ticket's edit, unless the edit changes nothing.
pub(crate) async fn save_ticket(
    work: &UnitOfWork<'_>,
    mut transaction: Transaction,
    before: &AuthorizedTicket,
    mut after: Ticket,
) -> Result<AuthorizedTicket> {
    if after != *before.stored() {
        after.updated_at = work.now;
        transaction.update(before.stored(), &mut after)?;
        work.commit(transaction, NewEvent::ticket_edit(before.stored(), &after)).await?;
    }
    Ok(before.with_stored(after))
}
