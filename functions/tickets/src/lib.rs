//! Tickets and their assignment.

mod ticketing;
mod v1;

use deskless_http::Api;

pub fn api() -> Api {
    ticketing::api().merge(v1::api())
}
