//! Failures and delays that real DynamoDB has, and that the embedded engine never produces.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use deskless_local::{Engine, RESOURCE_NAME, TableCall, TableResponse};
use serde_json::{Value, json};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fault {
    Throttled,
    TransactionConflict,
    ServerError,
    /// The call never arrives.
    Timeout,
    /// The call takes effect, but its response never arrives.
    ResponseLost,
    /// A batch handles only its first item.
    Unprocessed,
    /// A query stops after one item.
    ShortPage,
    /// A query returns no items, but has a `LastEvaluatedKey`.
    EmptyPage,
    /// An index query returns stale data: its result from the last time that it lagged, or no items.
    IndexLag,
}

/// The results that [`Fault::IndexLag`] returns next, keyed by request.
pub type EarlierResponses = Arc<Mutex<HashMap<String, TableResponse>>>;

/// Picks a random fault for about one call in `one_in`.
pub struct FaultPlan {
    pub random: fastrand::Rng,
    pub one_in: usize,
}

impl FaultPlan {
    pub fn choose(&mut self, call: &TableCall) -> Option<Fault> {
        let possible: Vec<_> = Fault::ALL.into_iter().filter(|fault| fault.applies_to(call)).collect();
        self.random.choice(possible).filter(|_| self.random.usize(..self.one_in) == 0)
    }
}

impl Fault {
    pub const ALL: [Self; 9] = [
        Self::Throttled,
        Self::TransactionConflict,
        Self::ServerError,
        Self::Timeout,
        Self::ResponseLost,
        Self::Unprocessed,
        Self::ShortPage,
        Self::EmptyPage,
        Self::IndexLag,
    ];

    fn applies_to(self, call: &TableCall) -> bool {
        match self {
            Self::Throttled | Self::ServerError | Self::Timeout => true,
            Self::TransactionConflict | Self::ResponseLost => is_write(call),
            Self::Unprocessed => call.operation.starts_with("Batch"),
            Self::ShortPage | Self::EmptyPage => call.operation == "Query",
            Self::IndexLag => String::from_utf8_lossy(&call.body).contains("\"IndexName\""),
        }
    }

    pub async fn apply(self, call: TableCall, engine: Engine, earlier: &EarlierResponses) -> TableResponse {
        let mut request: Value = serde_json::from_slice(&call.body).unwrap();
        let is_transaction = call.operation == "TransactWriteItems";
        let send = |request: &Value| engine.handle(TableCall { body: request.to_string().into(), ..call });
        match self {
            Self::Throttled if is_transaction => cancelled("ThrottlingError"),
            Self::Throttled => error(400, "ThrottlingException", json!({})),
            Self::TransactionConflict if is_transaction => cancelled("TransactionConflict"),
            Self::TransactionConflict => error(400, "TransactionConflictException", json!({})),
            Self::ServerError => error(500, "InternalServerError", json!({"message": "inner secret"})),
            Self::Timeout => TableResponse::TIMEOUT,
            Self::ResponseLost => {
                send(&request).await;
                TableResponse::TIMEOUT
            }
            Self::Unprocessed => {
                let asked = &mut request["RequestItems"][RESOURCE_NAME];
                let (name, left) = match asked.as_array_mut() {
                    Some(writes) => ("UnprocessedItems", json!(writes.split_off(1))),
                    None => (
                        "UnprocessedKeys",
                        json!({"Keys": asked["Keys"].as_array_mut().unwrap().split_off(1)}),
                    ),
                };
                let mut body: Value = serde_json::from_str(&send(&request).await.body).unwrap();
                if left.get("Keys").unwrap_or(&left) != &json!([]) {
                    body[name] = json!({RESOURCE_NAME: left});
                }
                ok(body)
            }
            Self::ShortPage => {
                request["Limit"] = 1.into();
                send(&request).await
            }
            Self::EmptyPage => {
                let response = send(&request).await;
                key_before_all(&request, &response)
                    .map_or(response, |key| ok(json!({"Items": [], "LastEvaluatedKey": key})))
            }
            Self::IndexLag => {
                let now = send(&request).await;
                request.sort_all_objects();
                earlier.lock().unwrap().insert(request.to_string(), now).unwrap_or(ok(json!({"Items": []})))
            }
        }
    }
}

/// Returns a start key that lies before all of the query's results, if there is one.
fn key_before_all(request: &Value, response: &TableResponse) -> Option<Value> {
    let (values, index) = (&request["ExpressionAttributeValues"], request["IndexName"].as_str());
    let bound = values.get(if request["ScanIndexForward"] == false { ":high" } else { ":low" });
    let mut key = json!({"pk": values[":pk"], "sk": bound.unwrap_or(&json!({"S": " "}))});
    let sort_key = index.map_or("sk".to_owned(), |index| format!("g{}sk", &index[3..]));
    (key[sort_key.replace("sk", "pk")], key[&sort_key]) = (key["pk"].clone(), key["sk"].clone());
    let first = &serde_json::from_str::<Value>(&response.body).unwrap()["Items"][0];
    (request.get("ExclusiveStartKey").is_none() && first[&sort_key] != key[&sort_key]).then_some(key)
}

pub fn is_write(call: &TableCall) -> bool {
    !["BatchGetItem", "Query"].contains(&&*call.operation)
}

/// An error that nothing retries.
pub fn access_denied() -> TableResponse {
    error(400, "AccessDeniedException", json!({}))
}

fn ok(body: Value) -> TableResponse {
    TableResponse { status: 200, body: body.to_string() }
}

fn error(status: u16, name: &str, mut body: Value) -> TableResponse {
    body["__type"] = format!("com.amazonaws.dynamodb.v20120810#{name}").into();
    TableResponse { status, body: body.to_string() }
}

fn cancelled(reason: &str) -> TableResponse {
    error(
        400,
        "TransactionCanceledException",
        json!({"CancellationReasons": [{"Code": "None"}, {"Code": reason}]}),
    )
}
