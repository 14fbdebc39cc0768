//! Signing in, and staying signed in.

use deskless_auth::token::{Claims, TokenKind};
use deskless_auth::{Caller, Unauthenticated};
use deskless_domain::event::{EventKind, Happening};
use deskless_domain::handle::Email;
use deskless_domain::input::{Field, Problems};
use deskless_domain::person::Person;
use deskless_domain::sign_in::SignIn;
use deskless_domain::time::Time;
use deskless_store::keys;

use crate::call::Attempt;
use crate::{App, Call, Error, Result};

pub struct Credentials {
    pub email: Field<Email>,
    pub password: Field<String>,
}

pub struct Tokens {
    pub access: String,
    pub refresh: String,
}

pub async fn with_password(call: &Call, credentials: &Credentials) -> Result<Tokens> {
    let mut problems = Problems::default();
    let given = problems.required(&credentials.email).zip(problems.required(&credentials.password));
    let (email, password) = problems.finish_with(given)?;

    let (app, mut attempt) = (&call.app, call.attempt());
    let account = match attempt.reads.holder(keys::account_by_email(&email)).await? {
        Some(id) => attempt.person(id.into()).await?,
        None => None,
    };
    let proven = Caller::prove_password(&app.hasher, account, &password).await?;
    let (person, grant) = proven.ok_or(Unauthenticated::WrongPassword)?;

    let now = attempt.now;
    let sign_in = SignIn::new(&person, now, now + app.settings.refresh);
    let mut change = attempt.change(grant);
    change.create(&sign_in)?;
    attempt
        .commit(change, [Happening { company: None, ..Happening::to_person(EventKind::SignedIn, &person) }])
        .await?;
    Ok(Tokens {
        access: access_token(app, &person, &sign_in, now)?,
        refresh: sign(app, &Claims::new(TokenKind::Refresh, &person, &sign_in, now, sign_in.expires_at))?,
    })
}

/// A new access token for the sign-in that `token` belongs to.
pub async fn refresh(call: &Call, token: &Field<String>) -> Result<String> {
    let (app, token) = (&call.app, Problems::only(token)?);
    let claims = Claims::verify(&token, TokenKind::Refresh, &app.keys, app.clock.now())?;
    let mut attempt = Attempt::new(app, Some(&claims));
    let caller = attempt.caller().await?;
    access_token(app, caller.person(), caller.sign_in(), attempt.now)
}

fn access_token(app: &App, person: &Person, sign_in: &SignIn, now: Time) -> Result<String> {
    sign(app, &Claims::new(TokenKind::Access, person, sign_in, now, now + app.settings.ticketing_access))
}

fn sign(app: &App, claims: &Claims) -> Result<String> {
    claims.sign(&app.keys).map_err(|error| Error::Internal(format!("signing a token failed: {error}")))
}
