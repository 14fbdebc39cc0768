//! Starts a local stack for one test, runs its background work, and inspects its table.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use deskless_app::runtime::environment::Environment;
use deskless_domain::time::{Clock, Time};
use deskless_local::{Options, RESOURCE_NAME, Stack, TableCall};
use serde_json::{Value, json};
use tempfile::TempDir;

use super::fault_proxy::FaultProxy;
use super::{Client, Fault, SmtpServer, logged_errors, search_index, text};

/// Every item of the table by its key, in DynamoDB's JSON.
pub type Items = BTreeMap<(String, String), Value>;

/// A local stack in a temporary folder. Background work runs only in [`TestApp::settle`]. When it is dropped,
/// the test fails if any function made a call that its IAM policy in the template does not allow.
pub struct TestApp {
    pub stack: Stack,
    pub anon: Client,
    pub proxy: Arc<FaultProxy>,
    pub data: TempDir,
    clock: Clock,
}

impl TestApp {
    pub async fn start() -> Self {
        Self::start_with(|_| {}).await
    }

    /// Starts with access tokens that stay valid when a test moves the clock by weeks.
    pub async fn start_with_long_lived_tokens() -> Self {
        Self::start_with(set_long_lived_tokens).await
    }

    /// Starts with long-lived tokens, and with a search index that is merged after about four short messages.
    pub async fn start_merging_often() -> Self {
        Self::start_with(set_merging_often).await
    }

    /// Like [`TestApp::start_merging_often`], but with no hourly limit on automatic mail.
    pub async fn start_without_mail_limit() -> Self {
        Self::start_with(|options| {
            set_merging_often(options);
            options.environment.set("DESKLESS_AUTOMATIC_MAILS_PER_HOUR", "0");
        })
        .await
    }

    /// Starts with long-lived tokens, and lets the app call a webhook or an identity provider on loopback.
    pub async fn start_allowing_loopback() -> Self {
        Self::start_with(|options| {
            set_long_lived_tokens(options);
            options.environment.set("DESKLESS_WEBHOOKS_ALLOW_LOOPBACK", "true");
        })
        .await
    }

    /// Starts with a table and a bucket that another process can reach, such as a function's real binary.
    pub async fn start_with_exposed_engines() -> Self {
        Self::start_with(|options| options.expose_engines = true).await
    }

    /// Starts an app that sends its mail to `server` in place of the outbox.
    pub async fn start_with_smtp(server: &SmtpServer) -> Self {
        Self::start_with(|options| options.environment.set("DESKLESS_SMTP_URL", &server.url)).await
    }

    /// Starts with the default rate limits. Other tests run with them off.
    pub async fn start_with_rate_limits() -> Self {
        Self::start_with(|options| options.environment = Environment::default()).await
    }

    pub async fn start_with(adjust: impl FnOnce(&mut Options)) -> Self {
        Self::start_in(TempDir::new().unwrap(), adjust).await
    }

    pub async fn start_in(data: TempDir, adjust: impl FnOnce(&mut Options)) -> Self {
        logged_errors::enable_logging();
        let proxy = Arc::new(FaultProxy::default());
        let mut options = Options {
            background: false,
            interceptor: Some(proxy.clone()),
            ..Options::new(data.path().to_owned())
        };
        for limit in [
            "ACCOUNT_REGISTRATIONS",
            "ACCOUNT_LOGINS",
            "ACCOUNT_REFRESHES",
            "PASSWORD_FAILURES",
            "ANONYMOUS_WRITES",
        ] {
            options.environment.set(&format!("DESKLESS_{limit}_PER_MINUTE"), "0");
        }
        adjust(&mut options);
        let clock = options.clock.clone();
        let stack = Stack::start(options).await.unwrap();
        Self { anon: Client::new(&stack.url), stack, proxy, data, clock }
    }

    /// Stops the stack, and starts another on its data.
    pub async fn restart_with(mut self, adjust: impl FnOnce(&mut Options)) -> Self {
        let data = std::mem::replace(&mut self.data, TempDir::new().unwrap());
        drop(self);
        Self::start_in(data, adjust).await
    }

    /// Runs all background work that is due. The test fails if that work logs an error.
    pub async fn settle(&self) {
        let failures = logged_errors::logged_by(self.stack.settle()).await;
        assert!(failures.is_empty(), "background work failed: {failures:#?}");
    }

    /// Settles, and asserts that some work fails and that every error contains `expected`.
    pub async fn settle_failing(&self, expected: &str) {
        let failures = logged_errors::logged_by(self.stack.settle()).await;
        let is_expected = !failures.is_empty() && failures.iter().all(|failure| failure.contains(expected));
        assert!(is_expected, "expected {expected:?}, and got {failures:#?}");
    }

    /// Passes `records` to the `stream` function again. The test fails if any of them fails.
    pub async fn replay(&self, records: Vec<Value>) {
        let failures = logged_errors::logged_by(self.stack.deliver_stream_records(records)).await;
        assert!(failures.is_empty(), "a replayed record failed: {failures:#?}");
    }

    pub fn now(&self) -> Time {
        self.clock.now()
    }

    pub fn advance_clock(&self, by: Duration) {
        self.clock.advance(by);
    }

    pub fn rewind_clock(&self, by: Duration) {
        self.clock.set_back(by);
    }

    /// Settles, moves the clock until the jobs' second clean-up passes are due, and settles again. It goes on
    /// until the search index needs no more maintenance.
    pub async fn settle_fully(&self) {
        self.settle().await;
        self.advance_clock(Duration::from_mins(6));
        self.settle().await;
        let is_maintenance = |job: &Value| {
            job.get("due_at").is_some()
                && job["task"]["M"]["sweep"]["M"].get("maintain_search_index").is_some()
        };
        for _ in 0..10 {
            if !self.items_of_type("job").await.iter().any(is_maintenance) {
                return;
            }
            self.advance_clock(Duration::from_mins(3));
            self.settle().await;
        }
        panic!("the maintenance of the search index does not end");
    }

    pub async fn items(&self) -> Items {
        let (mut items, mut request) = (Items::new(), json!({}));
        loop {
            let page = self.call_table("Scan", request).await;
            let key = |item: &Value| (text(&item["pk"]["S"]), text(&item["sk"]["S"]));
            items.extend(page["Items"].as_array().unwrap().iter().map(|item| (key(item), item.clone())));
            let Some(last) = page.get("LastEvaluatedKey") else { return items };
            request = json!({"ExclusiveStartKey": last});
        }
    }

    pub async fn items_of_type(&self, tag: &str) -> Vec<Value> {
        self.items().await.into_values().filter(|item| item["type"]["S"] == tag).collect()
    }

    /// Searches the table and the bucket for `text`, ignoring case. Returns the type and key of each item
    /// that contains it, and the path of each object.
    pub async fn find_stored_text(&self, text: &str) -> Vec<String> {
        let items = self.items().await.into_iter().map(|((pk, sk), item)| {
            let content = format!("{item} {:?}", search_index::page_entries(&item));
            (format!("{} {pk} {sk}", super::text(&item["type"]["S"])), content)
        });
        let objects = self.object_paths().into_iter().map(|path| {
            let content = std::fs::read(&path).unwrap();
            (format!("object {}", path.display()), String::from_utf8_lossy(&content).into_owned())
        });
        let holding =
            items.chain(objects).filter(|(_, content)| content.to_lowercase().contains(&text.to_lowercase()));
        holding.map(|(place, _)| place).collect()
    }

    /// Restores the table to a snapshot from [`TestApp::items`].
    pub async fn restore(&self, earlier: &Items) {
        self.restore_from(&self.items().await, earlier).await;
    }

    pub async fn restore_from(&self, now: &Items, earlier: &Items) {
        for (pk, sk) in now.keys().filter(|key| !earlier.contains_key(key)) {
            self.delete_item(&json!({"pk": {"S": pk}, "sk": {"S": sk}})).await;
        }
        for (_, item) in earlier.iter().filter(|(key, item)| now.get(key) != Some(item)) {
            self.put_item(item).await;
        }
    }

    pub async fn delete_item(&self, item: &Value) {
        self.call_table("DeleteItem", json!({"Key": {"pk": item["pk"], "sk": item["sk"]}})).await;
    }

    pub async fn put_item(&self, item: &Value) {
        self.call_table("PutItem", json!({"Item": item})).await;
    }

    pub async fn put_items(&self, items: impl IntoIterator<Item = Value>) {
        let requests: Vec<_> = items.into_iter().map(|item| json!({"PutRequest": {"Item": item}})).collect();
        for batch in requests.chunks(25) {
            self.call_table("BatchWriteItem", json!({"RequestItems": {RESOURCE_NAME: batch}})).await;
        }
    }

    /// Every event so far, as the stream would deliver it.
    pub async fn stream_records(&self) -> Vec<Value> {
        let record = |(n, item): (usize, Value)| {
            json!({
                "eventID": n.to_string(), "eventName": "INSERT", "awsRegion": "us-east-1",
                "dynamodb": {"NewImage": item, "SequenceNumber": n.to_string(), "SizeBytes": 1},
            })
        };
        self.items_of_type("event").await.into_iter().enumerate().map(record).collect()
    }

    async fn call_table(&self, operation: &str, mut request: Value) -> Value {
        request["TableName"] = RESOURCE_NAME.into();
        let call =
            TableCall { function: "test", operation: operation.to_owned(), body: request.to_string().into() };
        let response = self.stack.engine.clone().handle(call).await;
        assert_eq!(response.status, 200, "{}", response.body);
        serde_json::from_str(&response.body).unwrap()
    }
}

/// Makes access tokens stay valid when a test moves the clock by weeks.
pub fn set_long_lived_tokens(options: &mut Options) {
    options.environment.set("DESKLESS_TICKETING_ACCESS_SECONDS", "10000000");
}

fn set_merging_often(options: &mut Options) {
    set_long_lived_tokens(options);
    options.configure_worker = |worker| worker.with_max_pending_search_bytes(1000);
}

impl Drop for TestApp {
    fn drop(&mut self) {
        let missing = self.proxy.missing_permissions();
        assert!(missing.is_empty() || std::thread::panicking(), "the template does not grant {missing:?}");
    }
}

#[tokio::test]
#[should_panic(expected = "a stream record failed")]
async fn settling_fails_the_test_when_a_stream_record_fails() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    app.anon.create_ticket(&acme, "Help").await;
    app.proxy.inject("PutItem", Fault::ServerError, 4);
    app.settle().await;
}

#[tokio::test]
#[should_panic(expected = "a job failed")]
async fn settling_fails_the_test_when_a_job_fails() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let ticket = app.anon.create_ticket(&acme, "Help").await;
    app.attach(&acme.owner, &ticket, "file", None).await;
    acme.owner.delete(&ticket.v1_path).await.is(204);
    app.proxy.break_bucket();
    app.settle().await;
}
