//! What an agent waits for in the console. `latency.js` drives Chromium, so this needs `npm ci`.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use anyhow::{Result, ensure};
use deskless_local::{BucketCall, Engine, Interceptor, Options, Stack, TableCall, TableResponse};
use futures::future::BoxFuture;
use serde_json::json;
use tokio::process::Command;

use crate::api::{Api, PASSWORD, email_of};
use crate::questions::Questions;

const TICKETS: usize = 500;
const COMMENTS: usize = 4;
const DELAY: Duration = Duration::from_millis(10);

/// Delays each call to the table, once it is turned on.
#[derive(Default)]
struct SlowTable(AtomicBool);

impl Interceptor for SlowTable {
    fn intercept_table_call(&self, call: TableCall, engine: Engine) -> BoxFuture<'static, TableResponse> {
        let is_on = self.0.load(Ordering::Relaxed);
        Box::pin(async move {
            if is_on {
                tokio::time::sleep(DELAY).await;
            }
            engine.handle(call).await
        })
    }

    fn should_fail_bucket_call(&self, _: BucketCall) -> bool {
        false
    }
}

pub async fn run(questions: &Questions) -> Result<()> {
    let data = tempfile::tempdir()?;
    let slow_table = Arc::new(SlowTable::default());
    let options = Options { interceptor: Some(slow_table.clone()), ..Options::new(data.path().to_owned()) };
    let stack = Stack::start(options).await?;
    let owner = Api::register_company(&stack.url, "bench").await?;
    owner.add_agent("agent").await?;
    import_conversations(&owner, questions).await?;
    stack.settle().await?;

    slow_table.0.store(true, Ordering::Relaxed);
    let mut script = Command::new("node");
    script.arg(concat!(env!("CARGO_MANIFEST_DIR"), "/latency.js"));
    script.args([&stack.url, &email_of("bench"), PASSWORD, &questions.message(0)]);
    ensure!(script.status().await?.success(), "latency.js failed");
    Ok(())
}

async fn import_conversations(owner: &Api, questions: &Questions) -> Result<()> {
    let ticket = |n: usize| {
        let customer = format!("customer{}@example.com", n % 101);
        let comment = |index: usize| {
            let author = if index.is_multiple_of(2) { email_of("agent") } else { customer.clone() };
            json!({"body": questions.message(TICKETS + COMMENTS * n + index), "author_email": author})
        };
        let mut ticket = questions.ticket(n);
        ticket["external_id"] = n.to_string().into();
        ticket["comments"] = (0..COMMENTS).map(comment).collect();
        ticket["requester_email"] = customer.into();
        ticket
    };
    owner.import(0..TICKETS, ticket).await
}
