//! Filing a ticket.

use std::sync::Arc;

use deskless_auth::Caller;
use deskless_auth::policy::{AccessDenied, Action, CompanyAccess, Protected};
use deskless_domain::event::{EventKind, NewEvent};
use deskless_domain::handle::{Email, Slug};
use deskless_domain::id::CompanyId;
use deskless_domain::input::{Field, FieldError, ValidationErrors};
use deskless_domain::person::{Person, PersonKind};
use deskless_domain::profile::{FullName, GuestInfo};
use deskless_domain::receipt::CreatedResource;
use deskless_domain::sign_in::AuthChannel;
use deskless_domain::ticket::{Channel, Ticket};
use deskless_domain::time::Time;
use deskless_store::{BatchLoader, Transaction, keys};
use futures::try_join;
use tokio::sync::OnceCell;

use super::{TicketFields, TicketView};
use crate::call::{Attempt, retrying};
use crate::sign_in::Session;
use crate::throttle::Limit;
use crate::{Call, Result};

#[derive(Default)]
pub struct Filing {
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
pub async fn file(call: &Call, filing: &Filing) -> Result<TicketView> {
    file_for(call, filing, false).await
}

/// As [`file`], where someone who is not signed in becomes a guest and gets a session. With a typed
/// address the ticket is that contact's, and the guest takes part in this ticket and in no other.
pub async fn file_as_visitor(
    call: &Call,
    filing: &Filing,
    channel: AuthChannel,
) -> Result<(TicketView, Option<Session>)> {
    let shown = file_for(call, filing, true).await?;
    let guest = shown.ticket.participants.first().copied().or(shown.ticket.requester);
    let Some(guest) = guest.filter(|_| call.is_anonymous()) else { return Ok((shown, None)) };
    let mut attempt = call.attempt();
    attempt.reads.prefetch(keys::person(guest));
    let access = attempt.access(None, shown.ticket.company).await?;
    let guest = access.requester_contact(attempt.person(guest.into()).await?)?;
    // A repeated request is shown what the first one made, which need not have been a guest.
    let Some(guest) = guest.filter(|guest| guest.kind == PersonKind::Guest) else { return Ok((shown, None)) };
    let transaction = attempt.change(access.allow(Action::CreateTicket)?);
    Ok((shown, Some(attempt.commit_signing_in(transaction, [], guest, channel).await?)))
}

async fn file_for(call: &Call, filing: &Filing, as_visitor: bool) -> Result<TicketView> {
    let (fields, counted, taken) = (&filing.fields, OnceCell::new(), OnceCell::new());
    retrying(|| async {
        let mut attempt = call.attempt();
        let count = || async {
            if call.is_anonymous() || as_visitor {
                call.throttle(Limit::AnonymousWrite).await
            } else {
                Ok(())
            }
        };
        let (_, (caller, access)) = try_join!(counted.get_or_try_init(count), filing.enter(&mut attempt))?;
        let (grant, company) = (access.allow(Action::CreateTicket)?, access.company_id());
        filing.want_in(&mut attempt.reads, company);
        if let Some(CreatedResource::Ticket(ticket)) = attempt.first_answer().await? {
            let config = Arc::new(attempt.directory(&access).await?);
            return TicketView::load(&mut attempt.reads, access.created_ticket(*ticket), config).await;
        }
        let is_guest = caller.as_ref().is_none_or(|caller| caller.person().kind == PersonKind::Guest);
        // An address that a guest types counts as one that a stranger types.
        let naming =
            if as_visitor && is_guest { attempt.access(None, company).await? } else { access.clone() };
        if !filing.requester_email.is_absent() {
            naming.requester_contact(None)?;
        }

        let (mut ticket, mut errors) = (Ticket::draft(company, attempt.now), ValidationErrors::default());
        fields.describe(&mut ticket, &mut errors);
        let (email, name) =
            (errors.optional(&filing.requester_email), errors.optional(&filing.requester_name));
        let named = if access.may(Action::AssignTickets) {
            errors.optional(&fields.assignee).flatten()
        } else {
            None
        };
        let given = match named {
            Some(named) => attempt.give(&access, &mut ticket, named).await.map(Some),
            None => Ok(None),
        };

        // The number is kept between attempts, and taken as late as costs no round trip, so that
        // refusals and lost races seldom leave a gap.
        let take_number = || taken.get_or_try_init(|| call.app.table.next_ticket_id(grant));
        if errors.is_empty() && given.is_ok() && attempt.reads.has_pending() {
            try_join!(attempt.reads.flush(), take_number())?;
        }
        let config = attempt.directory(&access).await?;
        fields.classify(&config, &mut ticket, &mut errors);
        ticket.department = ticket.department.or(config.existing_department(access.default_department()));
        ticket.update_sla(None, &config, attempt.now);
        if fields.custom_fields.is_supported() {
            config.require_values(fields.custom_fields.name(), &ticket.custom_fields, &mut errors);
        }
        if access.may(Action::WorkTickets) {
            fields.cross_reference(&mut attempt.reads, &mut ticket, &mut errors).await?;
        }
        let agent = fields.finish(errors, given)?;

        let mut transaction = attempt.change(grant);
        let guest = (as_visitor && is_guest)
            .then(|| attempt.guest(caller.as_ref(), company, name.clone(), &mut transaction));
        let guest = guest.transpose()?;
        let filer = guest.as_ref().or(caller.as_ref().map(Caller::person));
        let requester = attempt.requester(&naming, filer, email.map(|email| (email, name)), &mut transaction);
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
        ticket.channel = filing.channel.unwrap_or(if by_widget { Channel::Widget } else { Channel::Api });
        transaction.create(&ticket)?;
        agent.iter().for_each(|agent| transaction.require_unchanged(agent));
        attempt.keep_answer(&mut transaction, CreatedResource::Ticket(Box::new(ticket.clone()))).await?;
        events.push(NewEvent::ticket_created(&ticket));
        attempt.commit(transaction, events).await?;
        let filed = access.created_ticket(ticket);
        let requester = filed.requester_summary(requester.map(Protected::new));
        Ok(TicketView { ticket: filed.into_view(), directory: Arc::new(config), requester })
    })
    .await
}

impl Filing {
    async fn enter(&self, attempt: &mut Attempt<'_>) -> Result<(Option<Caller>, CompanyAccess)> {
        self.fields.want_people(&mut attempt.reads);
        if !self.company.is_absent() {
            return attempt.enter(&ValidationErrors::only(&self.company)?).await;
        }
        attempt.call.company_hint().into_iter().for_each(|company| self.want_in(&mut attempt.reads, company));
        let caller = attempt.caller_if_any().await?.filter(|caller| caller.person().company.is_some());
        let caller =
            caller.ok_or_else(|| ValidationErrors::one(self.company.name(), FieldError::Required))?;
        let access = caller.own_company()?;
        Ok((Some(caller), access))
    }

    fn want_in(&self, loader: &mut BatchLoader, company: CompanyId) {
        self.fields.want_in(loader, company);
        self.requester_email
            .get()
            .into_iter()
            .for_each(|email| loader.prefetch(keys::contact_by_email(company, email)));
    }
}

impl Attempt<'_> {
    /// The calling guest, or else a new one, noted as having a ticket with `company`.
    fn guest(
        &self,
        caller: Option<&Caller>,
        company: CompanyId,
        name: Option<FullName>,
        transaction: &mut Transaction,
    ) -> Result<Person> {
        if let Some(caller) = caller {
            return make_requester(transaction, caller.person(), company, false);
        }
        let stay = self.call.app.settings.lifetimes.guest;
        let mut guest = Person::guest(company, GuestInfo::default(), self.now, stay).named(name);
        guest.record_ticket_with(company);
        transaction.create(&guest)?;
        Ok(guest)
    }

    /// Whom the ticket is for. What that changes about them is added to `change`, and returned to be told.
    async fn requester(
        &mut self,
        access: &CompanyAccess,
        filer: Option<&Person>,
        named: Option<(Email, Option<FullName>)>,
        transaction: &mut Transaction,
    ) -> Result<(Option<Person>, Vec<NewEvent>)> {
        let company = access.company_id();
        let Some((email, name)) = named else {
            let person = filer.map(|filer| make_requester(transaction, filer, company, false)).transpose()?;
            return Ok((person, Vec::new()));
        };
        let known = match self.reads.claim_owner(keys::contact_by_email(company, &email)).await? {
            Some(id) => access.requester_contact(self.person(id.into()).await?)?,
            None => None,
        };
        let contact = stage_contact(transaction, known.as_ref(), company, (email, name), self.now)?;
        let events = known.is_none().then(|| NewEvent::for_person(EventKind::PersonCreated, &contact));
        Ok((Some(contact), events.into_iter().collect()))
    }
}

/// Readies the `known` contact for a ticket that reaches them by their address, or else makes one.
pub(crate) fn stage_contact(
    transaction: &mut Transaction,
    known: Option<&Person>,
    company: CompanyId,
    (email, name): (Email, Option<FullName>),
    now: Time,
) -> Result<Person> {
    if let Some(contact) = known {
        return make_requester(transaction, contact, company, true);
    }
    let mut contact = Person { email: Some(email), ..Person::contact(company, now) }.named(name);
    contact.record_ticket_with(company);
    transaction.create(&contact)?;
    Ok(contact)
}

/// Notes on a person, in the ticket's own transaction, that they have a ticket with `company`. One
/// that reaches them `from_another` is not for whoever merely typed their address.
pub(super) fn make_requester(
    transaction: &mut Transaction,
    before: &Person,
    company: CompanyId,
    from_another: bool,
) -> Result<Person> {
    let mut after = before.clone();
    after.record_ticket_with(company);
    if from_another {
        after.revoke_unverified_sessions();
    }
    if after != *before {
        transaction.update(before, &mut after)?;
    }
    Ok(after)
}
