//! Handing in a message through the API.

use bytes::Bytes;
use deskless_auth::policy::Action;
use deskless_domain::handle::Slug;
use deskless_domain::input::{Field, FieldError, ValidationErrors};

use super::mailroom::CompanyMailroom;
use super::{Envelope, Received};
use crate::{Call, Result};

/// With the gateway's encoding, this is what fits in Lambda's 6 MB.
pub const MAX_POSTED_BYTES: usize = 4 * 1024 * 1024;

/// Takes a message for the caller's company, or the one named. A superuser who names none has it go by its recipient.
pub async fn post(call: &Call, company: &Field<Slug>, envelope: &Envelope, raw: Bytes) -> Result<Received> {
    let mut attempt = call.attempt();
    let caller = attempt.caller().await?;
    let mailroom = match envelope.recipients.first() {
        Some(recipient) if company.is_absent() && caller.may(Action::CrossCompanies) => {
            let unknown =
                || ValidationErrors::one("recipient", FieldError::other("No company has this address."));
            CompanyMailroom::by_address(&call.app, &caller, recipient).await?.ok_or_else(unknown)?
        }
        _ => CompanyMailroom::new(&call.app, &attempt.office(company, Action::HandleMail).await?)?,
    };
    if raw.trim_ascii().is_empty() {
        return Err(
            ValidationErrors::one("body", FieldError::other("Send the raw message as the body.")).into()
        );
    }
    mailroom.receive(&raw, envelope).await
}
