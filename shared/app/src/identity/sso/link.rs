//! Reading and removing an account's link to an identity provider. `start_link` and `finish` create one.

use deskless_auth::policy::{AccessDenied, PublicCompany};
use deskless_domain::conflict::Conflict;
use deskless_domain::events::{EventKind, NewEvent};
use deskless_domain::id::IdRef;
use deskless_domain::identity::person::Person;

use crate::context::retry_on_conflict;
use crate::identity::people::authorize_person;
use crate::{RequestContext, Result};

pub struct SsoLinkStatus {
    pub company: PublicCompany,
    /// Whether the caller has signed in through the company's present provider.
    pub is_linked: bool,
    /// Whether this session can do nothing else, because the company requires single sign-on.
    pub is_required: bool,
}

/// Fails unless the caller is staff of a company that has a provider.
pub async fn link_status(context: &RequestContext) -> Result<SsoLinkStatus> {
    let caller = context.begin_even_if_restricted().session_caller().await?;
    let access = caller.own_company()?;
    let provider = access.sso_provider().filter(|_| caller.person().is_staff_of(access.company_id()));
    Ok(SsoLinkStatus {
        is_linked: provider.ok_or(AccessDenied::NotFound)?.has_signed_in(caller.person()),
        is_required: caller.require_unrestricted() == Err(AccessDenied::SsoRequired),
        company: access.public_company(),
    })
}

/// Removes the link of the caller, or of someone of lower rank. That ends the sessions that came from it.
pub async fn unlink(context: &RequestContext, id: IdRef) -> Result<()> {
    retry_on_conflict(|| async {
        let mut work = context.begin();
        let before = authorize_person(&mut work, id).await?;
        let mut transaction = work.transaction(before.allow_edit()?);
        let before = before.into_inner();
        if before.sso_link.is_none() {
            return Err(Conflict::NotLinked.into());
        }
        transaction
            .update(&before, &mut Person { sso_link: None, updated_at: work.now, ..before.clone() })?;
        work.commit(transaction, [NewEvent::for_person(EventKind::SsoUnlinked, &before)]).await
    })
    .await
}
