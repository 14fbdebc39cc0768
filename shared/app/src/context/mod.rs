//! What every use case needs, whatever its feature.

pub(crate) mod idempotency;
pub(crate) mod pagination;
pub(crate) mod rate_limits;
pub(crate) mod request;
