//! The plumbing that use cases share: the request context, the unit of work, idempotency keys, rate limits
//! and pagination.

pub(crate) mod authentication;
mod event;
pub(crate) mod idempotency;
mod pagination;
pub(crate) mod rate_limits;
mod read_cache;
mod request;
mod unit_of_work;

pub use pagination::{PageRequest, Paginated};
pub use request::RequestContext;
pub(crate) use unit_of_work::{UnitOfWork, retry_on_conflict};

pub(crate) use event::{
    BatchCache, CompanyEvents, EventContext, MAX_EFFECT_RETRIES, TICKETS_AT_ONCE, ticket_of,
};
