//! Request bodies that several APIs share.

use deskless_app::identity::sessions::Credentials;
use deskless_domain::handle::Email;
use deskless_http::fields;

fields! {
    pub struct Login {
        email: Email [required],
        password: String [required],
    }
}

impl From<Login> for Credentials {
    fn from(Login { email, password }: Login) -> Self {
        Self { email, password }
    }
}

fields! {
    pub struct Refresh {
        refresh_token: String [required],
    }
}
