//! One OpenAPI document from the routes of all functions.
//!
//! A handler's annotation states what is its own. What follows from the path and method (its
//! parameters, its surface's errors, the optional fields of a PATCH) is added here.

use std::collections::BTreeSet;

use serde_json::{Map, Value, json};

use crate::{Api, Surface};

const ERRORS: [(&str, &str); 2] = [
    ("4XX", "The request was refused, and nothing changed. The body says why."),
    ("5XX", "The server failed. A 503 carries `Retry-After`, and is worth repeating."),
];

/// `functions` pairs each function's name with its routes.
pub fn document(functions: impl IntoIterator<Item = (&'static str, Api)>) -> Value {
    let (mut paths, mut schemas) = (json!({}), Map::new());
    for (function, api) in functions {
        let part = json!(api.into_openapi());
        for (name, schema) in entries(&part["components"]["schemas"]) {
            let earlier = schemas.insert(name.clone(), schema.clone());
            assert!(
                earlier.is_none_or(|earlier| earlier == *schema),
                "two different schemas are called {name}"
            );
        }
        for (path, operations) in entries(&part["paths"]) {
            for (method, operation) in entries(operations) {
                paths[path][method] = complete(function, path, method, operation.clone(), &mut schemas);
            }
        }
    }
    // Viewers show the groups in this order, which keeps each surface together.
    let operations = entries(&paths).flat_map(|(_, operations)| entries(operations));
    let tags: BTreeSet<_> = operations.filter_map(|(_, operation)| operation["tags"][0].as_str()).collect();
    let tags: Vec<_> = tags.into_iter().map(|name| json!({"name": name})).collect();
    let mut document = json!({
        "openapi": "3.1.0",
        "info": {
            "title": "Deskless",
            "description": "A multi-tenant help desk. A token from any sign-in route works on every route.",
            "version": env!("CARGO_PKG_VERSION"),
            "license": {"name": env!("CARGO_PKG_LICENSE"), "identifier": env!("CARGO_PKG_LICENSE")},
        },
        "security": [{"bearer": []}],
        "tags": tags,
        "paths": paths,
        "components": {"schemas": schemas, "securitySchemes": {"bearer": {"type": "http", "scheme": "bearer"}}},
    });
    document.sort_all_objects();
    document
}

fn complete(
    function: &str,
    path: &str,
    method: &str,
    mut operation: Value,
    schemas: &mut Map<String, Value>,
) -> Value {
    let surface = Surface::of(path);
    let handler = operation["operationId"].as_str().unwrap_or_default();
    let verb = if method == "put" { "_put" } else { "" };
    operation["operationId"] = format!("{}_{handler}{verb}", surface.name()).into();
    operation["tags"] = json!([format!("{}: {function}", surface.name())]);
    operation["x-function"] = function.into();

    let in_path = path.split('/').filter_map(|segment| segment.strip_prefix('{')?.strip_suffix('}'));
    let in_path = in_path
        .map(|name| json!({"name": name, "in": "path", "required": true, "schema": {"type": "string"}}));
    let declared = operation["parameters"].as_array().cloned().unwrap_or_default();
    operation["parameters"] = in_path.chain(declared).collect();

    let (name, schema) = surface.error_schema();
    schemas.insert(name.to_owned(), schema);
    for (statuses, description) in ERRORS {
        let content = json!({surface.error_media_type(): {"schema": reference(name)}});
        operation["responses"][statuses] = json!({"description": description, "content": content});
    }
    if method == "patch"
        && let Some(body) = operation.pointer_mut("/requestBody/content/application~1json/schema")
    {
        make_partial(body, schemas);
    }
    operation
}

/// Points `body` at a copy of its schema in which nothing is required.
fn make_partial(body: &mut Value, schemas: &mut Map<String, Value>) {
    let name = body["$ref"].as_str().and_then(|target| target.rsplit('/').next()).unwrap_or_default();
    if let Some(Value::Object(mut schema)) = schemas.get(name).cloned()
        && schema.remove("required").is_some()
    {
        let partial = format!("Partial{name}");
        *body = reference(&partial);
        schemas.insert(partial, schema.into());
    }
}

fn reference(schema: &str) -> Value {
    json!({"$ref": format!("#/components/schemas/{schema}")})
}

fn entries(object: &Value) -> impl Iterator<Item = (&String, &Value)> {
    object.as_object().into_iter().flatten()
}
