//! Tickets and their assignment.

mod ticketing;

use deskless_http::Api;

pub fn api() -> Api {
    ticketing::api()
}
