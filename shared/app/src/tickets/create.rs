//! Creating a ticket through the API, the console or the portal.
//!
//! The *creator* is whoever makes the request. The *requester* is the customer whom the ticket is for: the
//! creator, or the contact at `requester_email`. A *visitor* uses the portal without an account.

use std::sync::Arc;

use deskless_auth::Caller;
use deskless_auth::policy::{Action, CompanyAccess, Grant, Protected};
use deskless_domain::companies::config::CompanyConfig;
use deskless_domain::events::NewEvent;
use deskless_domain::handle::{Email, Slug};
use deskless_domain::id::{CompanyId, TicketId};
use deskless_domain::idempotency::CreatedResource;
use deskless_domain::identity::person::{Person, PersonKind};
use deskless_domain::identity::profile::{FullName, GuestInfo};
use deskless_domain::identity::session::AuthChannel;
use deskless_domain::input::{Field, FieldError, ValidationErrors};
use deskless_domain::locale::Locale;
use deskless_domain::tickets::{Channel, Ticket};
use deskless_store::{BatchLoader, Transaction, keys};
use futures::{TryFutureExt, try_join};
use tokio::sync::OnceCell;

use super::assignee::assign_to;
use super::requester::stage_contact_at;
use super::write::TicketChange;
use super::{TicketFields, TicketView, outbound, write};
use crate::companies::config::load_config;
use crate::context::rate_limits::RateLimitKind;
use crate::context::{UnitOfWork, retry_on_conflict};
use crate::identity::contacts::{self, ContactAddress, CreatedBy, stage_requester};
use crate::identity::sessions::{SessionTokens, commit_with_new_session};
use crate::{RequestContext, Result};

#[derive(Default)]
pub struct NewTicket {
    /// The caller's own by default.
    pub company: Field<Slug>,
    /// Makes the company's contact with this address the requester. The contact is created if need be.
    pub requester_email: Field<Email>,
    /// The name for a contact who is created.
    pub requester_name: Field<FullName>,
    /// The language of the customer's browser. A requester who has none yet gets it.
    pub language: Option<Locale>,
    pub fields: TicketFields,
    /// Whether the description is the caller's own message to the requester.
    pub outbound: Field<bool>,
    /// For an outbound ticket: how many files will be uploaded, so that its email waits for them.
    pub file_count: Field<u64>,
    /// By default the API, or the widget for a contact or guest.
    pub channel: Option<Channel>,
}

#[derive(Clone, Copy, PartialEq)]
enum Mode {
    Caller,
    Visitor,
}

/// A creator whom the policy has allowed to create a ticket in one company.
struct Creator {
    /// `None` for an anonymous request.
    caller: Option<Caller>,
    access: CompanyAccess,
    grant: Grant,
    /// Whether they take part in the ticket as a guest, who is created if the request is anonymous.
    is_guest: bool,
    /// The access under which they name a contact as the requester. A guest's is that of an anonymous caller.
    contact_access: CompanyAccess,
}

/// The ticket's id. It is kept between attempts, so that a lost race leaves no gap in the numbers.
#[derive(Default)]
pub(super) struct ReservedId(OnceCell<TicketId>);

/// Creates a ticket, as the caller or anonymously. An assignee or external id is ignored if the caller may
/// not set it.
pub async fn create(context: &RequestContext, input: &NewTicket) -> Result<TicketView> {
    create_ticket(context, input, Mode::Caller).await
}

/// As [`create`], where someone who is not signed in becomes a guest and gets a session. If they give an
/// address, the requester is that contact, and the guest is a participant of this ticket and of no other.
pub async fn create_as_visitor(
    context: &RequestContext,
    input: &NewTicket,
    channel: AuthChannel,
) -> Result<(TicketView, Option<SessionTokens>)> {
    let view = create_ticket(context, input, Mode::Visitor).await?;
    if !context.is_anonymous() {
        return Ok((view, None));
    }
    let tokens = sign_in_guest(context, &view.ticket, channel).await?;
    Ok((view, tokens))
}

/// Takes three round trips: the caller and company, the ticket's number, and the transaction.
async fn create_ticket(context: &RequestContext, input: &NewTicket, mode: Mode) -> Result<TicketView> {
    let rate_limit_checked = OnceCell::new();
    let reserved_id = ReservedId::default();
    retry_on_conflict(|| async {
        let mut work = context.begin();
        let rate_limit = rate_limit_checked.get_or_try_init(|| check_rate_limit(context, mode));
        let (_, creator) = try_join!(rate_limit, authorize(&mut work, input, mode))?;
        if let Some(view) = earlier_response(&mut work, &creator).await? {
            return Ok(view);
        }

        let mut transaction = work.transaction(creator.grant);
        let (mut ticket, config) =
            validate(&mut work, &mut transaction, &creator, input, &reserved_id).await?;
        let ((requester, mut events), id) = try_join!(
            stage_customers(&mut work, &mut transaction, &creator, input, &mut ticket),
            reserved_id.get(context, creator.grant),
        )?;
        ticket.id = id;

        let change = TicketChange::create(ticket).with_new_requester(requester.clone());
        let staged = write::stage(&mut work.loader, &mut transaction, change).await?;
        events.extend(staged.events);
        work.cache_response(&mut transaction, CreatedResource::Ticket(Box::new(staged.ticket.clone())))
            .await?;
        work.commit(transaction, events).await?;

        let (created, config) = creator.access.created_ticket(staged.ticket).with_config(Arc::new(config));
        let requester = created.requester_summary(requester.map(Protected::new));
        Ok(TicketView::new(&work, created, config, requester))
    })
    .await
}

async fn check_rate_limit(context: &RequestContext, mode: Mode) -> Result<()> {
    if context.is_anonymous() || mode == Mode::Visitor {
        context.check_rate_limit(RateLimitKind::AnonymousWrite).await?;
    }
    Ok(())
}

async fn authorize(work: &mut UnitOfWork<'_>, input: &NewTicket, mode: Mode) -> Result<Creator> {
    input.fields.prefetch_people(&mut work.loader);
    let (caller, access) = if input.company.is_absent() {
        own_company(work, input).await?
    } else {
        work.company_access(&ValidationErrors::only(&input.company)?).await?
    };
    let grant = access.allow(Action::CreateTicket)?;
    let is_anonymous_or_guest =
        caller.as_ref().is_none_or(|caller| caller.person().kind == PersonKind::Guest);
    let is_guest = mode == Mode::Visitor && is_anonymous_or_guest;
    let contact_access = match is_guest {
        true => work.company_access_by_id(None, access.company_id()).await?,
        false => access.clone(),
    };
    prefetch(&mut work.loader, input, access.company_id());
    Ok(Creator { caller, access, grant, is_guest, contact_access })
}

async fn own_company(
    work: &mut UnitOfWork<'_>,
    input: &NewTicket,
) -> Result<(Option<Caller>, CompanyAccess)> {
    if let Some(company) = work.context.company_hint() {
        prefetch(&mut work.loader, input, company);
    }
    let caller = work.optional_caller().await?.filter(|caller| caller.person().company.is_some());
    let caller = caller.ok_or_else(|| ValidationErrors::one(input.company.name(), FieldError::Required))?;
    let access = caller.own_company()?;
    Ok((Some(caller), access))
}

fn prefetch(loader: &mut BatchLoader, input: &NewTicket, company: CompanyId) {
    input.fields.prefetch_in(loader, company);
    write::prefetch(loader, company);
    if let Some(email) = input.requester_email.get() {
        contacts::prefetch(loader, company, email);
    }
}

/// The ticket that an earlier request with the same idempotency key created.
async fn earlier_response(work: &mut UnitOfWork<'_>, creator: &Creator) -> Result<Option<TicketView>> {
    let Some(CreatedResource::Ticket(ticket)) = work.cached_response().await? else { return Ok(None) };
    let config = Arc::new(load_config(work, &creator.access).await?);
    TicketView::load(work, creator.access.created_ticket(*ticket), config).await.map(Some)
}

/// Builds the ticket from the request's fields, or reports all of their errors. It still lacks its id and
/// requester.
/// Also returns the config that the fields were checked against.
async fn validate(
    work: &mut UnitOfWork<'_>,
    transaction: &mut Transaction,
    creator: &Creator,
    input: &NewTicket,
    reserved_id: &ReservedId,
) -> Result<(Ticket, CompanyConfig)> {
    let Creator { access, .. } = creator;
    let fields = &input.fields;
    if !input.requester_email.is_absent() {
        creator.contact_access.allow_naming_requester()?;
    }
    let mut errors = ValidationErrors::default();
    let mut ticket = Ticket::draft(access.company_id(), work.now);
    ticket.channel = input.channel.unwrap_or(creator.default_channel());
    fields.apply_customer_fields(&mut ticket, &mut errors);
    errors.optional(&input.requester_email);
    errors.optional(&input.requester_name);
    let mut assignment = Ok(());
    if access.may(Action::AssignTickets)
        && let Some(agent) = errors.optional(&fields.assignee).flatten()
    {
        assignment = assign_to(work, transaction, access, &mut ticket, agent).await.map(drop);
    }
    outbound::apply(work, access, input, &mut ticket, &mut errors).await?;

    // If the config is still to be read, the number is taken in the same round trip. Otherwise that waits
    // until the request is known to be valid, since a refusal would leave a gap in the numbers.
    if errors.is_empty() && assignment.is_ok() && work.loader.has_pending() {
        try_join!(work.loader.flush().err_into(), reserved_id.get(work.context, creator.grant))?;
    }
    let config = load_config(work, access).await?;
    fields.apply_classification(&config, &mut ticket, &mut errors);
    ticket.department = ticket.department.or(config.existing_department(access.default_department()));
    if fields.custom_fields.is_supported() {
        config.require_values(fields.custom_fields.name(), &ticket.custom_fields, &mut errors);
    }
    if access.may(Action::WorkTickets) {
        fields.apply_external_id(&mut work.loader, &mut ticket, &mut errors).await?;
    }
    fields.finish(errors, assignment)?;
    Ok((ticket, config))
}

/// Sets the ticket's requester and its guest participant, and stages what that changes about those people.
/// Returns the requester, and the event of a contact who is created.
async fn stage_customers(
    work: &mut UnitOfWork<'_>,
    transaction: &mut Transaction,
    creator: &Creator,
    input: &NewTicket,
    ticket: &mut Ticket,
) -> Result<(Option<Person>, Vec<NewEvent>)> {
    let Some(email) = input.requester_email.get().cloned() else {
        let requester = stage_creator(work, transaction, creator, input)?;
        ticket.requester = requester.as_ref().map(|requester| requester.id);
        return Ok((requester, Vec::new()));
    };
    if creator.is_guest {
        let guest = stage_creator(work, transaction, creator, input)?;
        ticket.participants.extend(guest.map(|guest| guest.id));
    }
    let name = input.requester_name.get().cloned();
    let address = ContactAddress { email, name, language: input.language };
    let (contact, events) = stage_contact_at(work, transaction, &creator.contact_access, address).await?;
    ticket.requester = Some(contact.id);
    Ok((Some(contact), events))
}

/// The creator as a customer of the ticket. An anonymous visitor becomes a new guest.
fn stage_creator(
    work: &UnitOfWork<'_>,
    transaction: &mut Transaction,
    creator: &Creator,
    input: &NewTicket,
) -> Result<Option<Person>> {
    let company = creator.access.company_id();
    if let Some(caller) = &creator.caller {
        return stage_requester(transaction, caller.person(), company, CreatedBy::Themselves, input.language)
            .map(Some);
    }
    if !creator.is_guest {
        return Ok(None);
    }
    let lifetime = work.context.settings().lifetimes.guest;
    let name = input.requester_name.get().cloned();
    let mut guest = Person::guest(company, GuestInfo::default(), work.now, lifetime).named(name);
    guest.record_ticket_with(company);
    transaction.create(&guest)?;
    Ok(Some(guest))
}

/// Opens a session for the guest who was created with `ticket`.
async fn sign_in_guest(
    context: &RequestContext,
    ticket: &Ticket,
    channel: AuthChannel,
) -> Result<Option<SessionTokens>> {
    let Some(id) = ticket.participants.first().copied().or(ticket.requester) else { return Ok(None) };
    let mut work = context.begin();
    work.loader.prefetch(keys::person(id));
    let access = work.company_access_by_id(None, ticket.company).await?;
    let customer = access.requester_contact(work.person(id.into()).await?)?;
    // A repeated request gets the first one's ticket, which need not have had a guest.
    let Some(guest) = customer.filter(|customer| customer.kind == PersonKind::Guest) else { return Ok(None) };
    let transaction = work.transaction(access.allow(Action::CreateTicket)?);
    commit_with_new_session(&work, transaction, [], guest, channel).await.map(Some)
}

impl Creator {
    fn default_channel(&self) -> Channel {
        let is_contact_or_guest = self.caller.as_ref().is_some_and(|caller| !caller.person().is_account());
        if is_contact_or_guest { Channel::Widget } else { Channel::Api }
    }
}

impl ReservedId {
    pub(super) async fn get(&self, context: &RequestContext, grant: Grant) -> Result<TicketId> {
        Ok(*self.0.get_or_try_init(|| context.app.table.next_ticket_id(grant)).await?)
    }
}
