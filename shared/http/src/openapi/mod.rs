//! One OpenAPI document from the routes of all functions.
//!
//! A handler's `#[utoipa::path]` states only what is specific to it. This module adds what follows from the
//! path and method: path parameters, the surface's errors, and the optional fields of a PATCH.

mod headers;
mod responses;
mod schemas;
mod webhooks;

use std::collections::BTreeSet;

use serde::Serialize;
use serde_json::{Map, Value, json};

use crate::{Api, Surface};

/// The named parts that operations refer to.
#[derive(Default, Serialize)]
struct Components {
    schemas: Map<String, Value>,
    responses: Map<String, Value>,
    headers: Map<String, Value>,
}

/// `functions` pairs each function's name with its routes.
pub fn document(functions: impl IntoIterator<Item = (&'static str, Api)>) -> Value {
    let mut paths = json!({});
    let mut components = Components { headers: headers::components(), ..Components::default() };
    for (function, api) in functions {
        let part = json!(api.into_openapi());
        for (name, schema) in entries(&part["components"]["schemas"]) {
            let earlier = components.schemas.insert(name.clone(), schema.clone());
            assert!(
                earlier.is_none_or(|earlier| earlier == *schema),
                "two different schemas are called {name}"
            );
        }
        for (path, operations) in entries(&part["paths"]) {
            for (method, operation) in entries(operations) {
                paths[path][method] =
                    complete_operation(function, path, method, operation.clone(), &mut components);
            }
        }
    }
    schemas::reference_page_items(&mut components.schemas);
    schemas::make_enums_extensible(&mut components.schemas);
    components.schemas.extend(webhooks::schemas());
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
        "tags": tags,
        "paths": paths,
        "webhooks": webhooks::operations(),
        "components": components,
    });
    document["components"]["securitySchemes"] = json!({"bearer": {"type": "http", "scheme": "bearer", "description": "An access token or an API key."}});
    document.sort_all_objects();
    document
}

fn complete_operation(
    function: &str,
    path: &str,
    method: &str,
    mut operation: Value,
    components: &mut Components,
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

    headers::describe_parameters(&mut operation);
    operation["security"] = security(&operation["security"]);
    responses::complete(&mut operation, surface, components);
    if method == "patch"
        && let Some(body) = operation.pointer_mut("/requestBody/content/application~1json/schema")
    {
        schemas::make_partial(body, &mut components.schemas);
    }
    operation
}

/// A route needs a token unless its annotation says otherwise. Client generators read only the
/// operation's own list, and take any entry in it, even an empty one, as a demand for a token.
fn security(declared: &Value) -> Value {
    match declared {
        Value::Null => json!([{"bearer": []}]),
        _ if *declared == json!([{}]) => json!([]),
        _ => declared.clone(),
    }
}

/// `section` is a field of [`Components`].
fn reference(section: &str, name: &str) -> Value {
    json!({"$ref": format!("#/components/{section}/{name}")})
}

/// The name of the component that `value` refers to.
fn referred_name(value: &Value) -> Option<&str> {
    value["$ref"].as_str()?.rsplit('/').next()
}

fn entries(object: &Value) -> impl Iterator<Item = (&String, &Value)> {
    object.as_object().into_iter().flatten()
}
