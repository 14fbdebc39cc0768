//! The resolutions of closed tickets.

mod ticketing;

use deskless_http::Api;

pub fn api() -> Api {
    ticketing::api()
}
