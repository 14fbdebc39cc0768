//! The headers of requests and responses. An annotation only names one, and it is described here.

use serde_json::{Map, Value, json};

use super::reference;

const REQUEST_HEADERS: [(&str, &str); 2] = [
    (
        "Idempotency-Key",
        "Makes the request safe to repeat. For 24 hours, the same key and body get the first answer again.",
    ),
    ("If-Match", "The `ETag` as it was read. The answer is 412 if the ticket or article has changed since."),
];

/// Every response header, by name.
pub(super) fn components() -> Map<String, Value> {
    // Name, type, whether a response that lists it always has it, and description.
    let headers = [
        (
            "ETag",
            "string",
            true,
            "The version of the ticket or article. Send it as `If-Match` to edit or delete only that version.",
        ),
        ("Link", "string", false, "The next page, as `<URL>; rel=\"next\"`. The last page has none."),
        ("Retry-After", "integer", false, "With 429 and 503: the seconds to wait before trying again."),
        ("WWW-Authenticate", "string", false, "With 401: `Bearer`."),
        ("X-Request-Id", "string", true, "The id of this request in the server's log."),
    ];
    let describe = |(name, kind, required, description): (&str, &str, bool, &str)| {
        (name.to_owned(), json!({"description": description, "required": required, "schema": {"type": kind}}))
    };
    headers.into_iter().map(describe).collect()
}

/// The `headers` of a response: those named, and the one that every response has.
pub(super) fn of_response<'n>(names: impl IntoIterator<Item = &'n str>) -> Value {
    names.into_iter().chain(["X-Request-Id"]).map(|name| (name, reference("headers", name))).collect()
}

pub(super) fn describe_parameters(operation: &mut Value) {
    for parameter in operation["parameters"].as_array_mut().into_iter().flatten() {
        if let Some((_, description)) = REQUEST_HEADERS.iter().find(|(name, _)| parameter["name"] == *name) {
            parameter["description"] = (*description).into();
        }
    }
}
