//! The inbound mail handler for use in a request. It is limited to one company whose mail the caller may
//! handle.

use bytes::Bytes;
use deskless_auth::Caller;
use deskless_auth::policy::{AccessDenied, Action, CompanyAccess};
use deskless_domain::companies::Company;
use deskless_domain::conflict::Conflict;
use deskless_domain::id::MailId;
use deskless_store::ObjectKey;

use super::InboundMailHandler;
use crate::mail::inbound::{Envelope, Received};
use crate::{App, Result, Worker};

pub(in crate::mail) struct CompanyMailHandler {
    handler: InboundMailHandler,
    company: Company,
}

impl CompanyMailHandler {
    pub fn new(app: &App, access: &CompanyAccess) -> Result<Self> {
        access.allow(Action::HandleMail)?;
        Ok(Self { handler: build_handler(app), company: access.company()?.clone() })
    }

    /// The handler for the company that has `address`. Only a superuser may ask for it. If there is none, the
    /// message `raw` is listed as unrouted.
    pub async fn by_address(app: &App, caller: &Caller, address: &str, raw: &[u8]) -> Result<Option<Self>> {
        if !caller.may(Action::CrossCompanies) {
            return Err(AccessDenied::Forbidden.into());
        }
        let handler = build_handler(app);
        let company = handler.company_for_address(address).await?;
        if company.is_none() {
            handler.receive_unrouted(&deskless_mail::parse(raw), address, None).await?;
        }
        Ok(company.map(|company| Self { handler, company }))
    }

    pub async fn receive(&self, raw: &Bytes, envelope: &Envelope) -> Result<Received> {
        self.handler.receive(&self.company, &deskless_mail::parse(raw), raw, envelope, false).await
    }

    /// Processes a quarantined message as a customer's email.
    pub async fn release(&self, id: MailId) -> Result<Received> {
        let worker = &self.handler.worker;
        let raw =
            worker.bucket()?.get(worker.system, &ObjectKey::quarantined_mail(self.company.id, id)).await?;
        let raw = raw.ok_or(Conflict::UploadMissing)?;
        let mail = deskless_mail::parse(&raw);
        self.handler.receive(&self.company, &mail, &raw, &Envelope::default(), true).await
    }
}

#[expect(
    clippy::disallowed_methods,
    reason = "mail acts for its sender, and the worker never leaves this module"
)]
fn build_handler(app: &App) -> InboundMailHandler {
    let worker = Worker::new(app.table.clone(), app.clock.clone()).with_bucket(app.bucket.clone());
    InboundMailHandler::new(worker, app.settings.mail.clone())
}
