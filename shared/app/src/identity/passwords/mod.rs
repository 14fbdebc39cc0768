//! Checking and hashing passwords.

mod limits;

use deskless_auth::AuthenticatedPerson;
use deskless_auth::password::Hasher;
use deskless_domain::handle::{Email, Handle};
use deskless_domain::id::PersonId;
use deskless_domain::identity::person::Person;
use deskless_domain::identity::profile::{Password, PasswordHash};
use deskless_domain::input::{Field, FieldError, ValidationErrors};
use deskless_store::keys;
use tokio::sync::OnceCell;

use crate::Result;
use crate::context::UnitOfWork;
use limits::{PasswordLimits, is_known_client, prefetch_known_client};

pub(crate) use limits::remember_client;

/// Returns the account at `email`, if `password` is correct.
pub(crate) async fn verify_password(
    work: &mut UnitOfWork<'_>,
    email: &Email,
    password: &str,
) -> Result<Option<AuthenticatedPerson>> {
    let account = work.loader.claim_owner(keys::account_by_email(email)).await?;
    check_password(work, account, &email.normalized(), password).await
}

/// Adds an error unless `typed` is the password of `account`, who is signed in.
pub(crate) async fn confirm_password(
    work: &mut UnitOfWork<'_>,
    account: &Person,
    typed: &Field<String>,
    errors: &mut ValidationErrors,
) -> Result<()> {
    let Some(password) = errors.required(typed) else { return Ok(()) };
    let counted_as = account.email.as_ref().map_or_else(|| account.id.to_string(), Handle::normalized);
    if check_password(work, Some(account.id), &counted_as, &password).await?.is_none() {
        errors.add(typed.name(), FieldError::WrongPassword);
    }
    Ok(())
}

/// Every password check goes through this function. A wrong password counts against the name `counted_as`.
async fn check_password(
    work: &mut UnitOfWork<'_>,
    account: Option<PersonId>,
    counted_as: &str,
    password: &str,
) -> Result<Option<AuthenticatedPerson>> {
    let account = match account {
        Some(id) => {
            prefetch_known_client(work, id);
            work.person(id.into()).await?
        }
        None => None,
    };
    let is_known_client = match &account {
        Some(account) => is_known_client(work, account).await?,
        None => false,
    };
    let check =
        async { Ok(AuthenticatedPerson::from_password(&work.context.app.hasher, account, password).await?) };
    PasswordLimits::new(work.context, counted_as, is_known_client).limit_password_attempts(check).await
}

/// Caches the hash of a new password, so that a retry after a conflict does not hash it again.
#[derive(Default)]
pub(crate) struct HashOnce(OnceCell<PasswordHash>);

impl HashOnce {
    pub async fn of(&self, hasher: &Hasher, password: &Password) -> Result<PasswordHash> {
        Ok(self.0.get_or_try_init(|| hasher.hash(password)).await?.clone())
    }
}
