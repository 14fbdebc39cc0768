//! Contacts: the customers whom a company knows by their email address.

use deskless_auth::policy::{AccessDenied, Grant, Protected};
use deskless_domain::events::{EventKind, NewEvent};
use deskless_domain::handle::Email;
use deskless_domain::id::CompanyId;
use deskless_domain::identity::mail_domain::MailDomain;
use deskless_domain::identity::person::Person;
use deskless_domain::identity::profile::FullName;
use deskless_domain::locale::Locale;
use deskless_domain::time::Clock;
use deskless_store::{BatchLoader, Table, Transaction, keys};

use super::organizations;
use crate::context::retry_on_conflict;
use crate::{Result, Worker};

/// An email address, and the name for the contact if it has to be created.
#[derive(Clone)]
pub(crate) struct ContactAddress {
    pub email: Email,
    pub name: Option<FullName>,
    /// For a contact who has no language yet.
    pub language: Option<Locale>,
}

impl ContactAddress {
    pub fn new(email: Email, name: Option<FullName>) -> Self {
        Self { email, name, language: None }
    }
}

/// Queues what it takes to find the contact at `email`, or to create them.
pub(crate) fn prefetch(loader: &mut BatchLoader, company: CompanyId, email: &Email) {
    loader.prefetch(keys::contact_by_email(company, email));
    if let Some(domain) = MailDomain::of(email).filter(|domain| !domain.is_free_mail()) {
        loader.prefetch(keys::organization_by_domain(company, &domain));
    }
}

pub(crate) async fn find(worker: &Worker, company: CompanyId, email: &Email) -> Result<Option<Person>> {
    match worker.table.loader().claim_owner(keys::contact_by_email(company, email)).await? {
        Some(id) => worker.read(keys::person(id)).await,
        None => Ok(None),
    }
}

/// Finds or creates the contact at `address` in the grant's company, and prepares it to get a ticket.
/// `authorize` checks that the caller may read a contact that already exists.
pub(crate) async fn find_or_create(
    table: &Table,
    clock: &Clock,
    grant: Grant,
    address: &ContactAddress,
    authorize: impl Fn(Protected<Person>) -> Option<Person>,
) -> Result<Person> {
    let company = grant.company().ok_or(AccessDenied::NotFound)?;
    retry_on_conflict(|| async {
        let mut loader = table.loader();
        prefetch(&mut loader, company, &address.email);
        let existing = match loader.claim_owner(keys::contact_by_email(company, &address.email)).await? {
            Some(id) => loader.get(keys::person(id)).await?.and_then(&authorize),
            None => None,
        };
        let now = clock.now();
        let mut transaction = Transaction::new(grant, now);
        let contact =
            stage_contact(&mut loader, &mut transaction, existing.as_ref(), company, address.clone()).await?;
        let kind = match existing {
            Some(existing) if existing == contact => return Ok(contact),
            Some(_) => EventKind::PersonUpdated,
            None => EventKind::PersonCreated,
        };
        table.commit(transaction, [NewEvent::for_person(kind, &contact)]).await?;
        Ok(contact)
    })
    .await
}

/// Stages the changes for a contact who gets a ticket by their address. Creates the contact unless it is
/// `existing`. After [`prefetch`], this takes no round trip.
pub(crate) async fn stage_contact(
    loader: &mut BatchLoader<'_>,
    transaction: &mut Transaction,
    existing: Option<&Person>,
    company: CompanyId,
    address: ContactAddress,
) -> Result<Person> {
    if let Some(contact) = existing {
        return stage_requester(transaction, contact, company, CreatedBy::SomeoneElse, address.language);
    }
    let mut contact = Person::contact(company, transaction.now()).named(address.name);
    contact.email = Some(address.email);
    contact.language = address.language;
    contact.record_ticket_with(company);
    organizations::join_by_domain(loader, &mut contact).await?;
    transaction.create(&contact)?;
    Ok(contact)
}

/// Who creates the ticket that a person becomes the requester of.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum CreatedBy {
    Themselves,
    /// The ticket is meant for the real owner of the address. So any session that was started by only typing
    /// that address is revoked.
    SomeoneElse,
}

/// Records on a person, in the ticket's own transaction, that they have a ticket with `company`. They get
/// `language` unless they have one.
pub(crate) fn stage_requester(
    transaction: &mut Transaction,
    before: &Person,
    company: CompanyId,
    created_by: CreatedBy,
    language: Option<Locale>,
) -> Result<Person> {
    let mut after = before.clone();
    after.record_ticket_with(company);
    after.language = before.language.or(language);
    if created_by == CreatedBy::SomeoneElse {
        after.revoke_unverified_sessions();
    }
    if after != *before {
        transaction.update(before, &mut after)?;
    }
    Ok(after)
}
