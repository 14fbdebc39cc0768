//! Finds the changes in an OpenAPI document that would break a client of an earlier one.
//!
//! A better description of the same requests and responses is not a break. A schema may move behind a `$ref`,
//! an enum may become open, a query parameter may become a comma-separated list, and a token may become
//! optional.

use serde_json::{Value, json};

const PROSE: [&str; 6] = ["description", "summary", "tags", "x-function", "example", "examples"];
/// Lists the known values of an open set.
const KNOWN_VALUES: &str = "x-extensible-enum";

pub fn breaks(then: &Value, now: &Value) -> Vec<String> {
    let mut comparison = Comparison { documents: [then, now], breaks: Vec::new() };
    comparison.compare("", &then["paths"], &now["paths"]);
    comparison.compare_security();
    // Deskless sends a webhook's request, so the rules for responses apply to it.
    for (name, then) in entries(&then["webhooks"]) {
        let at = format!("webhooks {name} responses");
        comparison.compare(&at, &then["post"], &now["webhooks"][name]["post"]);
    }
    comparison.breaks
}

struct Comparison<'d> {
    documents: [&'d Value; 2],
    breaks: Vec<String>,
}

impl<'d> Comparison<'d> {
    fn compare(&mut self, at: &str, then: &'d Value, now: &'d Value) {
        let resolve = |value: &'d Value, side: usize| {
            value["$ref"]
                .as_str()
                .and_then(|target| self.documents[side].pointer(&target[1..]))
                .unwrap_or(value)
        };
        let (then, now, is_response) = (resolve(then, 0), resolve(now, 1), is_response(at));
        let (Some(fields), Some(_)) = (then.as_object(), now.as_object()) else {
            return self.check(at, then == now);
        };
        // Under `properties` a key is a field's name, and not a schema keyword.
        let is_schema = !at.ends_with(" properties") || at.ends_with(" properties properties");
        if is_schema && !is_response {
            let is_known = |name| as_list(&then["required"]).contains(name);
            self.check(
                &format!("{at} required"),
                as_list(&now["required"]).iter().all(|name| *name == false || is_known(name)),
            );
        }
        let parent = now;
        for (name, then) in fields {
            let (at, now) = (format!("{at} {name}"), &now[name]);
            match if is_schema { name.as_str() } else { "" } {
                name if PROSE.contains(&name) => {}
                "security" => {}
                "required" if !is_response => {}
                "enum" | KNOWN_VALUES => {
                    let values = as_list(parent.get("enum").unwrap_or(&parent[KNOWN_VALUES]));
                    self.check(&at, as_list(then).iter().all(|value| values.contains(value)));
                    // A client fails on a new value in a set that was published as closed.
                    if is_response && name == "enum" {
                        self.check(&at, as_list(now).iter().all(|value| as_list(then).contains(value)));
                    }
                }
                "schema" if is_comma_separated(parent) && then["type"] != "array" => {
                    self.check(&at, now["minItems"].as_u64() <= Some(1));
                    self.compare(&at, then, &now["items"]);
                }
                "content" if !is_response => self.compare_request_content(&at, then, now),
                "type" if is_response => {
                    self.check(&at, as_list(now).iter().all(|kind| as_list(then).contains(kind)))
                }
                "required" | "type" => {
                    self.check(&at, as_list(then).iter().all(|entry| as_list(now).contains(entry)))
                }
                "maxLength" | "maxItems" | "maximum" => {
                    self.check(&at, now.is_null() || now.as_f64() >= then.as_f64())
                }
                "minLength" | "minItems" | "minimum" => self.check(&at, now.as_f64() <= then.as_f64()),
                "parameters" => self.compare_parameters(&at, as_list(then), as_list(now)),
                _ if then.is_array() => as_list(then)
                    .iter()
                    .enumerate()
                    .for_each(|(place, then)| self.compare(&at, then, &now[place])),
                _ => self.compare(&at, then, now),
            }
        }
    }

    fn compare_parameters(&mut self, at: &str, then: &'d [Value], now: &'d [Value]) {
        let like = |all: &'d [Value], one: &Value| all.iter().find(|other| other["name"] == one["name"]);
        for old in then {
            self.compare(&format!("{at} {}", old["name"]), old, like(now, old).unwrap_or(&Value::Null));
        }
        if !is_response(at) {
            self.check(at, now.iter().all(|new| new["required"] != true || like(then, new).is_some()));
        }
    }

    /// A media type may be replaced by `application/octet-stream` if that schema names it.
    fn compare_request_content(&mut self, at: &str, then: &'d Value, now: &'d Value) {
        let bytes = &now["application/octet-stream"];
        for (media_type, then) in entries(then) {
            let is_named = bytes["schema"]["contentMediaType"] == *media_type;
            self.compare(
                &format!("{at} {media_type}"),
                then,
                if is_named { bytes } else { &now[media_type] },
            );
        }
    }

    /// Each operation must still take every way of calling it, with a token or without.
    fn compare_security(&mut self) {
        let [then, now] = self.documents;
        for (path, operations) in entries(&then["paths"]) {
            for (method, _) in entries(operations) {
                let [before, after] = [then, now].map(|document| security(document, path, method));
                self.check(
                    &format!("{path} {method} security"),
                    before.iter().all(|way| after.contains(way)),
                );
            }
        }
    }

    fn check(&mut self, at: &str, holds: bool) {
        self.breaks.extend((!holds).then(|| at.trim().to_owned()));
    }
}

/// The alternatives that an operation accepts, where an empty one is a call without a token.
fn security(document: &Value, path: &str, method: &str) -> Vec<Value> {
    match as_list(document["paths"][path][method].get("security").unwrap_or(&document["security"])) {
        [] => vec![json!({})],
        alternatives => alternatives.to_vec(),
    }
}

fn is_response(at: &str) -> bool {
    at.contains(" responses ")
}

fn is_comma_separated(parameter: &Value) -> bool {
    parameter["style"] == "form" && parameter["explode"] == false && parameter["schema"]["type"] == "array"
}

fn entries(object: &Value) -> impl Iterator<Item = (&String, &Value)> {
    object.as_object().into_iter().flatten()
}

fn as_list(value: &Value) -> &[Value] {
    match value {
        Value::Array(all) => all,
        Value::Null => &[],
        one => std::slice::from_ref(one),
    }
}

#[test]
fn what_is_taken_away_or_newly_demanded_is_a_break_and_what_is_added_is_none() {
    let then = deskless_local::functions::openapi();
    for (pointer, name, value, is_break) in [
        ("/paths", "/health", Value::Null, true),
        ("/components/schemas/Webhook/properties", "url", Value::Null, true),
        ("/components/schemas/Webhook/properties/active", "type", json!(["boolean", "null"]), true),
        ("/components/schemas/ApiKeyBody", "required", json!(["name", "role"]), true),
        ("/components/schemas/ApiKeyBody/properties/name", "maxLength", json!(3), true),
        ("/components/schemas/ApiKeyBody/properties/role", "enum", json!(["admin"]), true),
        ("/components/schemas/ApiKeyBody", "required", json!([]), false),
        ("/components/schemas/Webhook/properties", "colour", json!({"type": "string"}), false),
    ] {
        let mut now = then.clone();
        now.pointer_mut(pointer).unwrap()[name] = value;
        assert_eq!(!breaks(&then, &now).is_empty(), is_break, "{pointer}/{name}");
    }
}

/// A document with one operation, whose part `name` is `value`.
fn document_with(name: &str, value: &Value) -> Value {
    json!({
        "security": [{"bearer": []}],
        "paths": {"/x": {"post": {name: value}}},
        "components": {"schemas": {"Text": {"type": "string"}, "Number": {"type": "integer"}}},
    })
}

#[test]
fn a_better_description_of_the_same_wire_is_no_break_and_a_change_that_looks_like_one_is() {
    let response = |schema: Value| json!({"200": {"content": {"application/json": {"schema": schema}}}});
    let named = |name: &str| response(json!({"$ref": format!("#/components/schemas/{name}")}));
    let closed = |values: &[&str]| json!({"type": "string", "enum": values});
    let open = |values: &[&str]| json!({"type": "string", KNOWN_VALUES: values});
    let single = json!([{"name": "status", "schema": closed(&["a", "b"])}]);
    let list = |explode: bool, least: u8, values: &[&str]| {
        let schema = json!({"type": "array", "minItems": least, "items": closed(values)});
        json!([{"name": "status", "style": "form", "explode": explode, "schema": schema}])
    };
    let mail = json!({"content": {"message/rfc822": {"schema": {"type": "string"}}}});
    let bytes = |of: &str| json!({"content": {"application/octet-stream": {"schema": {"type": "string", "contentMediaType": of}}}});
    let headers = |headers: Value| json!({"200": {"headers": headers}});
    let (token, optional) = (json!([{"bearer": []}]), json!([{}, {"bearer": []}]));
    for (part, then, now, is_break) in [
        ("responses", response(json!({"type": "string"})), named("Text"), false),
        ("responses", response(json!({"type": "string"})), named("Number"), true),
        ("responses", response(closed(&["a"])), response(open(&["a", "b"])), false),
        ("responses", response(open(&["a"])), response(open(&["a", "b"])), false),
        ("responses", response(closed(&["a"])), response(closed(&["a", "b"])), true),
        ("responses", response(closed(&["a", "b"])), response(open(&["a"])), true),
        ("responses", response(open(&["a", "b"])), response(open(&["a"])), true),
        ("responses", response(closed(&["a"])), response(json!({"type": "string"})), true),
        ("responses", headers(json!({"ETag": {"required": true}})), headers(json!({})), true),
        ("parameters", single.clone(), list(false, 1, &["a", "b", "c"]), false),
        ("parameters", single.clone(), list(false, 1, &["a"]), true),
        ("parameters", single.clone(), list(false, 2, &["a", "b"]), true),
        ("parameters", list(false, 1, &["a"]), list(true, 1, &["a"]), true),
        ("parameters", list(false, 1, &["a", "b"]), single, true),
        ("requestBody", mail.clone(), bytes("message/rfc822"), false),
        ("requestBody", mail, bytes("image/png"), true),
        ("security", json!([{}]), json!([]), false),
        ("security", token.clone(), optional.clone(), false),
        ("security", optional.clone(), token.clone(), true),
        ("security", optional, json!([]), true),
        ("security", json!([]), token, true),
    ] {
        let found = breaks(&document_with(part, &then), &document_with(part, &now));
        assert_eq!(!found.is_empty(), is_break, "{then} to {now}: {found:?}");
    }
}

#[test]
fn a_webhook_may_send_more_and_never_less() {
    let sending = |required: &[&str]| {
        let body = json!({"content": {"application/json": {"schema": {"required": required}}}});
        let headers: Vec<_> = required.iter().map(|name| json!({"name": name, "required": true})).collect();
        json!({"webhooks": {"event": {"post": {"parameters": headers, "requestBody": body}}}})
    };
    assert!(breaks(&sending(&["id"]), &sending(&["id", "type"])).is_empty());
    assert!(!breaks(&sending(&["id", "type"]), &sending(&["id"])).is_empty());
    assert!(!breaks(&sending(&["id"]), &json!({})).is_empty());
}
