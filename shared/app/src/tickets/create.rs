//! Filing a ticket.

use std::sync::Arc;

use deskless_auth::Caller;
use deskless_auth::policy::{AccessDenied, Action, CompanyAccess, Protected};
use deskless_domain::events::{EventKind, NewEvent};
use deskless_domain::handle::{Email, Slug};
use deskless_domain::id::CompanyId;
use deskless_domain::idempotency::CreatedResource;
use deskless_domain::identity::person::{Person, PersonKind};
use deskless_domain::identity::profile::{FullName, GuestInfo};
use deskless_domain::identity::session::AuthChannel;
use deskless_domain::input::{Field, FieldError, ValidationErrors};
use deskless_domain::tickets::{Channel, Ticket};
use deskless_store::{BatchLoader, Transaction, keys};
use futures::try_join;
use tokio::sync::OnceCell;

use super::fields::assign_to;
use super::{TicketFields, TicketView};
use crate::companies::config::load_config;
use crate::context::rate_limits::RateLimitKind;
use crate::context::{UnitOfWork, retry_on_conflict};
use crate::identity::contacts::{ContactAddress, CreatedBy, stage_contact, stage_requester};
use crate::identity::sessions::{SessionTokens, commit_with_new_session};
use crate::{RequestContext, Result};

#[derive(Default)]
pub struct NewTicket {
    /// The caller's own by default.
    pub company: Field<Slug>,
    /// Files the ticket for the company's contact with this address, who is made if need be.
    pub requester_email: Field<Email>,
    /// The name of a contact who is made.
    pub requester_name: Field<FullName>,
    pub fields: TicketFields,
    /// By default the API, or the widget for a contact or guest.
    pub channel: Option<Channel>,
}

/// Files a ticket, as the caller or anonymously. An assignee or external id from someone who may
/// not set it is left out.
pub async fn create(context: &RequestContext, new_ticket: &NewTicket) -> Result<TicketView> {
    file_for(context, new_ticket, false).await
}

/// As [`file`], where someone who is not signed in becomes a guest and gets a session. With a typed
/// address the ticket is that contact's, and the guest takes part in this ticket and in no other.
pub async fn create_as_visitor(
    context: &RequestContext,
    new_ticket: &NewTicket,
    channel: AuthChannel,
) -> Result<(TicketView, Option<SessionTokens>)> {
    let shown = file_for(context, new_ticket, true).await?;
    let guest = shown.ticket.participants.first().copied().or(shown.ticket.requester);
    let Some(guest) = guest.filter(|_| context.is_anonymous()) else { return Ok((shown, None)) };
    let mut work = context.begin();
    work.loader.prefetch(keys::person(guest));
    let access = work.company_access_by_id(None, shown.ticket.company).await?;
    let guest = access.requester_contact(work.person(guest.into()).await?)?;
    // A repeated request is shown what the first one made, which need not have been a guest.
    let Some(guest) = guest.filter(|guest| guest.kind == PersonKind::Guest) else { return Ok((shown, None)) };
    let transaction = work.transaction(access.allow(Action::CreateTicket)?);
    Ok((shown, Some(commit_with_new_session(&work, transaction, [], guest, channel).await?)))
}

async fn file_for(context: &RequestContext, new_ticket: &NewTicket, as_visitor: bool) -> Result<TicketView> {
    let (fields, counted, taken) = (&new_ticket.fields, OnceCell::new(), OnceCell::new());
    retry_on_conflict(|| async {
        let mut work = context.begin();
        let count = || async {
            if context.is_anonymous() || as_visitor {
                context.check_rate_limit(RateLimitKind::AnonymousWrite).await
            } else {
                Ok(())
            }
        };
        let (_, (caller, access)) =
            try_join!(counted.get_or_try_init(count), new_ticket.company_access(&mut work))?;
        let (grant, company) = (access.allow(Action::CreateTicket)?, access.company_id());
        new_ticket.prefetch_in(&mut work.loader, company);
        if let Some(CreatedResource::Ticket(ticket)) = work.cached_response().await? {
            let config = Arc::new(load_config(&mut work, &access).await?);
            return TicketView::load(&mut work.loader, access.created_ticket(*ticket), config).await;
        }
        let is_guest = caller.as_ref().is_none_or(|caller| caller.person().kind == PersonKind::Guest);
        // An address that a guest types counts as one that a stranger types.
        let naming = if as_visitor && is_guest {
            work.company_access_by_id(None, company).await?
        } else {
            access.clone()
        };
        if !new_ticket.requester_email.is_absent() {
            naming.requester_contact(None)?;
        }

        let (mut ticket, mut errors) = (Ticket::draft(company, work.now), ValidationErrors::default());
        fields.apply_customer_fields(&mut ticket, &mut errors);
        let (email, name) =
            (errors.optional(&new_ticket.requester_email), errors.optional(&new_ticket.requester_name));
        let named = if access.may(Action::AssignTickets) {
            errors.optional(&fields.assignee).flatten()
        } else {
            None
        };
        let given = match named {
            Some(named) => assign_to(&mut work, &access, &mut ticket, named).await.map(Some),
            None => Ok(None),
        };

        // The number is kept between attempts, and taken as late as costs no round trip, so that
        // refusals and lost races seldom leave a gap.
        let take_number = || taken.get_or_try_init(|| context.app.table.next_ticket_id(grant));
        if errors.is_empty() && given.is_ok() && work.loader.has_pending() {
            try_join!(work.loader.flush(), take_number())?;
        }
        let config = load_config(&mut work, &access).await?;
        fields.apply_classification(&config, &mut ticket, &mut errors);
        ticket.department = ticket.department.or(config.existing_department(access.default_department()));
        ticket.update_sla(None, &config, work.now);
        if fields.custom_fields.is_supported() {
            config.require_values(fields.custom_fields.name(), &ticket.custom_fields, &mut errors);
        }
        if access.may(Action::WorkTickets) {
            fields.apply_external_id(&mut work.loader, &mut ticket, &mut errors).await?;
        }
        let agent = fields.finish(errors, given)?;

        let mut transaction = work.transaction(grant);
        let guest = (as_visitor && is_guest)
            .then(|| stage_guest(&work, caller.as_ref(), company, name.clone(), &mut transaction));
        let guest = guest.transpose()?;
        let filer = guest.as_ref().or(caller.as_ref().map(Caller::person));
        let requester =
            resolve_requester(&mut work, &naming, filer, email.map(|email| (email, name)), &mut transaction);
        let ((requester, mut events), id) = try_join!(requester, async { Ok(*take_number().await?) })?;
        if id.company_number() != company.number() {
            // The slug has passed to another company since the first attempt.
            return Err(AccessDenied::NotFound.into());
        }
        (ticket.id, ticket.requester) = (id, requester.as_ref().map(|requester| requester.id));
        ticket
            .participants
            .extend(guest.map(|guest| guest.id).filter(|guest| ticket.requester != Some(*guest)));
        let by_widget = caller.is_some_and(|caller| !caller.person().is_account());
        ticket.channel = new_ticket.channel.unwrap_or(if by_widget { Channel::Widget } else { Channel::Api });
        transaction.create(&ticket)?;
        agent.iter().for_each(|agent| transaction.require_unchanged(agent));
        work.cache_response(&mut transaction, CreatedResource::Ticket(Box::new(ticket.clone()))).await?;
        events.push(NewEvent::ticket_created(&ticket));
        work.commit(transaction, events).await?;
        let filed = access.created_ticket(ticket);
        let requester = filed.requester_summary(requester.map(Protected::new));
        Ok(TicketView { ticket: filed.into_view(), config: Arc::new(config), requester })
    })
    .await
}

impl NewTicket {
    async fn company_access(&self, work: &mut UnitOfWork<'_>) -> Result<(Option<Caller>, CompanyAccess)> {
        self.fields.prefetch_people(&mut work.loader);
        if !self.company.is_absent() {
            return work.company_access(&ValidationErrors::only(&self.company)?).await;
        }
        work.context
            .company_hint()
            .into_iter()
            .for_each(|company| self.prefetch_in(&mut work.loader, company));
        let caller = work.optional_caller().await?.filter(|caller| caller.person().company.is_some());
        let caller =
            caller.ok_or_else(|| ValidationErrors::one(self.company.name(), FieldError::Required))?;
        let access = caller.own_company()?;
        Ok((Some(caller), access))
    }

    fn prefetch_in(&self, loader: &mut BatchLoader, company: CompanyId) {
        self.fields.prefetch_in(loader, company);
        self.requester_email
            .get()
            .into_iter()
            .for_each(|email| loader.prefetch(keys::contact_by_email(company, email)));
    }
}

/// The calling guest, or else a new one, noted as having a ticket with `company`.
fn stage_guest(
    work: &UnitOfWork<'_>,
    caller: Option<&Caller>,
    company: CompanyId,
    name: Option<FullName>,
    transaction: &mut Transaction,
) -> Result<Person> {
    if let Some(caller) = caller {
        return stage_requester(transaction, caller.person(), company, CreatedBy::Themselves);
    }
    let stay = work.context.app.settings.lifetimes.guest;
    let mut guest = Person::guest(company, GuestInfo::default(), work.now, stay).named(name);
    guest.record_ticket_with(company);
    transaction.create(&guest)?;
    Ok(guest)
}

/// Whom the ticket is for. What that changes about them is added to `change`, and returned to be told.
async fn resolve_requester(
    work: &mut UnitOfWork<'_>,
    access: &CompanyAccess,
    filer: Option<&Person>,
    named: Option<(Email, Option<FullName>)>,
    transaction: &mut Transaction,
) -> Result<(Option<Person>, Vec<NewEvent>)> {
    let company = access.company_id();
    let Some((email, name)) = named else {
        let person = filer
            .map(|filer| stage_requester(transaction, filer, company, CreatedBy::Themselves))
            .transpose()?;
        return Ok((person, Vec::new()));
    };
    let known = match work.loader.claim_owner(keys::contact_by_email(company, &email)).await? {
        Some(id) => access.requester_contact(work.person(id.into()).await?)?,
        None => None,
    };
    let contact =
        stage_contact(transaction, known.as_ref(), company, ContactAddress { email, name }, work.now)?;
    let events = known.is_none().then(|| NewEvent::for_person(EventKind::PersonCreated, &contact));
    Ok((Some(contact), events.into_iter().collect()))
}
