//! Storing a person's edit together with its events.

use deskless_domain::events::NewEvent;
use deskless_domain::handle::Handle;
use deskless_domain::identity::person::Person;
use deskless_store::Transaction;

use super::identifiers;
use crate::Result;
use crate::context::UnitOfWork;

/// Adds a person's edit to `transaction`, and returns its events.
pub(crate) fn stage_person(
    work: &UnitOfWork<'_>,
    transaction: &mut Transaction,
    before: &Person,
    after: &mut Person,
) -> Result<Vec<NewEvent>> {
    if after == before {
        return Ok(Vec::new());
    }
    if !changes_only_staff_fields(before, after) {
        after.updated_at = work.now;
    }
    record_former_address(before, after);
    transaction.update(before, after)?;
    Ok(NewEvent::person_edit(before, after))
}

/// A customer reads their own `updated_at`, and must not learn from it that staff wrote about them.
fn changes_only_staff_fields(before: &Person, after: &Person) -> bool {
    let with_new_staff_fields = Person {
        notes: after.notes.clone(),
        organization_id: after.organization_id,
        organization_is_chosen: after.organization_is_chosen,
        ..before.clone()
    };
    with_new_staff_fields == *after
}

/// Commits `transaction` with a person's edit, unless the edit changes nothing.
pub(crate) async fn save_person(
    work: &UnitOfWork<'_>,
    mut transaction: Transaction,
    before: &Person,
    mut after: Person,
) -> Result<Person> {
    let events = stage_person(work, &mut transaction, before, &mut after)?;
    if !events.is_empty() {
        work.commit(transaction, events).await?;
    }
    Ok(after)
}

/// Keeps a digest of a person's former address, so that a later erasure can find their emails.
pub(super) fn record_former_address(before: &Person, after: &mut Person) {
    let Some(former) = &before.email else { return };
    // If an unverified address is replaced, it may never have been theirs, so it is not recorded.
    let should_record = after.email.as_ref().is_none_or(|new| !new.matches(former) && !before.unverified);
    if should_record {
        after.erasure_hints.add_address(identifiers::address_digest(former.as_str()));
    }
}
