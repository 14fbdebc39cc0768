//! Guests and contacts: a company's customers who have no account.

use deskless_auth::Unauthenticated;
use deskless_auth::policy::{Action, CompanyAccess};
use deskless_domain::event::{EventKind, NewEvent};
use deskless_domain::id::IdRef;
use deskless_domain::input::{Field, ValidationErrors};
use deskless_domain::person::{Person, PersonKind};
use deskless_domain::profile::{ClientValue, GuestInfo};
use deskless_domain::sign_in::AuthChannel;

use crate::call::{Attempt, retrying};
use crate::people::ProfileFields;
use crate::sign_in::Session;
use crate::throttle::Limit;
use crate::{Call, Result};

pub struct GuestFields {
    pub company: Field<IdRef>,
    pub ip_address: Field<ClientValue>,
    pub user_agent: Field<ClientValue>,
}

pub async fn admit_guest(call: &Call, fields: &GuestFields, channel: AuthChannel) -> Result<Session> {
    call.throttle(Limit::AnonymousWrite).await?;
    retrying(|| async {
        let (mut attempt, mut errors, mut visit) =
            (call.attempt(), ValidationErrors::default(), GuestInfo::default());
        let access = attempt.visit(&fields.company, &mut errors).await?;
        errors.apply(&fields.ip_address, &mut visit.ip_address);
        errors.apply(&fields.user_agent, &mut visit.user_agent);
        let access = errors.finish_with(access)?;

        let guest = Person::guest(access.company_id(), visit, attempt.now, call.app.settings.lifetimes.guest);
        let mut transaction = attempt.change(access.allow(Action::CreateTicket)?);
        transaction.create(&guest)?;
        attempt.commit_signing_in(transaction, [], guest, channel).await
    })
    .await
}

/// Makes a contact from a typed address. That proves nothing, so an address that the company
/// already knows is refused and never signed in.
pub async fn register_contact(
    call: &Call,
    company: &Field<IdRef>,
    profile: &ProfileFields,
    channel: AuthChannel,
) -> Result<Session> {
    call.throttle(Limit::AnonymousWrite).await?;
    retrying(|| async {
        let (mut attempt, mut errors) = (call.attempt(), ValidationErrors::default());
        let access = attempt.visit(company, &mut errors).await?;
        let mut contact = Person::new(PersonKind::Contact, attempt.now);
        (contact.company, contact.unverified) = (access.as_ref().map(CompanyAccess::company_id), true);
        profile.apply_new(&mut attempt.reads, &mut contact, &mut errors).await?;
        let access = errors.finish_with(access)?;

        let mut transaction = attempt.change(access.allow(Action::CreateTicket)?);
        transaction.create(&contact)?;
        attempt
            .commit_signing_in(
                transaction,
                [NewEvent::for_person(EventKind::PersonCreated, &contact)],
                contact,
                channel,
            )
            .await
    })
    .await
}

/// The calling guest becomes a contact with the same id, so their tickets stay theirs.
pub async fn convert_guest(call: &Call, profile: &ProfileFields, channel: AuthChannel) -> Result<Session> {
    if call.claims()?.kind != PersonKind::Guest {
        return Err(Unauthenticated::Invalid.into());
    }
    retrying(|| async {
        let (mut attempt, mut errors) = (call.attempt(), ValidationErrors::default());
        let caller = attempt.caller().await?;
        let mut contact = caller.person().clone();
        contact.convert_to_contact();
        profile.apply_new(&mut attempt.reads, &mut contact, &mut errors).await?;
        errors.finish()?;

        let mut transaction = attempt.change(caller.allow_own_records()?);
        let events = attempt.stage_person(&mut transaction, caller.person(), &mut contact)?;
        attempt.commit_signing_in(transaction, events, contact, channel).await
    })
    .await
}

impl Attempt<'_> {
    async fn visit(
        &mut self,
        company: &Field<IdRef>,
        errors: &mut ValidationErrors,
    ) -> Result<Option<CompanyAccess>> {
        match errors.required(company) {
            Some(company) => self.access(None, company).await.map(Some),
            None => Ok(None),
        }
    }
}
