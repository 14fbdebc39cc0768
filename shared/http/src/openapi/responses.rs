//! The descriptions and headers of an operation's responses, and its surface's errors.

use serde_json::{Map, Value, json};

use super::{Components, entries, headers, reference, referred_name};
use crate::Surface;

/// Statuses, description and headers.
const ERRORS: [(&str, &str, &[&str]); 2] = [
    (
        "4XX",
        "The request was refused, and nothing changed. The body says why.",
        &["Retry-After", "WWW-Authenticate"],
    ),
    ("5XX", "The server failed. A 503 carries `Retry-After`, and is worth repeating.", &["Retry-After"]),
];

pub(super) fn complete(operation: &mut Value, surface: Surface, components: &mut Components) {
    for response in operation["responses"].as_object_mut().into_iter().flat_map(Map::values_mut) {
        complete_success(response, &components.schemas);
    }
    let (error, schema) = surface.error_schema();
    components.schemas.insert(error.to_owned(), schema);
    for (statuses, description, header_names) in ERRORS {
        let name = format!("{error}{statuses}");
        let response = json!({
            "description": description,
            "headers": headers::of_response(header_names.iter().copied()),
            "content": {surface.error_media_type(): {"schema": reference("schemas", error)}},
        });
        operation["responses"][statuses] = reference("responses", &name);
        components.responses.insert(name, response);
    }
}

/// A response that its annotation does not describe takes the doc comment of its body's type.
fn complete_success(response: &mut Value, schemas: &Map<String, Value>) {
    let body = response.pointer("/content/application~1json/schema").cloned().unwrap_or_default();
    let is_bare_array = body["type"] == "array";
    let declared = entries(&response["headers"]).map(|(name, _)| name.as_str());
    response["headers"] = headers::of_response(declared.chain(is_bare_array.then_some("Link")));
    if response.get("description").is_some() {
        return;
    }
    response["description"] = match referred_name(&body) {
        Some(name) => {
            let description = schemas[name].get("description").cloned();
            description.unwrap_or_else(|| {
                panic!("{name} needs a doc comment, to describe the responses that hold it")
            })
        }
        None if is_bare_array => "One page of a list. The `Link` header leads to the next.".into(),
        None => "The request succeeded. The answer has no body.".into(),
    };
}
