mod invitations;
mod me;
mod users;

use deskless_http::Api;

pub fn api() -> Api {
    me::api().merge(users::api()).merge(invitations::api())
}
