//! Idempotency keys: a request that is sent again gets its first answer and changes nothing.

use std::time::Duration;

use deskless_auth::keyring::fingerprint;
use deskless_auth::policy::AccessDenied;
use deskless_domain::input::{FieldError, ValidationErrors};
use deskless_domain::receipt::{CachedResponse, CreatedResource, IdempotencyRecord};
use deskless_store::{Transaction, keys};

use crate::call::Attempt;
use crate::{Call, Result};

const NAME: &str = "Idempotency-Key";
const MAX_KEY_BYTES: usize = 255;
const HONOURED_FOR: Duration = Duration::from_hours(24);

#[derive(Clone)]
pub(crate) struct Once {
    pub digest: String,
    body_digest: String,
}

impl Call {
    /// A key holds for one caller and route. Anonymous callers are told apart by address.
    pub fn once(self, key: &[u8], route: &str, body: &str) -> Result<Self> {
        if key.is_empty() || key.len() > MAX_KEY_BYTES {
            return Err(ValidationErrors::one(
                NAME,
                FieldError::other(format!("Use 1 to {MAX_KEY_BYTES} characters.")),
            )
            .into());
        }
        let caller =
            self.claims.as_ref().map_or_else(|| self.address.to_string(), |claims| claims.person.to_string());
        let caller = self.key.as_ref().map_or(caller, |(key, _)| key.id.to_string());
        let once = Once {
            digest: fingerprint(&format!("{caller} {route} {key:?}")),
            body_digest: fingerprint(body),
        };
        Ok(Self { once: Some(once), ..self })
    }
}

impl Attempt<'_> {
    /// What this request made before, if it is a repeat.
    pub(crate) async fn first_answer(&mut self) -> Result<Option<CreatedResource>> {
        let Some(once) = &self.call.once else { return Ok(None) };
        let receipt = self.reads.get(keys::idempotency_record(&once.digest)).await?;
        let Some(receipt) = receipt.filter(|receipt| self.now < receipt.expires_at) else { return Ok(None) };
        if receipt.body_digest != once.body_digest {
            return Err(ValidationErrors::one(
                NAME,
                FieldError::other("This key was already used with another body."),
            )
            .into());
        }
        let answer = self.reads.get(keys::cached_response(receipt.ticket, &once.digest)).await?;
        Ok(Some(answer.ok_or(AccessDenied::NotFound)?.resource))
    }

    /// Adds the key to `change`, so that of two requests sent together only one commits.
    pub(crate) async fn keep_answer(
        &mut self,
        transaction: &mut Transaction,
        made: CreatedResource,
    ) -> Result<()> {
        let Some(Once { digest, body_digest }) = self.call.once.clone() else { return Ok(()) };
        let (ticket, expires_at) = (made.ticket(), self.now + HONOURED_FOR);
        let expired = self.reads.get(keys::idempotency_record(&digest)).await?;
        let version = expired.as_ref().map_or(0, |receipt| receipt.version);
        let mut receipt =
            IdempotencyRecord { digest: digest.clone(), version, body_digest, ticket, expires_at };
        match expired {
            Some(expired) => transaction.update(&expired, &mut receipt)?,
            None => transaction.create(&receipt)?,
        }
        Ok(transaction.overwrite(&CachedResponse { digest, resource: made, expires_at })?)
    }
}
