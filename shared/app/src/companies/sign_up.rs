//! Signing up: creates an account, its first session and optionally a company that it owns.

use deskless_auth::policy::{AccessDenied, Grant};
use deskless_domain::companies::Company;
use deskless_domain::events::{EventKind, NewEvent};
use deskless_domain::identity::session::AuthChannel;
use deskless_domain::input::ValidationErrors;

use super::CompanyFields;
use super::lifecycle::stage_create;
use crate::context::rate_limits::RateLimitKind;
use crate::context::retry_on_conflict;
use crate::identity::passwords::HashOnce;
use crate::identity::people::NewUser;
use crate::identity::sessions::{SessionTokens, commit_with_new_session};
use crate::{RequestContext, Result};

/// The role that someone asks for when they sign up.
pub enum SignupRole {
    User,
    Owner(Box<CompanyFields>),
    /// A role that nobody can give themselves.
    NotAllowed,
}

/// Creates an account and signs it in. An owner's company is created in the same transaction.
pub async fn sign_up(
    context: &RequestContext,
    new_user: &NewUser,
    role: &SignupRole,
    channel: AuthChannel,
) -> Result<(SessionTokens, Option<Company>)> {
    context.settings().allow_sign_up()?;
    context.check_rate_limit(RateLimitKind::Registration(channel)).await?;
    let company_fields = match role {
        SignupRole::User => None,
        SignupRole::Owner(fields) => Some(fields),
        SignupRole::NotAllowed => return Err(AccessDenied::RoleNotSelectable.into()),
    };
    let hash = HashOnce::default();
    retry_on_conflict(|| async {
        let mut work = context.begin();
        let mut errors = ValidationErrors::default();
        if let Some(fields) = company_fields {
            fields.prefetch(&mut work.loader);
        }
        let mut person = new_user.draft(&mut work.loader, work.now, &mut errors).await?;
        let company = match company_fields {
            Some(fields) => fields.build_company(&mut work, &mut person, &mut errors).await?,
            None => None,
        };
        errors.finish()?;
        let person = new_user.with_password(person, &context.app.hasher, &hash).await?;

        let grant = match &company {
            Some(company) => Grant::to_create_company(&person, company)?,
            None => Grant::to_register(&person),
        };
        let mut transaction = work.transaction(grant);
        let mut events = vec![NewEvent::for_person(EventKind::PersonCreated, &person)];
        transaction.create(&person)?;
        if let Some((company, fields)) = company.as_ref().zip(company_fields) {
            events.push(stage_create(&mut transaction, company, fields)?);
        }
        Ok((commit_with_new_session(&work, transaction, events, person, channel).await?, company))
    })
    .await
}
