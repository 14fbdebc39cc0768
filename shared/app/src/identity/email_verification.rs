//! Verifying an account's address by a mailed link. An invitation cannot take a verified address from its account.

use deskless_domain::conflict::Conflict;
use deskless_domain::events::{EventKind, NewEvent};
use deskless_domain::identity::email_link::LinkPurpose;
use deskless_domain::identity::person::Person;
use deskless_domain::input::{Field, FieldError, ValidationErrors};

use super::people::stage_person;
use super::sessions::verify_link;
use crate::context::retry_on_conflict;
use crate::{RequestContext, Result};

/// Mails a link to the caller's address.
pub async fn request(context: &RequestContext) -> Result<()> {
    let mut work = context.begin();
    let caller = work.account_caller().await?;
    let account = caller.person();
    if account.email_verified || account.email.is_none() {
        return Err(Conflict::NothingToVerify.into());
    }
    let event = NewEvent::for_own_history(EventKind::EmailVerificationRequested, account.id);
    work.commit(work.transaction(caller.allow_own_records()?), [event]).await
}

/// Marks the caller's address as verified, if `token` is from a link that was mailed to it for this account.
pub async fn confirm(context: &RequestContext, token: &Field<String>) -> Result<Person> {
    retry_on_conflict(|| async {
        let mut work = context.begin();
        let caller = work.session_caller().await?;
        let mut errors = ValidationErrors::default();
        let verifies = |purpose| matches!(purpose, LinkPurpose::EmailVerification { .. });
        let verified = verify_link(&mut work, token, verifies, &mut errors).await?;
        let (link, recipient) = errors.finish_with(verified)?;
        if recipient.person().id != caller.person().id {
            let error = FieldError::other("This link is for another account than the one that is signed in.");
            return Err(ValidationErrors::one(token.name(), error).into());
        }

        let mut transaction = work.transaction(caller.allow_own_records()?);
        transaction.delete(&link)?;
        let mut after = Person { email_verified: true, ..caller.person().clone() };
        let events = stage_person(&work, &mut transaction, caller.person(), &mut after)?;
        if events.is_empty() {
            return Err(Conflict::NothingToVerify.into());
        }
        work.commit(transaction, events).await?;
        Ok(after)
    })
    .await
}
