//! Receiving a raw message through the API.

use bytes::Bytes;
use deskless_auth::policy::Action;
use deskless_domain::handle::Slug;
use deskless_domain::input::{Field, FieldError, ValidationErrors};

use super::handler::CompanyMailHandler;
use super::{Envelope, Received};
use crate::{RequestContext, Result};

/// The most that fits in Lambda's 6 MB request after the gateway has encoded it.
pub const MAX_POSTED_BYTES: usize = 4 * 1024 * 1024;

/// Receives a message for `company`, which defaults to the caller's own. If a superuser names no company, the
/// message is routed by its recipient.
pub async fn post(
    context: &RequestContext,
    company: &Field<Slug>,
    envelope: &Envelope,
    raw: Bytes,
) -> Result<Received> {
    let mut work = context.begin();
    let caller = work.caller().await?;
    let handler = match envelope.recipients.first() {
        Some(recipient) if company.is_absent() && caller.may(Action::CrossCompanies) => {
            let unknown =
                || ValidationErrors::one("recipient", FieldError::other("No company has this address."));
            CompanyMailHandler::by_address(&context.app, &caller, recipient, &raw)
                .await?
                .ok_or_else(unknown)?
        }
        _ => {
            let access = work.require_company_access(company, Action::HandleMail).await?;
            CompanyMailHandler::new(&context.app, &access)?
        }
    };
    if raw.trim_ascii().is_empty() {
        return Err(
            ValidationErrors::one("body", FieldError::other("Send the raw message as the body.")).into()
        );
    }
    handler.receive(&raw, envelope).await
}
