//! Adds an agent with a second factor to the demo. The other staff sign in with the password alone.

use std::path::Path;

use anyhow::{Context, Result};
use deskless_auth::totp::TotpSecret;
use deskless_domain::time::Clock;
use serde_json::json;

use crate::client::{Client, text};

const EMAIL: &str = "noor@larkspur.example";
/// The file in the data folder that says how to sign in as that agent.
pub const FILE: &str = "demo-two-factor.txt";

pub(super) async fn seed(owner: &Client, password: &str, clock: &Clock, data: &Path) -> Result<()> {
    let account = json!({"email": EMAIL, "name": "Noor Aziz", "role": "agent", "password": password});
    owner.post("/api/v1/users", account.clone()).await?;
    let agent = owner.with_token(text(&owner.post("/api/v1/auth/login", account).await?["access_token"]));
    let setup = agent.post("/api/v1/me/two-factor", json!({"password": password})).await?;
    let key = text(&setup["secret"]);
    let code = TotpSecret::from_base32(key).context("the secret is not Base32")?.code_at(clock.now());
    let confirmed = agent.post("/api/v1/me/two-factor/confirm", json!({"code": code})).await?;
    let codes: Vec<_> = confirmed["recovery_codes"].as_array().into_iter().flatten().map(text).collect();
    let instructions = format!(
        "{EMAIL} has the demo password, and a second factor.\n\n\
         Key for an authenticator app:\n{key}\n\nRecovery codes:\n{}\n",
        codes.join("\n")
    );
    Ok(std::fs::write(data.join(FILE), instructions)?)
}
