//! The mailroom as a request may use it: for one company, whose mail the caller may handle.

use bytes::Bytes;
use deskless_auth::Caller;
use deskless_auth::policy::{AccessDenied, Action, CompanyAccess};
use deskless_domain::company::Company;
use deskless_domain::conflict::Conflict;
use deskless_domain::id::MailId;
use deskless_store::ObjectKey;

use super::Mailroom;
use crate::inbound::{Envelope, Received};
use crate::{App, Result, Worker};

pub(in crate::inbound) struct CompanyMailroom {
    mailroom: Mailroom,
    company: Company,
}

impl CompanyMailroom {
    pub fn new(app: &App, access: &CompanyAccess) -> Result<Self> {
        access.allow(Action::HandleMail)?;
        Ok(Self { mailroom: mailroom(app), company: access.company()?.clone() })
    }

    /// That of whichever company has `address`, for a superuser.
    pub async fn by_address(app: &App, caller: &Caller, address: &str) -> Result<Option<Self>> {
        if !caller.may(Action::CrossCompanies) {
            return Err(AccessDenied::Forbidden.into());
        }
        let mailroom = mailroom(app);
        let company = mailroom.addressee(address).await?;
        Ok(company.map(|company| Self { mailroom, company }))
    }

    pub async fn receive(&self, raw: &Bytes, envelope: &Envelope) -> Result<Received> {
        self.mailroom.receive(&self.company, &deskless_mail::read(raw), raw, envelope, false).await
    }

    /// Takes a message that was set aside as a customer's after all.
    pub async fn release(&self, id: MailId) -> Result<Received> {
        let worker = &self.mailroom.worker;
        let raw =
            worker.bucket()?.get(worker.authority, &ObjectKey::quarantined_mail(self.company.id, id)).await?;
        let raw = raw.ok_or(Conflict::UploadMissing)?;
        let mail = deskless_mail::read(&raw);
        self.mailroom.receive(&self.company, &mail, &raw, &Envelope::default(), true).await
    }
}

#[expect(
    clippy::disallowed_methods,
    reason = "mail acts for its sender, and the worker never leaves this module"
)]
fn mailroom(app: &App) -> Mailroom {
    let worker = Worker::new(app.table.clone(), app.clock.clone()).with_bucket(app.bucket.clone());
    Mailroom::new(worker, app.settings.mail.clone())
}
