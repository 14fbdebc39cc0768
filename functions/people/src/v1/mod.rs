mod email_verification;
mod invitations;
mod me;
mod two_factor;
mod users;

use deskless_http::Api;

pub fn api() -> Api {
    me::api()
        .merge(email_verification::api())
        .merge(two_factor::api())
        .merge(users::api())
        .merge(invitations::api())
}
