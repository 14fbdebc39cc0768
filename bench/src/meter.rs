//! Records each DynamoDB call, with the capacity units that the engine reports for it.

use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use anyhow::Result;
use deskless_domain::time::Clock;
use deskless_local::{BucketCall, Engine, Interceptor, Options, Stack, TableCall, TableResponse};
use futures::future::BoxFuture;
use serde_json::Value;

/// A call for the search index contains one of these.
const SEARCH_INDEX_KEYS: [&str; 3] = ["SEARCH\"", "#SEGMENTS", "maintain_search_index"];
/// The stream's calls for an email contain one of these: a job's task, or the key of an hourly limit.
const MAIL_KEYS: [&str; 2] = [r#""task":{"M":{"mail""#, "RATE#mail#"];

pub struct CapacityUse {
    pub function: &'static str,
    pub is_write: bool,
    /// Whether it is for an email.
    pub is_mail: bool,
    /// Whether it reads or writes the search index, or one of its jobs.
    pub is_search_index: bool,
    pub units: f64,
}

pub fn total_units(uses: &[CapacityUse]) -> f64 {
    uses.iter().map(|used| used.units).sum()
}

#[derive(Default, Clone)]
pub struct Meter {
    /// The clock of its stack.
    pub clock: Clock,
    /// `None` unless it is measuring.
    uses: Arc<Mutex<Option<Vec<CapacityUse>>>>,
}

impl Meter {
    /// A stack whose background work runs only when it is settled, and whose tokens outlast a benchmark.
    pub async fn stack(&self, data: &Path) -> Result<Stack> {
        let mut options = Options {
            background: false,
            clock: self.clock.clone(),
            interceptor: Some(Arc::new(self.clone())),
            ..Options::new(data.to_owned())
        };
        options.environment.set("DESKLESS_TICKETING_ACCESS_SECONDS", "10000000");
        options.environment.set("DESKLESS_REFRESH_SECONDS", "10000000");
        Stack::start(options).await
    }

    pub async fn measure<T>(&self, work: impl Future<Output = Result<T>>) -> Result<(T, Vec<CapacityUse>)> {
        *self.uses() = Some(Vec::new());
        Ok((work.await?, self.uses().take().unwrap_or_default()))
    }

    fn uses(&self) -> MutexGuard<'_, Option<Vec<CapacityUse>>> {
        self.uses.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Interceptor for Meter {
    fn should_fail_bucket_call(&self, _: BucketCall) -> bool {
        false
    }

    fn intercept_table_call(&self, mut call: TableCall, engine: Engine) -> BoxFuture<'static, TableResponse> {
        if self.uses().is_none() {
            return Box::pin(engine.handle(call));
        }
        let (meter, mut request) =
            (self.clone(), serde_json::from_slice::<Value>(&call.body).unwrap_or_default());
        request["ReturnConsumedCapacity"] = "TOTAL".into();
        call.body = request.to_string().into();
        let (function, is_write) = (call.function, !["BatchGetItem", "Query"].contains(&&*call.operation));
        let body = String::from_utf8_lossy(&call.body);
        let is_search_index = SEARCH_INDEX_KEYS.iter().any(|key| body.contains(key));
        let is_mail = function == "deliver" || MAIL_KEYS.iter().any(|key| body.contains(key));
        Box::pin(async move {
            let response = engine.handle(call).await;
            let consumed =
                serde_json::from_str::<Value>(&response.body).unwrap_or_default()["ConsumedCapacity"].take();
            // A write whose condition fails reports no capacity, but AWS still charges for it.
            let units = consumed.get(0).unwrap_or(&consumed)["CapacityUnits"].as_f64().unwrap_or(1.0);
            meter.uses().iter_mut().for_each(|uses| {
                uses.push(CapacityUse { function, is_write, is_mail, is_search_index, units })
            });
            response
        })
    }
}
