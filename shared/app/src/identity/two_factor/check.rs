//! Checking a code, and using it up.

use deskless_auth::policy::Grant;
use deskless_auth::totp::{RecoveryCodes, TotpSecret, is_totp_code};
use deskless_auth::{AuthenticatedPerson, Caller, Unauthenticated};
use deskless_domain::id::PersonId;
use deskless_domain::identity::two_factor::{OneTimeCode, TwoFactor};
use deskless_domain::input::{Field, ValidationErrors};
use deskless_store::{Transaction, keys};

use crate::Result;
use crate::context::UnitOfWork;
use crate::context::rate_limits::refuse_if_limited;

/// Proof that an account's second factor was checked, or that it has none.
pub(crate) struct SecondFactorChecked(());

impl SecondFactorChecked {
    /// A session has passed its account's second factor, because setting one up ends the sessions that have not.
    pub fn by_session(caller: &Caller) -> Result<Self> {
        caller.require_password_session()?;
        Ok(Self(()))
    }
}

/// Fails unless the account has no second factor, or `otp` is one of its unused codes. The code is used up when
/// `transaction` commits. Call it within `retry_on_conflict`.
pub(crate) async fn check_second_factor(
    work: &mut UnitOfWork<'_>,
    transaction: &mut Transaction,
    account: &AuthenticatedPerson,
    otp: &Field<OneTimeCode>,
) -> Result<SecondFactorChecked> {
    if account.person().has_two_factor {
        let before = load_two_factor(work, account.person().id).await?;
        let mut after = use_otp(work, account.allow_own_records(), &before, otp).await?;
        transaction.update(&before, &mut after)?;
    }
    Ok(SecondFactorChecked(()))
}

/// The second factor of a person who had one when they were read.
pub(super) async fn load_two_factor(work: &mut UnitOfWork<'_>, person: PersonId) -> Result<TwoFactor> {
    Ok(work.loader.get(keys::two_factor(person)).await?.ok_or(deskless_store::Error::Stale)?)
}

/// Returns `before` with `otp` used up, for the caller to store.
pub(super) async fn use_otp(
    work: &UnitOfWork<'_>,
    grant: Grant,
    before: &TwoFactor,
    otp: &Field<OneTimeCode>,
) -> Result<TwoFactor> {
    let mut errors = ValidationErrors::default();
    let code = errors.optional(otp).filter(|code| !code.normalized().is_empty());
    errors.finish()?;
    let code = code.ok_or(Unauthenticated::CodeRequired)?;
    Ok(use_code(work, grant, before, &code).await?.ok_or(Unauthenticated::WrongCode)?)
}

/// Returns `before` with `code` used up. For a wrong code it stores the failure, and returns `None`.
pub(super) async fn use_code(
    work: &UnitOfWork<'_>,
    grant: Grant,
    before: &TwoFactor,
    code: &OneTimeCode,
) -> Result<Option<TwoFactor>> {
    let limit = work.context.settings().rates.code_failures;
    refuse_if_limited(before.retry_after(limit, work.now))?;
    let mut after = before.clone();
    let is_accepted = if is_totp_code(code) {
        decrypt_secret(work, before)?.step_of(code, work.now).is_some_and(|step| after.use_step(step))
    } else {
        after.use_recovery_code(&RecoveryCodes::digest_of(code))
    };
    if is_accepted {
        return Ok(Some(after));
    }
    if limit > 0 {
        after.record_failure(work.now);
        let mut transaction = work.transaction(grant);
        transaction.update(before, &mut after)?;
        work.table.commit_without_event(transaction).await?;
    }
    Ok(None)
}

pub(super) fn decrypt_secret(work: &UnitOfWork<'_>, factor: &TwoFactor) -> Result<TotpSecret> {
    let key = work.context.settings().encryption_key()?;
    Ok(TotpSecret::from_bytes(key.decrypt(factor.person.uuid(), &factor.secret)?))
}
