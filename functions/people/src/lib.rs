//! People, their roles and invitations.

mod admin;
mod ticketing;
mod v1;
mod widget;

use deskless_http::Api;

pub fn api() -> Api {
    ticketing::api().merge(admin::api()).merge(v1::api()).merge(widget::api())
}
