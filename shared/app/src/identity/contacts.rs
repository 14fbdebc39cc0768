//! Finding or making the contact that an address stands for.

use deskless_auth::policy::{AccessDenied, Grant, Protected};
use deskless_domain::events::{EventKind, NewEvent};
use deskless_domain::handle::Email;
use deskless_domain::identity::person::Person;
use deskless_domain::identity::profile::FullName;
use deskless_domain::time::Clock;
use deskless_store::{Table, Transaction, keys};

use crate::Result;
use crate::context::retry_on_conflict;
use crate::tickets::stage_contact;

/// The granted company's contact at `email`, made if need be and ready to be given a ticket. `open` is the
/// caller's right to read a contact that exists.
pub(crate) async fn find_or_create(
    table: &Table,
    clock: &Clock,
    grant: Grant,
    (email, name): (&Email, Option<FullName>),
    open: impl Fn(Protected<Person>) -> Option<Person>,
) -> Result<Person> {
    let company = grant.company().ok_or(AccessDenied::NotFound)?;
    retry_on_conflict(|| async {
        let (mut loader, now) = (table.loader(), clock.now());
        let known = match loader.claim_owner(keys::contact_by_email(company, email)).await? {
            Some(id) => loader.get(keys::person(id)).await?.and_then(&open),
            None => None,
        };
        let mut transaction = Transaction::new(grant, now);
        let contact =
            stage_contact(&mut transaction, known.as_ref(), company, (email.clone(), name.clone()), now)?;
        let kind = match known {
            Some(known) if known == contact => return Ok(contact),
            Some(_) => EventKind::PersonUpdated,
            None => EventKind::PersonCreated,
        };
        table.commit(transaction, [NewEvent::for_person(kind, &contact)]).await?;
        Ok(contact)
    })
    .await
}
