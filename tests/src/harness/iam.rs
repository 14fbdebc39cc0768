//! Holds a call to the table against its function's policy in the template.

use deskless_local::TableCall;
use deskless_local::template::TEMPLATE;
use serde_json::{Value, json};

/// The permissions that `call` needs and its function does not have.
pub fn lacking(call: &TableCall) -> Vec<String> {
    let request: Value = serde_json::from_slice(&call.body).unwrap();
    let resource = match request.get("IndexName") {
        Some(_) => json!({"!Sub": "${Table.Arn}/index/*"}),
        None => json!({"!GetAtt": "Table.Arn"}),
    };
    // IAM knows no transactions, only the actions inside them.
    let actions: Vec<String> = match request["TransactItems"].as_array() {
        Some(items) => {
            items.iter().flat_map(super::keys).map(|action| format!("dynamodb:{action}Item")).collect()
        }
        None => vec![format!("dynamodb:{}", call.operation)],
    };
    let lacks = |action: &String| !allows(call.function, action, &resource);
    actions
        .into_iter()
        .filter(lacks)
        .map(|action| format!("{action} on {resource} to {}", call.function))
        .collect()
}

fn allows(function: &str, action: &str, resource: &Value) -> bool {
    let (_, properties) = TEMPLATE.functions().find(|(name, _)| *name == function).unwrap();
    let documents =
        properties["Policies"].as_array().into_iter().flatten().map(|policy| match policy["!Ref"].as_str() {
            Some(managed) => &TEMPLATE.resource(managed)["PolicyDocument"],
            None => policy,
        });
    documents.filter_map(|document| document["Statement"].as_array()).flatten().any(|statement| {
        let actions = statement["Action"].as_array();
        statement["Resource"] == *resource && actions.is_some_and(|actions| actions.contains(&action.into()))
    })
}
