//! Registration, sign-in and tokens.

mod ticketing;

use deskless_http::Api;

pub fn api() -> Api {
    ticketing::api()
}
