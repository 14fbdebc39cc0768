//! Setting up a second factor, or replacing it. The holder gets a secret, and confirms it with a code.

use std::time::Duration;

use deskless_auth::Caller;
use deskless_auth::totp::{RecoveryCodes, TotpSecret};
use deskless_domain::conflict::Conflict;
use deskless_domain::events::{EventKind, NewEvent};
use deskless_domain::identity::person::Person;
use deskless_domain::identity::two_factor::{OneTimeCode, PendingTwoFactorSetup, TwoFactor};
use deskless_domain::input::{Field, FieldError, ValidationErrors};
use deskless_store::keys;

use super::Reauthentication;
use super::check::{decrypt_secret, use_code};
use crate::context::{UnitOfWork, retry_on_conflict};
use crate::identity::sessions::keep_session;
use crate::{RequestContext, Result};

const SETUP_LIFETIME: Duration = Duration::from_mins(30);
const WRONG_CODE: &str =
    "This is not the latest key's current code. Scan it again, and check your device's clock.";

/// What the holder gives to their authenticator app.
pub struct TotpSetup {
    pub secret: String,
    pub otpauth_url: String,
}

impl TotpSetup {
    fn new(secret: &TotpSecret, account: &Person) -> Self {
        let account_name = account.email.as_ref().map_or_else(|| account.handle(), ToString::to_string);
        Self { secret: secret.expose_base32(), otpauth_url: secret.expose_url(&account_name) }
    }
}

/// Makes a new secret. Signing in stays as it is until [`confirm_setup`].
pub async fn begin_setup(context: &RequestContext, proof: &Reauthentication) -> Result<TotpSetup> {
    retry_on_conflict(|| async {
        let mut work = context.begin_even_if_restricted();
        let caller = work.account_caller().await?;
        let account = caller.person();
        let mut transaction = work.transaction(caller.allow_changing_two_factor()?);
        if let Some((before, mut after)) = proof.check(&mut work, &caller).await? {
            transaction.update(&before, &mut after)?;
        }
        let secret = TotpSecret::generate();
        let encrypted =
            context.settings().encryption_key()?.encrypt(account.id.uuid(), secret.expose_bytes())?;
        let pending = PendingTwoFactorSetup {
            session: caller.require_session()?.id,
            expires_at: work.now + SETUP_LIFETIME,
        };
        transaction.overwrite(&TwoFactor::new(account.id, encrypted, Some(pending)))?;
        work.table.commit_without_event(transaction).await?;
        Ok(TotpSetup::new(&secret, account))
    })
    .await
}

/// The setup that this session has begun.
pub async fn pending_setup(context: &RequestContext) -> Result<TotpSetup> {
    let mut work = context.begin_even_if_restricted();
    let caller = work.account_caller().await?;
    let pending = load_pending(&mut work, &caller).await?;
    Ok(TotpSetup::new(&decrypt_secret(&work, &pending)?, caller.person()))
}

/// Makes the pending secret the account's second factor, and ends the account's other sessions.
pub async fn confirm_setup(context: &RequestContext, code: &Field<OneTimeCode>) -> Result<RecoveryCodes> {
    retry_on_conflict(|| async {
        let mut work = context.begin_even_if_restricted();
        let caller = work.account_caller().await?;
        let grant = caller.allow_changing_two_factor()?;
        let pending = load_pending(&mut work, &caller).await?;
        let used = use_code(&work, grant, &pending, &ValidationErrors::only(code)?).await?;
        let mut confirmed =
            used.ok_or_else(|| ValidationErrors::one(code.name(), FieldError::other(WRONG_CODE)))?;
        let recovery_codes = RecoveryCodes::generate();
        confirmed.confirm(recovery_codes.digests());

        let mut transaction = work.transaction(grant);
        transaction.delete(&pending)?;
        match work.loader.get(keys::two_factor(pending.person)).await? {
            Some(former) => {
                confirmed.version = former.version;
                transaction.update(&former, &mut confirmed)?;
            }
            None => transaction.create(&confirmed)?,
        }
        let mut account = caller.person().clone();
        account.set_two_factor(true, work.now);
        transaction.update(caller.person(), &mut account)?;
        keep_session(&work, &mut transaction, caller.require_session()?, &account)?;
        work.commit(transaction, [NewEvent::for_person(EventKind::TwoFactorEnabled, &account)]).await?;
        Ok(recovery_codes)
    })
    .await
}

async fn load_pending(work: &mut UnitOfWork<'_>, caller: &Caller) -> Result<TwoFactor> {
    let session = caller.require_session()?.id;
    let stored = work.loader.get(keys::pending_two_factor(caller.person().id)).await?;
    let is_open = |setup: PendingTwoFactorSetup| setup.session == session && work.now < setup.expires_at;
    Ok(stored.filter(|factor| factor.pending.is_some_and(is_open)).ok_or(Conflict::NoTwoFactorSetup)?)
}
