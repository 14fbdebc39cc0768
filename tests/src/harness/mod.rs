//! The test harness. A typical test looks like this:
//!
//! ```text
//! let app = TestApp::start().await;
//! let acme = app.create_company("acme").await;
//! let ticket = app.anon.create_ticket(&acme, "Help").await;
//! app.settle().await;
//! acme.owner.get(&ticket.v1_path).await.is(200);
//! ```
//!
//! # Terms
//!
//! - A [`TestApp`] is a local stack in a temporary folder, with a clock that the test moves.
//! - A [`Client`] calls the API as one person. `app.anon` is the anonymous client. [`Response::is`] asserts
//!   the status and returns the JSON body.
//! - A [`Browser`] uses the console and the portal without JavaScript.
//! - To *settle* is to run all background work that is due: the stream, the schedule, mail and webhooks. None
//!   of it runs until the test calls [`TestApp::settle`].
//! - The *fault proxy*, `app.proxy`, sees every call to DynamoDB and S3. It injects a [`Fault`], counts round
//!   trips, and checks each call against the IAM policies in the template.
//! - A *fixture* is a shortcut that creates a person, company or ticket through the API (`fixtures.rs`).
//!
//! A feature's folder adds the fixtures for that feature, as methods of [`Client`] and [`TestApp`]. For example,
//! `post_inbound_mail` is in `mail/mod.rs`, and `create_rule` is in `automation/mod.rs`.

mod authenticator;
mod browser;
mod client;
mod customer_view;
mod dns;
mod fault;
mod fault_proxy;
mod fixtures;
mod iam;
mod identity_provider;
pub mod lambda_runtime;
mod logged_errors;
mod mail;
pub mod process;
mod search_index;
mod ses;
mod socket;
mod test_app;
mod uploads;

use std::path::{Path, PathBuf};

pub use authenticator::{Authenticator, WRONG_CODE};
pub use browser::{Browser, Page};
pub use client::{Client, Response};
pub use dns::DnsServer;
pub use fault::Fault;
pub use fixtures::{PASSWORD, SAM, TestCompany, TestTicket};
pub use identity_provider::{CLIENT_SECRET, IdentityProvider};
pub use mail::{Mail, SmtpServer};
use serde_json::Value;
pub use ses::SesServer;
pub use socket::Socket;
pub use test_app::{Items, TestApp, set_long_lived_tokens};

pub fn project_file(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(path)
}

/// Asserts that a generated file is up to date. With `UPDATE_GENERATED=1` it rewrites the file first.
pub fn assert_generated(path: &str, expected: &str) {
    if std::env::var_os("UPDATE_GENERATED").is_some() {
        std::fs::write(project_file(path), expected).unwrap();
    }
    let committed = std::fs::read_to_string(project_file(path)).unwrap();
    assert!(committed == expected, "{path} is out of date: run `UPDATE_GENERATED=1 cargo test generated`");
}

/// An object's field names, sorted.
pub fn keys(object: &Value) -> Vec<&str> {
    let mut keys: Vec<_> = object
        .as_object()
        .unwrap_or_else(|| panic!("not an object: {object}"))
        .keys()
        .map(String::as_str)
        .collect();
    keys.sort_unstable();
    keys
}

/// One field of every item of an array.
pub fn column(items: &Value, field: &str) -> Value {
    items
        .as_array()
        .unwrap_or_else(|| panic!("not an array: {items}"))
        .iter()
        .map(|item| item[field].clone())
        .collect()
}

/// Returns `object` with `fields` added to it. They replace its own fields of the same name.
pub fn with_fields(mut object: Value, fields: Value) -> Value {
    object.as_object_mut().unwrap().extend(fields.as_object().unwrap().clone());
    object
}

/// Returns a string without its quotes, or any other value as JSON. This is how a value appears in a URL.
pub fn text(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), str::to_owned)
}

/// Asserts that `actual` has every field of `expected`, at any depth.
#[track_caller]
pub fn assert_has(actual: &Value, expected: Value) {
    fn has(actual: &Value, expected: &Value) -> bool {
        match expected {
            Value::Object(fields) => {
                fields.iter().all(|(name, value)| actual.get(name).is_some_and(|a| has(a, value)))
            }
            _ => actual == expected,
        }
    }
    assert!(has(actual, &expected), "expected {expected}\n      in {actual}");
}

/// The status codes of `responses`, sorted.
pub fn statuses(responses: &[Response]) -> Vec<u16> {
    let mut statuses: Vec<_> = responses.iter().map(|response| response.status).collect();
    statuses.sort_unstable();
    statuses
}

/// Every file under `path`, at any depth, or `path` itself if it is a file.
pub fn files_in(path: &Path) -> Vec<PathBuf> {
    if !path.is_dir() {
        return vec![path.to_owned()];
    }
    std::fs::read_dir(path).unwrap().flat_map(|entry| files_in(&entry.unwrap().path())).collect()
}
