//! Guests and contacts: a company's customers who have no account.

use deskless_auth::Unauthenticated;
use deskless_auth::policy::{Access, Action};
use deskless_domain::event::{EventKind, Happening};
use deskless_domain::id::Ref;
use deskless_domain::input::{Field, Problems};
use deskless_domain::person::{Person, PersonKind};
use deskless_domain::profile::{Reported, Visit};
use deskless_domain::sign_in::Via;

use crate::call::{Attempt, retrying};
use crate::people::ProfileFields;
use crate::sign_in::Session;
use crate::throttle::Limit;
use crate::{Call, Result};

pub struct GuestFields {
    pub company: Field<Ref>,
    pub ip_address: Field<Reported>,
    pub user_agent: Field<Reported>,
}

pub async fn admit_guest(call: &Call, fields: &GuestFields, via: Via) -> Result<Session> {
    call.throttle(Limit::AnonymousWrite).await?;
    retrying(|| async {
        let (mut attempt, mut problems, mut visit) = (call.attempt(), Problems::default(), Visit::default());
        let access = attempt.visit(&fields.company, &mut problems).await?;
        problems.apply(&fields.ip_address, &mut visit.ip_address);
        problems.apply(&fields.user_agent, &mut visit.user_agent);
        let access = problems.finish_with(access)?;

        let guest = Person::guest(access.company_id(), visit, attempt.now, call.app.settings.lifetimes.guest);
        let mut change = attempt.change(access.allow(Action::FileTicket)?);
        change.create(&guest)?;
        attempt.commit_signing_in(change, [], guest, via).await
    })
    .await
}

/// Makes a contact from a typed address. That proves nothing, so an address that the company
/// already knows is refused and never signed in.
pub async fn register_contact(
    call: &Call,
    company: &Field<Ref>,
    profile: &ProfileFields,
    via: Via,
) -> Result<Session> {
    call.throttle(Limit::AnonymousWrite).await?;
    retrying(|| async {
        let (mut attempt, mut problems) = (call.attempt(), Problems::default());
        let access = attempt.visit(company, &mut problems).await?;
        let mut contact = Person::new(PersonKind::Contact, attempt.now);
        (contact.company, contact.unproven) = (access.as_ref().map(Access::company_id), true);
        profile.apply_new(&mut attempt.reads, &mut contact, &mut problems).await?;
        let access = problems.finish_with(access)?;

        let mut change = attempt.change(access.allow(Action::FileTicket)?);
        change.create(&contact)?;
        attempt
            .commit_signing_in(
                change,
                [Happening::to_person(EventKind::PersonCreated, &contact)],
                contact,
                via,
            )
            .await
    })
    .await
}

/// The calling guest becomes a contact with the same id, so their tickets stay theirs.
pub async fn convert_guest(call: &Call, profile: &ProfileFields, via: Via) -> Result<Session> {
    if call.claims()?.kind != PersonKind::Guest {
        return Err(Unauthenticated::Invalid.into());
    }
    retrying(|| async {
        let (mut attempt, mut problems) = (call.attempt(), Problems::default());
        let caller = attempt.caller().await?;
        let mut contact = caller.person().clone();
        contact.settle_as_contact();
        profile.apply_new(&mut attempt.reads, &mut contact, &mut problems).await?;
        problems.finish()?;

        let mut change = attempt.change(caller.allow_own_records()?);
        let told = attempt.stage_person(&mut change, caller.person(), &mut contact)?;
        attempt.commit_signing_in(change, told, contact, via).await
    })
    .await
}

impl Attempt<'_> {
    async fn visit(&mut self, company: &Field<Ref>, problems: &mut Problems) -> Result<Option<Access>> {
        match problems.required(company) {
            Some(company) => self.access(None, company).await.map(Some),
            None => Ok(None),
        }
    }
}
