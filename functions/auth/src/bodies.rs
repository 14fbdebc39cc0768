//! Request bodies that several APIs share.

use deskless_app::identity::sessions::Credentials;
use deskless_domain::handle::Email;
use deskless_domain::identity::two_factor::OneTimeCode;
use deskless_http::fields;

fields! {
    pub struct Login {
        email: Email [required],
        password: String [required],
        /// For an account with two-factor sign-in: a code from its app, or a recovery code.
        otp: OneTimeCode,
    }
}

impl From<Login> for Credentials {
    fn from(Login { email, password, otp }: Login) -> Self {
        Self { email, password, otp }
    }
}

fields! {
    pub struct Refresh {
        refresh_token: String [required],
    }
}
