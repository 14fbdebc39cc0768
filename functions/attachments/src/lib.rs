//! Files on tickets.

mod admin;
mod v1;

use deskless_http::Api;

pub fn api() -> Api {
    admin::api().merge(v1::api())
}
