//! Signing in with a password.

use deskless_auth::{AuthenticatedPerson, Unauthenticated};
use deskless_domain::companies::Company;
use deskless_domain::handle::Email;
use deskless_domain::identity::person::Role;
use deskless_domain::identity::session::AuthChannel;
use deskless_domain::input::{Field, ValidationErrors};
use deskless_store::keys;

use super::SessionTokens;
use super::password_limits::PasswordLimits;
use crate::context::rate_limits::RateLimitKind;
use crate::context::request::UnitOfWork;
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
    work.commit_with_new_session(
        work.transaction(authenticated.allow_own_records()),
        [],
        authenticated.person().clone(),
        channel,
    )
    .await
}

/// Signs in a company's owner. Anyone else is answered as if the password were wrong.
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
    let company =
        authenticated.company_access(Some(owned.ok_or(Unauthenticated::WrongPassword)?))?.company()?.clone();
    Ok((
        work.commit_with_new_session(
            work.transaction(authenticated.allow_own_records()),
            [],
            authenticated.person().clone(),
            channel,
        )
        .await?,
        company,
    ))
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
        Ok(work.verify_password(&email, &password).await?.ok_or(Unauthenticated::WrongPassword)?)
    }
}

impl UnitOfWork<'_> {
    /// The account at `email`, if `password` is its own. Every check of a password comes through here.
    pub(crate) async fn verify_password(
        &mut self,
        email: &Email,
        password: &str,
    ) -> Result<Option<AuthenticatedPerson>> {
        let account = match self.loader.claim_owner(keys::account_by_email(email)).await? {
            Some(id) => {
                self.prefetch_known_client(id);
                self.person(id.into()).await?
            }
            None => None,
        };
        let is_known_client = match &account {
            Some(account) => self.is_known_client(account).await?,
            None => false,
        };
        let check = async {
            Ok(AuthenticatedPerson::from_password(&self.context.app.hasher, account, password).await?)
        };
        PasswordLimits::new(self.context, email, is_known_client).limit_password_attempts(check).await
    }
}
