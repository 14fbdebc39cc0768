//! People and their roles.

mod ticketing;

use deskless_http::Api;

pub fn api() -> Api {
    ticketing::api()
}
