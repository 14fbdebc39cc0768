//! Companies. As the gateway's default route, this function also answers the health check and every
//! unknown path.

mod health;
mod ticketing;
mod v1;

use deskless_http::Api;

pub fn api() -> Api {
    ticketing::api().merge(v1::api()).merge(health::api())
}
