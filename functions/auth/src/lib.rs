//! Registration, sign-in, single sign-on and tokens.

mod account;
mod bodies;
mod sso;
mod ticketing;
mod v1;
mod widget;

use deskless_http::Api;

pub fn api() -> Api {
    ticketing::api().merge(account::api()).merge(v1::api()).merge(sso::api()).merge(widget::api())
}
