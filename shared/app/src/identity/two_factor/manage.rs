//! Reading the state of a second factor, renewing its recovery codes, and removing it.

use deskless_auth::Caller;
use deskless_auth::totp::RecoveryCodes;
use deskless_domain::conflict::Conflict;
use deskless_domain::events::{EventKind, NewEvent};
use deskless_domain::id::IdRef;
use deskless_domain::identity::person::Person;
use deskless_domain::identity::two_factor::{OneTimeCode, TwoFactor};
use deskless_domain::input::{Field, ValidationErrors};
use deskless_store::{Transaction, keys};

use super::check::{load_two_factor, use_otp};
use crate::context::{UnitOfWork, retry_on_conflict};
use crate::identity::passwords::confirm_password;
use crate::identity::people::authorize_person;
use crate::identity::sessions::keep_session;
use crate::{RequestContext, Result};

pub struct TwoFactorStatus {
    pub is_enabled: bool,
    /// Whether the caller's company requires it of them.
    pub is_required: bool,
    /// Whether this session may set it up or change it.
    pub may_change: bool,
    pub recovery_codes_left: usize,
}

/// What the holder gives again to change their second factor, so that a stolen session cannot.
pub struct Reauthentication {
    pub password: Field<String>,
    /// Ignored unless the account has a second factor.
    pub otp: Field<OneTimeCode>,
}

impl Reauthentication {
    /// Returns the caller's second factor, if they have one: as it is stored, and with the code used up.
    pub(super) async fn check(
        &self,
        work: &mut UnitOfWork<'_>,
        caller: &Caller,
    ) -> Result<Option<(TwoFactor, TwoFactor)>> {
        let mut errors = ValidationErrors::default();
        confirm_password(work, caller.person(), &self.password, &mut errors).await?;
        errors.finish()?;
        if !caller.person().has_two_factor {
            return Ok(None);
        }
        let before = load_two_factor(work, caller.person().id).await?;
        let after = use_otp(work, caller.allow_changing_two_factor()?, &before, &self.otp).await?;
        Ok(Some((before, after)))
    }
}

pub async fn status(context: &RequestContext) -> Result<TwoFactorStatus> {
    let mut work = context.begin_even_if_restricted();
    let key = keys::two_factor(context.claims()?.person);
    work.loader.prefetch(key.clone());
    let caller = work.session_caller().await?;
    let factor = work.loader.get(key).await?;
    Ok(TwoFactorStatus {
        is_enabled: caller.person().has_two_factor,
        is_required: caller.must_use_two_factor(),
        may_change: caller.allow_changing_two_factor().is_ok(),
        recovery_codes_left: factor.map_or(0, |factor| factor.recovery_codes.len()),
    })
}

/// Replaces all of the caller's recovery codes.
pub async fn renew_recovery_codes(
    context: &RequestContext,
    proof: &Reauthentication,
) -> Result<RecoveryCodes> {
    retry_on_conflict(|| async {
        let mut work = context.begin();
        let caller = work.account_caller().await?;
        let (before, mut after) = proof.check(&mut work, &caller).await?.ok_or(Conflict::NoTwoFactor)?;
        let recovery_codes = RecoveryCodes::generate();
        after.recovery_codes = recovery_codes.digests();
        let mut transaction = work.transaction(caller.allow_changing_two_factor()?);
        transaction.update(&before, &mut after)?;
        let event = NewEvent::for_person(EventKind::RecoveryCodesRenewed, caller.person());
        work.commit(transaction, [event]).await?;
        Ok(recovery_codes)
    })
    .await
}

/// Removes the caller's second factor, and ends their other sessions.
pub async fn remove_own(context: &RequestContext, proof: &Reauthentication) -> Result<()> {
    retry_on_conflict(|| async {
        let mut work = context.begin();
        let caller = work.account_caller().await?;
        if caller.must_use_two_factor() {
            return Err(Conflict::TwoFactorMandatory.into());
        }
        let (factor, _) = proof.check(&mut work, &caller).await?.ok_or(Conflict::NoTwoFactor)?;
        let mut transaction = work.transaction(caller.allow_changing_two_factor()?);
        let (account, event) = stage_removal(&mut transaction, caller.person(), Some(factor))?;
        keep_session(&work, &mut transaction, caller.require_session()?, &account)?;
        work.commit(transaction, [event]).await
    })
    .await
}

/// Removes the lost second factor of someone whose password the caller may reset.
pub async fn remove(context: &RequestContext, id: IdRef) -> Result<()> {
    retry_on_conflict(|| async {
        let mut work = context.begin();
        let person = authorize_person(&mut work, id).await?;
        let mut transaction = work.transaction(person.allow_account_control()?);
        let factor = work.loader.get(keys::two_factor(person.id)).await?;
        let (_, event) = stage_removal(&mut transaction, &person, factor)?;
        work.commit(transaction, [event]).await
    })
    .await
}

/// Adds the removal to `transaction`, which ends all of the person's sessions. Returns the person as they will be
/// stored, and the event.
pub(crate) fn stage_removal(
    transaction: &mut Transaction,
    before: &Person,
    factor: Option<TwoFactor>,
) -> Result<(Person, NewEvent)> {
    if !before.has_two_factor {
        return Err(Conflict::NoTwoFactor.into());
    }
    if let Some(factor) = factor {
        transaction.delete(&factor)?;
    }
    let mut after = before.clone();
    after.set_two_factor(false, transaction.now());
    transaction.update(before, &mut after)?;
    let event = NewEvent::for_person(EventKind::TwoFactorRemoved, &after);
    Ok((after, event))
}
