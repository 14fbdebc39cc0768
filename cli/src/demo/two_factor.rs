//! Gives one of the demo's agents a second factor.

use std::path::Path;

use anyhow::{Context, Result};
use deskless_auth::totp::TotpSecret;
use deskless_domain::time::Clock;
use serde_json::json;

use crate::client::{Client, text};

pub(super) const USERNAME: &str = "wen";
/// The file in the data folder that says how to sign in as that agent.
pub const FILE: &str = "demo-two-factor.txt";

pub(super) async fn seed(agent: &Client, password: &str, clock: &Clock, data: &Path) -> Result<()> {
    let email = agent.get("/api/v1/me").await?["email"].clone();
    let setup = agent.post("/api/v1/me/two-factor", json!({"password": password})).await?;
    let key = text(&setup["secret"]);
    let code = TotpSecret::from_base32(key).context("the secret is not Base32")?.code_at(clock.now());
    let confirmed = agent.post("/api/v1/me/two-factor/confirm", json!({"code": code})).await?;
    let codes: Vec<_> = confirmed["recovery_codes"].as_array().into_iter().flatten().map(text).collect();
    let instructions = format!(
        "{} has the demo password, and a second factor.\n\n\
         Key for an authenticator app:\n{key}\n\nRecovery codes:\n{}\n",
        text(&email),
        codes.join("\n")
    );
    Ok(std::fs::write(data.join(FILE), instructions)?)
}
