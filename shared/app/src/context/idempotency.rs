//! Idempotency keys: a repeated request gets the first request's response, and changes nothing.
//!
//! - The *key* is the value of the `Idempotency-Key` header. It is remembered for 24 hours.
//! - The *record* marks a key as used, and has a digest of the request's body.
//! - The *cached response* is the ticket or comment that the first request created.
//!
//! A use case calls [`UnitOfWork::cached_response`] before it creates anything, and returns what that finds.
//! Otherwise it calls [`UnitOfWork::cache_response`] before it commits. For example, a client whose new
//! ticket timed out can send the request again, and still has only one ticket.

use std::time::Duration;

use deskless_auth::keyring::fingerprint;
use deskless_auth::policy::AccessDenied;
use deskless_domain::SourceItem;
use deskless_domain::idempotency::{CachedResponse, CreatedResource, IdempotencyRecord};
use deskless_domain::input::{FieldError, ValidationErrors};
use deskless_store::{Transaction, keys};

use super::request::IdempotencyKey;
use super::unit_of_work::UnitOfWork;
use crate::{RequestContext, Result};

const HEADER: &str = "Idempotency-Key";
const MAX_KEY_BYTES: usize = 255;
const KEY_LIFETIME: Duration = Duration::from_hours(24);

impl RequestContext {
    /// A key is scoped to one caller and one route. Anonymous callers are distinguished by their IP address.
    pub fn with_idempotency_key(self, key: &[u8], route: &str, body: &str) -> Result<Self> {
        if key.is_empty() || key.len() > MAX_KEY_BYTES {
            let error = FieldError::other(format!("Use 1 to {MAX_KEY_BYTES} characters."));
            return Err(ValidationErrors::one(HEADER, error).into());
        }
        let caller = match (&self.api_key, &self.claims) {
            (Some(api_key), _) => api_key.id.to_string(),
            (None, Some(claims)) => claims.person.to_string(),
            (None, None) => self.address.to_string(),
        };
        let idempotency_key = IdempotencyKey {
            digest: fingerprint(&format!("{caller} {route} {key:?}")),
            body_digest: fingerprint(body),
        };
        Ok(Self { idempotency_key: Some(idempotency_key), ..self })
    }
}

impl UnitOfWork<'_> {
    /// The resource that an earlier request with the same key created, if there was one.
    pub(crate) async fn cached_response(&mut self) -> Result<Option<CreatedResource>> {
        let Some(idempotency_key) = &self.context.idempotency_key else { return Ok(None) };
        let record = self.loader.get(keys::idempotency_record(&idempotency_key.digest)).await?;
        let Some(record) = record.filter(|record| self.now < record.expires_at) else { return Ok(None) };
        if record.body_digest != idempotency_key.body_digest {
            let error = FieldError::other("This key was already used with another body.");
            return Err(ValidationErrors::one(HEADER, error).into());
        }
        let response = self.loader.get(keys::cached_response(record.ticket, &idempotency_key.digest)).await?;
        Ok(Some(response.ok_or(AccessDenied::NotFound)?.resource))
    }

    /// Adds the key and `resource` to `transaction`. So of two concurrent requests with one key, only one
    /// commits.
    pub(crate) async fn cache_response(
        &mut self,
        transaction: &mut Transaction,
        resource: CreatedResource,
    ) -> Result<()> {
        let Some(IdempotencyKey { digest, body_digest }) = self.context.idempotency_key.clone() else {
            return Ok(());
        };
        let ticket = resource.ticket();
        let expires_at = self.now + KEY_LIFETIME;
        let expired = self.loader.get(keys::idempotency_record(&digest)).await?;
        let version = expired.as_ref().map_or(0, |record| record.version);
        let mut record = IdempotencyRecord {
            digest: digest.clone(),
            version,
            source: SourceItem::default(),
            body_digest,
            ticket,
            expires_at,
        };
        match expired {
            Some(expired) => transaction.update(&expired, &mut record)?,
            None => transaction.create(&record)?,
        }
        Ok(transaction.overwrite(&CachedResponse { digest, resource, expires_at })?)
    }
}
