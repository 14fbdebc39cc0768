//! An authenticator app, and setting up two-factor sign-in with it.

use std::time::Duration;

use deskless_auth::totp::TotpSecret;
use serde_json::json;

use super::{Client, PASSWORD, Response, TestApp, text};

/// It has the form of a recovery code, so it is never right by chance.
pub const WRONG_CODE: &str = "aaaa-aaaa-aaaa-aaaa";

pub struct Authenticator {
    pub secret: String,
    pub recovery_codes: Vec<String>,
}

impl Authenticator {
    pub fn new(secret: &str) -> Self {
        Self { secret: secret.replace(' ', ""), recovery_codes: Vec::new() }
    }

    /// Moves the clock to the start of the next step, and returns that step's code.
    pub fn next_code(&self, app: &TestApp) -> String {
        app.advance_clock(Duration::from_secs(30 - app.now().seconds().unsigned_abs() % 30));
        self.code_in(app, 0)
    }

    /// The code of the step that is so many `steps` from now.
    pub fn code_in(&self, app: &TestApp, steps: i64) -> String {
        let time = deskless_domain::time::Time::from_seconds(app.now().seconds() + 30 * steps);
        TotpSecret::from_base32(&self.secret).unwrap().code_at(time)
    }
}

impl TestApp {
    pub async fn set_up_two_factor(&self, person: &Client) -> Authenticator {
        let setup = person.post("/api/v1/me/two-factor", json!({"password": PASSWORD})).await.is(200);
        let mut authenticator = Authenticator::new(&text(&setup["secret"]));
        let code = json!({"code": authenticator.next_code(self)});
        let confirmed = person.post("/api/v1/me/two-factor/confirm", code).await.is(200);
        authenticator.recovery_codes =
            confirmed["recovery_codes"].as_array().unwrap().iter().map(text).collect();
        authenticator
    }

    pub async fn try_sign_in(&self, person: &Client, otp: &str) -> Response {
        self.anon
            .post("/api/v1/auth/login", json!({"email": person.email, "password": PASSWORD, "otp": otp}))
            .await
    }
}
