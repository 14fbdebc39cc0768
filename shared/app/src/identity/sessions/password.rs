//! Signing in with a password, and with a code if the account has a second factor.

use deskless_auth::challenge::TwoFactorChallenge;
use deskless_auth::policy::{AccessDenied, Protected};
use deskless_auth::{AuthenticatedPerson, Unauthenticated};
use deskless_domain::companies::Company;
use deskless_domain::handle::{Email, Slug};
use deskless_domain::identity::person::Role;
use deskless_domain::identity::session::AuthChannel;
use deskless_domain::identity::two_factor::OneTimeCode;
use deskless_domain::input::{Field, ValidationErrors};
use deskless_store::keys;

use super::{NewSession, SessionTokens, commit_session};
use crate::context::rate_limits::RateLimitKind;
use crate::context::{UnitOfWork, retry_on_conflict};
use crate::identity::passwords::verify_password;
use crate::identity::two_factor::check_second_factor;
use crate::{Error, RequestContext, Result};

pub struct Credentials {
    pub email: Field<Email>,
    pub password: Field<String>,
    /// Ignored unless the account has a second factor.
    pub otp: Field<OneTimeCode>,
}

/// What follows a correct password in the console.
pub enum SignInStep {
    SignedIn(Box<SessionTokens>),
    /// The account has a second factor. This is the challenge to pass to [`finish_sign_in`] with a code.
    CodeRequired(String),
    /// The account must sign in through the provider of this company.
    SsoRequired(Slug),
}

pub async fn sign_in(
    context: &RequestContext,
    credentials: &Credentials,
    channel: AuthChannel,
) -> Result<SessionTokens> {
    context.check_rate_limit(RateLimitKind::Login(channel)).await?;
    retry_on_conflict(|| async {
        let mut work = context.begin();
        let account = credentials.authenticate(&mut work).await?;
        start_session(&mut work, &account, &credentials.otp, channel).await
    })
    .await
}

/// Signs in a company's owner. Anyone else gets the error for a wrong password.
pub async fn sign_in_as_owner(
    context: &RequestContext,
    credentials: &Credentials,
    channel: AuthChannel,
) -> Result<(SessionTokens, Company)> {
    context.check_rate_limit(RateLimitKind::Login(channel)).await?;
    retry_on_conflict(|| async {
        let mut work = context.begin();
        let account = credentials.authenticate(&mut work).await?;
        let owned = match account.person().company.filter(|_| account.person().role == Role::Owner) {
            Some(company) => work.loader.get(keys::company(company)).await?,
            None => None,
        };
        let owned = owned.ok_or(Unauthenticated::WrongPassword)?;
        let company = account.company_access(Some(owned))?.company()?.clone();
        Ok((start_session(&mut work, &account, &credentials.otp, channel).await?, company))
    })
    .await
}

/// Like [`sign_in`], for the console, which asks for the code on a second page.
pub async fn begin_sign_in(context: &RequestContext, credentials: &Credentials) -> Result<SignInStep> {
    retry_on_conflict(|| async {
        let mut work = context.begin();
        let account = credentials.authenticate(&mut work).await?;
        match start_session(&mut work, &account, &credentials.otp, AuthChannel::Browser).await {
            Err(Error::Unauthenticated(Unauthenticated::CodeRequired)) => Ok(SignInStep::CodeRequired(
                TwoFactorChallenge::new(&account, work.now).sign(&context.app.keys),
            )),
            Err(Error::Denied(AccessDenied::SsoRequired)) => {
                let company = linked_company(&mut work, &account).await?.ok_or(AccessDenied::NotFound)?;
                Ok(SignInStep::SsoRequired(company.public_company().slug))
            }
            tokens => Ok(SignInStep::SignedIn(Box::new(tokens?))),
        }
    })
    .await
}

pub async fn finish_sign_in(
    context: &RequestContext,
    challenge: &str,
    otp: &Field<OneTimeCode>,
) -> Result<SessionTokens> {
    let challenge =
        TwoFactorChallenge::verify(challenge, &context.app.keys).ok_or(Unauthenticated::Invalid)?;
    retry_on_conflict(|| async {
        let mut work = context.begin();
        let person = work.person(challenge.person.into()).await?;
        let account = AuthenticatedPerson::from_challenge(&challenge, person, work.now);
        start_session(&mut work, &account.ok_or(Unauthenticated::Expired)?, otp, AuthChannel::Browser).await
    })
    .await
}

async fn start_session(
    work: &mut UnitOfWork<'_>,
    account: &AuthenticatedPerson,
    otp: &Field<OneTimeCode>,
    channel: AuthChannel,
) -> Result<SessionTokens> {
    account.allow_password_sign_in(linked_company(work, account).await?)?;
    let mut transaction = work.transaction(account.allow_own_records());
    let second_factor = Some(check_second_factor(work, &mut transaction, account, otp).await?);
    let session = NewSession::new(account.person().clone(), channel, second_factor);
    commit_session(work, transaction, [], session).await
}

/// The company to whose identity provider the account is linked.
async fn linked_company(
    work: &mut UnitOfWork<'_>,
    account: &AuthenticatedPerson,
) -> Result<Option<Protected<Company>>> {
    match account.person().company.filter(|_| account.person().sso_link.is_some()) {
        Some(company) => Ok(work.loader.get(keys::company(company)).await?),
        None => Ok(None),
    }
}

impl Credentials {
    async fn authenticate(&self, work: &mut UnitOfWork<'_>) -> Result<AuthenticatedPerson> {
        let mut errors = ValidationErrors::default();
        let given = errors.required(&self.email).zip(errors.required(&self.password));
        let (email, password) = errors.finish_with(given)?;
        Ok(verify_password(work, &email, &password).await?.ok_or(Unauthenticated::WrongPassword)?)
    }
}
