//! Signing in with a password.

use deskless_auth::{AuthenticatedPerson, Unauthenticated};
use deskless_domain::company::Company;
use deskless_domain::handle::Email;
use deskless_domain::input::{Field, ValidationErrors};
use deskless_domain::person::Role;
use deskless_domain::sign_in::AuthChannel;
use deskless_store::keys;

use super::Session;
use super::password_limits::PasswordLimits;
use crate::call::Attempt;
use crate::throttle::Limit;
use crate::{Call, Result};

pub struct Credentials {
    pub email: Field<Email>,
    pub password: Field<String>,
}

pub async fn with_password(call: &Call, credentials: &Credentials, channel: AuthChannel) -> Result<Session> {
    let mut attempt = call.attempt();
    let authenticated = credentials.prove(&mut attempt, channel).await?;
    attempt
        .commit_signing_in(
            attempt.change(authenticated.allow_own_records()),
            [],
            authenticated.person().clone(),
            channel,
        )
        .await
}

/// Signs in a company's owner. Anyone else is answered as if the password were wrong.
pub async fn as_owner(
    call: &Call,
    credentials: &Credentials,
    channel: AuthChannel,
) -> Result<(Session, Company)> {
    let mut attempt = call.attempt();
    let authenticated = credentials.prove(&mut attempt, channel).await?;
    let owned = match authenticated.person().company.filter(|_| authenticated.person().role == Role::Owner) {
        Some(company) => attempt.reads.get(keys::company(company)).await?,
        None => None,
    };
    let company =
        authenticated.company_access(Some(owned.ok_or(Unauthenticated::WrongPassword)?))?.company()?.clone();
    Ok((
        attempt
            .commit_signing_in(
                attempt.change(authenticated.allow_own_records()),
                [],
                authenticated.person().clone(),
                channel,
            )
            .await?,
        company,
    ))
}

impl Credentials {
    async fn prove(&self, attempt: &mut Attempt<'_>, channel: AuthChannel) -> Result<AuthenticatedPerson> {
        attempt.call.throttle(Limit::Login(channel)).await?;
        let mut errors = ValidationErrors::default();
        let given = errors.required(&self.email).zip(errors.required(&self.password));
        let (email, password) = errors.finish_with(given)?;
        Ok(attempt.prove_password(&email, &password).await?.ok_or(Unauthenticated::WrongPassword)?)
    }
}

impl Attempt<'_> {
    /// The account at `email`, if `password` is its own. Every check of a password comes through here.
    pub(crate) async fn prove_password(
        &mut self,
        email: &Email,
        password: &str,
    ) -> Result<Option<AuthenticatedPerson>> {
        let account = match self.reads.claim_owner(keys::account_by_email(email)).await? {
            Some(id) => {
                self.want_known_client(id);
                self.person(id.into()).await?
            }
            None => None,
        };
        let is_known_client = match &account {
            Some(account) => self.is_known_client(account).await?,
            None => false,
        };
        let check =
            async { Ok(AuthenticatedPerson::from_password(&self.call.app.hasher, account, password).await?) };
        PasswordLimits::new(self.call, email, is_known_client).apply(check).await
    }
}
