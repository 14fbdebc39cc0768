//! Giving a ticket its requester by address, and changing the requester later.

use deskless_auth::policy::{Action, AuthorizedTicket, CompanyAccess};
use deskless_domain::events::{EventKind, NewEvent};
use deskless_domain::handle::{Email, Handle};
use deskless_domain::id::IdRef;
use deskless_domain::identity::person::Person;
use deskless_domain::input::{FieldError, ValidationErrors};
use deskless_domain::tickets::Ticket;
use deskless_store::{Transaction, keys};

use super::TicketEdit;
use super::recipients::own_addresses;
use crate::Result;
use crate::context::UnitOfWork;
use crate::identity::contacts::{self, ContactAddress, CreatedBy, stage_contact, stage_requester};

/// Whom an edit makes the requester.
pub(super) enum NewRequester {
    Nobody,
    Person(IdRef),
    Contact(ContactAddress),
}

/// Finds or creates the company's contact at `address`, and stages that they get a ticket. Also returns the
/// event of a contact who is created.
pub(super) async fn stage_contact_at(
    work: &mut UnitOfWork<'_>,
    transaction: &mut Transaction,
    access: &CompanyAccess,
    address: ContactAddress,
) -> Result<(Person, Vec<NewEvent>)> {
    let company = access.company_id();
    contacts::prefetch(&mut work.loader, company, &address.email);
    let existing = match work.loader.claim_owner(keys::contact_by_email(company, &address.email)).await? {
        Some(id) => access.requester_contact(work.person(id.into()).await?)?,
        None => None,
    };
    let contact = stage_contact(&mut work.loader, transaction, existing.as_ref(), company, address).await?;
    let created = existing.is_none().then(|| NewEvent::for_person(EventKind::PersonCreated, &contact));
    Ok((contact, created.into_iter().collect()))
}

/// `None` if the edit names no requester, or the present one. Fails if the caller may not change the requester.
pub(super) async fn new_requester(
    work: &mut UnitOfWork<'_>,
    access: &CompanyAccess,
    edit: &TicketEdit,
    ticket: &AuthorizedTicket,
    errors: &mut ValidationErrors,
) -> Result<Option<NewRequester>> {
    let by_id = errors.optional(&edit.requester).filter(|named| !IdRef::same(*named, ticket.requester));
    let by_email = new_address(work, edit, ticket, errors).await?;
    if by_id.is_none() && by_email.is_none() {
        return Ok(None);
    }
    // This comes before the next look-up, because only staff may learn which addresses are the company's.
    ticket.allow(Action::AssignTickets)?;
    let Some(email) = by_email else {
        return Ok(Some(by_id.flatten().map_or(NewRequester::Nobody, NewRequester::Person)));
    };
    if own_addresses(work, access, vec![&email]).await?.contains(&email) {
        let error = FieldError::other("This is the help desk's own address.");
        errors.add(edit.requester_email.name(), error);
    }
    if by_id.is_some() {
        let error = FieldError::other("Name the new requester by id or by address, not both.");
        errors.add(edit.requester_email.name(), error);
    }
    Ok(Some(NewRequester::Contact(ContactAddress::new(email, errors.optional(&edit.requester_name)))))
}

/// The requester's address in the edit, unless it is the present requester's.
async fn new_address(
    work: &mut UnitOfWork<'_>,
    edit: &TicketEdit,
    ticket: &AuthorizedTicket,
    errors: &mut ValidationErrors,
) -> Result<Option<Email>> {
    if edit.requester_email.is_absent() && edit.requester_name.get().is_some() {
        let error = FieldError::other("Give the new requester's address with their name.");
        errors.add("requester_email", error);
    }
    let Some(email) = errors.optional(&edit.requester_email) else { return Ok(None) };
    let present = match ticket.requester {
        Some(requester) => ticket.requester_address(work.person(requester.into()).await?),
        None => None,
    };
    let is_unchanged = present.is_some_and(|present| present.matches(&email));
    Ok((!is_unchanged).then_some(email))
}

/// Changes the requester, and replaces the ticket's secret link. So the former requester loses the ticket and its
/// reply address. Returns the new requester, and the event of a contact who is created.
pub(super) async fn change_requester(
    work: &mut UnitOfWork<'_>,
    transaction: &mut Transaction,
    access: &CompanyAccess,
    ticket: &mut Ticket,
    to: NewRequester,
) -> Result<Result<(Option<Person>, Vec<NewEvent>), FieldError>> {
    let (requester, events) = match to {
        NewRequester::Nobody => (None, Vec::new()),
        NewRequester::Person(named) => {
            let Some(person) = access.member(work.person(named).await?) else {
                return Ok(Err(FieldError::other(
                    "The requester must be a member or contact of the company.",
                )));
            };
            (
                Some(stage_requester(transaction, &person, ticket.company, CreatedBy::SomeoneElse, None)?),
                Vec::new(),
            )
        }
        NewRequester::Contact(address) => {
            let (contact, events) = stage_contact_at(work, transaction, access, address).await?;
            (Some(contact), events)
        }
    };
    ticket.requester = requester.as_ref().map(|person| person.id);
    ticket.replace_public_id();
    if let Some(person) = ticket.requester {
        ticket.participants.retain(|other| *other != person);
        ticket.remove_collaborator(person, Some(work.context.claims()?.person), work.now);
    }
    Ok(Ok((requester, events)))
}
