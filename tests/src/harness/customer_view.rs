//! A snapshot of what a customer can read, for the tests of what must not leak.

use regex::Regex;

use super::{Client, TestApp};

impl TestApp {
    /// Everything that the API and the portal show to a customer of Acme's ticket with this `id` and `public_id`.
    pub async fn everything_shown_to(&self, customer: &Client, id: &str, public_id: &str) -> String {
        let path = format!("/api/v1/tickets/{id}");
        // A download URL is signed anew each time.
        let signature = Regex::new("X-Amz-[^\"]*").unwrap();
        let mut shown = customer.get(&path).await.header("etag").to_owned();
        for list in ["", "/comments", "/attachments", "/events"] {
            let body = customer.get(&format!("{path}{list}")).await.is(200).to_string();
            shown += &signature.replace_all(&body, "");
        }
        shown += &customer.get("/api/v1/notifications").await.text();
        shown + &self.browser().get(&format!("/help/acme/tickets/{public_id}")).await.text("body")
    }
}
