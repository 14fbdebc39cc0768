//! The job that withdraws the invitations of someone who was removed, demoted or erased. Otherwise they could
//! use one to regain their access.

use deskless_domain::events::{EventKind, NewEvent};
use deskless_domain::handle::{Email, Handle};
use deskless_domain::id::{CompanyId, PersonId};
use deskless_domain::identity::email_link::LinkPurpose;
use deskless_domain::identity::person::Person;
use deskless_domain::time::Time;
use deskless_store::{keys, lists};

use crate::context::retry_on_conflict;
use crate::identity::people::identifiers::Identifiers;
use crate::{Result, Worker};

/// Withdraws the invitations that `company` sent to the person's address up to `until`, and deletes their
/// links.
pub(super) async fn withdraw_invitations(
    worker: &Worker,
    company: CompanyId,
    person: PersonId,
    until: Time,
) -> Result<()> {
    // A contact and an invited colleague can have the same address. A change to the contact must not withdraw
    // the colleague's invitation, unless the contact is erased and so the address must be removed.
    let is_concerned = |person: &Person| person.is_account() || person.is_erased();
    let Some(person) = worker.read(keys::person(person)).await?.filter(is_concerned) else { return Ok(()) };
    let former = Identifiers::new(&person.erasure_hints);
    let is_theirs = |address: &Email| match &person.email {
        Some(own) => own.matches(address),
        None => former.occur_in(address.as_str()),
    };
    retry_on_conflict(|| withdraw_where(worker, company, &is_theirs, until)).await
}

async fn withdraw_where(
    worker: &Worker,
    company: CompanyId,
    is_theirs: &(impl Fn(&Email) -> bool + Sync),
    until: Time,
) -> Result<()> {
    let new_transaction = || worker.transaction(Some(company));
    // The links are read first. So the invitation of each link is in the next read, unless it was deleted.
    let links = worker.table.all(&lists::invitation_links(company)).await?;
    let mut kept = Vec::new();
    for invitation in worker.table.all(&lists::invitations(company)).await? {
        let invitation = worker.system.open(invitation);
        if is_theirs(&invitation.email) && invitation.created_at <= until {
            let mut transaction = new_transaction();
            transaction.delete(&invitation)?;
            let event = NewEvent::for_invitation(EventKind::InvitationDeleted, &invitation);
            worker.table.commit(transaction, [event]).await?;
        } else {
            kept.push(LinkPurpose::Invitation { company, invitation: invitation.id });
        }
    }
    for link in links.iter().filter(|link| is_theirs(&link.sent_to) && !kept.contains(&link.purpose)) {
        let mut transaction = new_transaction();
        transaction.delete(link)?;
        worker.table.commit_without_event(transaction).await?;
    }
    Ok(())
}
