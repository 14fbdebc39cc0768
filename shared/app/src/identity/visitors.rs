//! Guests and contacts: a company's customers who have no account.

use deskless_auth::Unauthenticated;
use deskless_auth::policy::{Action, CompanyAccess};
use deskless_domain::events::{EventKind, NewEvent};
use deskless_domain::id::IdRef;
use deskless_domain::identity::person::{Person, PersonKind};
use deskless_domain::identity::profile::{ClientValue, GuestInfo};
use deskless_domain::identity::session::AuthChannel;
use deskless_domain::input::{Field, ValidationErrors};

use super::people::{ProfileFields, stage_person};
use super::sessions::{SessionTokens, commit_with_new_session};
use crate::context::rate_limits::RateLimitKind;
use crate::context::{UnitOfWork, retry_on_conflict};
use crate::{RequestContext, Result};

pub struct GuestFields {
    pub company: Field<IdRef>,
    pub ip_address: Field<ClientValue>,
    pub user_agent: Field<ClientValue>,
}

pub async fn create_guest(
    context: &RequestContext,
    fields: &GuestFields,
    channel: AuthChannel,
) -> Result<SessionTokens> {
    context.check_rate_limit(RateLimitKind::AnonymousWrite).await?;
    retry_on_conflict(|| async {
        let mut work = context.begin();
        let mut errors = ValidationErrors::default();
        let mut guest_info = GuestInfo::default();
        let access = anonymous_access(&mut work, &fields.company, &mut errors).await?;
        errors.apply(&fields.ip_address, &mut guest_info.ip_address);
        errors.apply(&fields.user_agent, &mut guest_info.user_agent);
        let access = errors.finish_with(access)?;

        let guest =
            Person::guest(access.company_id(), guest_info, work.now, context.app.settings.lifetimes.guest);
        let mut transaction = work.transaction(access.allow(Action::CreateTicket)?);
        transaction.create(&guest)?;
        commit_with_new_session(&work, transaction, [], guest, channel).await
    })
    .await
}

/// Creates a contact from a typed address, and signs it in. Typing an address does not prove ownership. So an
/// address that the company already knows is refused, and is never signed in.
pub async fn register_contact(
    context: &RequestContext,
    company: &Field<IdRef>,
    profile: &ProfileFields,
    channel: AuthChannel,
) -> Result<SessionTokens> {
    context.check_rate_limit(RateLimitKind::AnonymousWrite).await?;
    retry_on_conflict(|| async {
        let mut work = context.begin();
        let mut errors = ValidationErrors::default();
        let access = anonymous_access(&mut work, company, &mut errors).await?;
        let mut contact = Person::new(PersonKind::Contact, work.now);
        contact.company = access.as_ref().map(CompanyAccess::company_id);
        contact.unverified = true;
        profile.apply_new(&mut work.loader, &mut contact, &mut errors).await?;
        let access = errors.finish_with(access)?;

        let mut transaction = work.transaction(access.allow(Action::CreateTicket)?);
        transaction.create(&contact)?;
        let event = NewEvent::for_person(EventKind::PersonCreated, &contact);
        commit_with_new_session(&work, transaction, [event], contact, channel).await
    })
    .await
}

/// The calling guest becomes a contact with the same id, so their tickets stay theirs.
pub async fn convert_guest(
    context: &RequestContext,
    profile: &ProfileFields,
    channel: AuthChannel,
) -> Result<SessionTokens> {
    if context.claims()?.kind != PersonKind::Guest {
        return Err(Unauthenticated::Invalid.into());
    }
    // Anyone can become a guest, and the answer shows whether the company knows an address.
    context.check_rate_limit(RateLimitKind::AnonymousWrite).await?;
    retry_on_conflict(|| async {
        let mut work = context.begin();
        let mut errors = ValidationErrors::default();
        let caller = work.caller().await?;
        let mut contact = caller.person().clone();
        contact.convert_to_contact();
        profile.apply_new(&mut work.loader, &mut contact, &mut errors).await?;
        errors.finish()?;

        let mut transaction = work.transaction(caller.allow_own_records()?);
        let events = stage_person(&work, &mut transaction, caller.person(), &mut contact)?;
        commit_with_new_session(&work, transaction, events, contact, channel).await
    })
    .await
}

async fn anonymous_access(
    work: &mut UnitOfWork<'_>,
    company: &Field<IdRef>,
    errors: &mut ValidationErrors,
) -> Result<Option<CompanyAccess>> {
    match errors.required(company) {
        Some(company) => work.company_access_by_id(None, company).await.map(Some),
        None => Ok(None),
    }
}
