//! Reports, the dashboard and the audit log.

mod reports;
mod v1;

pub fn api() -> deskless_http::Api {
    reports::api().merge(v1::api())
}
