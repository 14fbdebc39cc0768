//! Checks each call to AWS against the calling function's IAM policy in the template.

use deskless_local::template::TEMPLATE;
use deskless_local::{BucketCall, TableCall};
use serde_json::Value;

use crate::harness::text;

/// The permissions that `call` needs and its function does not have.
pub fn missing_for_table(call: &TableCall) -> Vec<String> {
    let request: Value = serde_json::from_slice(&call.body).unwrap();
    let resource = request["IndexName"]
        .as_str()
        .map_or("${Table.Arn}".to_owned(), |index| format!("${{Table.Arn}}/index/{index}"));
    // IAM has no action for a transaction. It checks the actions inside it.
    let actions: Vec<String> = match request["TransactItems"].as_array() {
        Some(items) => {
            items.iter().flat_map(super::keys).map(|action| format!("dynamodb:{action}Item")).collect()
        }
        None => vec![format!("dynamodb:{}", call.operation)],
    };
    actions.iter().filter_map(|action| missing_permission(call.function, action, &resource)).collect()
}

pub fn missing_for_bucket(call: BucketCall) -> Vec<String> {
    let object = &*format!("${{Bucket.Arn}}/{}", call.key);
    let needs = match call.method {
        // Without `ListBucket`, S3 answers 403 instead of 404 for a missing object.
        "GET" | "HEAD" => vec![("s3:GetObject", object), ("s3:ListBucket", "${Bucket.Arn}")],
        "PUT" => vec![("s3:PutObject", object)],
        "DELETE" => vec![("s3:DeleteObject", object)],
        _ => Vec::new(),
    };
    needs
        .iter()
        .filter_map(|(action, resource)| missing_permission(call.function?, action, resource))
        .collect()
}

/// Returns the missing permission, if any, for a call to Lambda, SES or the WebSocket API.
pub fn missing_for_path(function: &str, path: &str) -> Option<String> {
    let arn = |service, rest: &str| {
        format!("arn:${{AWS::Partition}}:{service}:${{AWS::Region}}:${{AWS::AccountId}}:{rest}")
    };
    let (action, resource) = match (path, path.strip_prefix("/live/")) {
        ("/2015-03-31/functions/deliver/invocations", _) => {
            ("lambda:InvokeFunction", "${DeliverFunction.Arn}".to_owned())
        }
        ("/2015-03-31/functions/import/invocations", _) => {
            ("lambda:InvokeFunction", "${ImportFunction.Arn}".to_owned())
        }
        ("/v2/email/outbound-emails", _) => ("ses:SendRawEmail", arn("ses", "identity/example.com")),
        (_, Some(rest)) => {
            ("execute-api:ManageConnections", arn("execute-api", &format!("${{SocketApi}}/live/POST/{rest}")))
        }
        _ => ("an unknown action", path.to_owned()),
    };
    missing_permission(function, action, &resource)
}

pub(super) fn missing_permission(function: &str, action: &str, resource: &str) -> Option<String> {
    let (_, properties) = TEMPLATE.functions().find(|(name, _)| *name == function).unwrap();
    let documents = as_list(&properties["Policies"]).iter().map(|policy| match policy["!Ref"].as_str() {
        Some(managed) => &TEMPLATE.resource(managed)["PolicyDocument"],
        None => policy,
    });
    let covers = |granted: &Value| {
        let pattern =
            granted["!GetAtt"].as_str().map_or_else(|| text(&granted["!Sub"]), |name| format!("${{{name}}}"));
        pattern.strip_suffix('*').map_or(pattern == resource, |start| resource.starts_with(start))
    };
    let is_allowed = documents.flat_map(|document| as_list(&document["Statement"])).any(|statement| {
        as_list(&statement["Action"]).contains(&action.into())
            && as_list(&statement["Resource"]).iter().any(covers)
    });
    (!is_allowed).then(|| format!("{action} on {resource} to {function}"))
}

/// IAM accepts a single value wherever it accepts a list.
fn as_list(value: &Value) -> &[Value] {
    value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice)
}

#[test]
fn a_permission_that_the_template_does_not_give_is_reported_missing() {
    let call = |function, method, key| {
        missing_for_bucket(BucketCall { function: Some(function), method, key }).len()
    };
    assert_eq!(
        [
            call("mail", "GET", "incoming/a"),
            call("mail", "GET", "files/a"),
            call("tickets", "GET", "files/a")
        ],
        [0, 1, 2]
    );
    assert_eq!(missing_for_path("stream", "/live/@connections/a"), None);
    assert!(missing_for_path("schedule", "/live/@connections/a").is_some());
    let scan = TableCall { function: "tickets", operation: "Scan".to_owned(), body: "{}".into() };
    assert_eq!(missing_for_table(&scan), ["dynamodb:Scan on ${Table.Arn} to tickets"]);
}
