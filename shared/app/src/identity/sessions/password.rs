//! Signing in with a password.

use deskless_auth::{AuthenticatedPerson, Unauthenticated};
use deskless_domain::companies::Company;
use deskless_domain::handle::Email;
use deskless_domain::identity::person::Role;
use deskless_domain::identity::session::AuthChannel;
use deskless_domain::input::{Field, ValidationErrors};
use deskless_store::keys;

use super::{SessionTokens, commit_with_new_session};
use crate::context::UnitOfWork;
use crate::context::rate_limits::RateLimitKind;
use crate::identity::passwords::verify_password;
use crate::{RequestContext, Result};

pub struct Credentials {
    pub email: Field<Email>,
    pub password: Field<String>,
}

pub async fn sign_in(
    context: &RequestContext,
    credentials: &Credentials,
    channel: AuthChannel,
) -> Result<SessionTokens> {
    let mut work = context.begin();
    let authenticated = credentials.authenticate(&mut work, channel).await?;
    let transaction = work.transaction(authenticated.allow_own_records());
    commit_with_new_session(&work, transaction, [], authenticated.person().clone(), channel).await
}

/// Signs in a company's owner. Anyone else gets the error for a wrong password.
pub async fn sign_in_as_owner(
    context: &RequestContext,
    credentials: &Credentials,
    channel: AuthChannel,
) -> Result<(SessionTokens, Company)> {
    let mut work = context.begin();
    let authenticated = credentials.authenticate(&mut work, channel).await?;
    let owned = match authenticated.person().company.filter(|_| authenticated.person().role == Role::Owner) {
        Some(company) => work.loader.get(keys::company(company)).await?,
        None => None,
    };
    let owned = owned.ok_or(Unauthenticated::WrongPassword)?;
    let company = authenticated.company_access(Some(owned))?.company()?.clone();
    let transaction = work.transaction(authenticated.allow_own_records());
    let tokens =
        commit_with_new_session(&work, transaction, [], authenticated.person().clone(), channel).await?;
    Ok((tokens, company))
}

impl Credentials {
    async fn authenticate(
        &self,
        work: &mut UnitOfWork<'_>,
        channel: AuthChannel,
    ) -> Result<AuthenticatedPerson> {
        work.context.check_rate_limit(RateLimitKind::Login(channel)).await?;
        let mut errors = ValidationErrors::default();
        let given = errors.required(&self.email).zip(errors.required(&self.password));
        let (email, password) = errors.finish_with(given)?;
        Ok(verify_password(work, &email, &password).await?.ok_or(Unauthenticated::WrongPassword)?)
    }
}
