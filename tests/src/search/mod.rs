//! Exact and forgiving search, and their index.

mod exact;
mod forgiving;
mod merging;
mod paging;
mod plain_scan;
mod privacy;

use serde_json::Value;

use crate::harness::Client;

fn parameter(name: &str, value: &str) -> String {
    form_urlencoded::Serializer::new(String::new()).append_pair(name, value).finish()
}

/// The numbers of all tickets that exact search finds.
async fn exact(caller: &Client, words: &str) -> Value {
    caller.find_tickets(&format!("limit=100&{}", parameter("q", words))).await
}

/// The same for forgiving search.
async fn search(caller: &Client, words: &str) -> Value {
    caller.find_tickets(&format!("limit=100&{}", parameter("search", words))).await
}
