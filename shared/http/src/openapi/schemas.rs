//! Changes to the schemas that utoipa derives.

use serde_json::{Map, Value, json};

use super::{reference, referred_name};

/// Enums in responses to which a later release may add a value.
const EXTENSIBLE_ENUMS: [&str; 9] = [
    "Channel",
    "Ending",
    "EventKind",
    "ImportSource",
    "Reason",
    "RuleTrigger",
    "SearchLanguage",
    "SnippetSource",
    "Via",
];

/// Points `body` at a copy of its schema in which nothing is required.
pub(super) fn make_partial(body: &mut Value, schemas: &mut Map<String, Value>) {
    let name = referred_name(body).unwrap_or_default();
    if let Some(Value::Object(mut schema)) = schemas.get(name).cloned()
        && schema.remove("required").is_some()
    {
        let partial = format!("Partial{name}");
        *body = reference("schemas", &partial);
        schemas.insert(partial, schema.into());
    }
}

/// utoipa copies the schema of `T` into that of `Page<T>`, which gives a generated client two types for one thing.
pub(super) fn reference_page_items(schemas: &mut Map<String, Value>) {
    for (name, schema) in schemas {
        if let Some(row) = name.strip_prefix("Page_") {
            schema["properties"]["data"]["items"] = reference("schemas", row);
        }
    }
}

pub(super) fn make_enums_extensible(schemas: &mut Map<String, Value>) {
    for name in EXTENSIBLE_ENUMS {
        let closed = &schemas[name];
        schemas[name] = extensible_enum(closed["description"].as_str().unwrap_or_default(), &closed["enum"]);
    }
}

/// The schema of a string whose `known` values are listed but not enforced. With a strict `enum`, a generated
/// client would fail on a new value.
pub(super) fn extensible_enum(about: &str, known: &Value) -> Value {
    let words = known.as_array().into_iter().flatten().filter_map(Value::as_str);
    let listed = words.map(|word| format!("`{word}`")).collect::<Vec<_>>().join(", ");
    let description = format!("{about} A later release may add values. The known ones are {listed}.");
    json!({"type": "string", "description": description.trim_start(), "x-extensible-enum": known})
}
