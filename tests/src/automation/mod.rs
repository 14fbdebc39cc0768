//! Macros, rules, auto-close and auto-assignment.

mod assignment;
mod macros;
mod rule_mail;
mod rule_setup;
mod rules;
mod timed;

use serde_json::{Value, json};

use crate::harness::{Client, TestTicket, column, text};

pub const RULES: &str = "/api/v1/rules";

impl Client {
    /// Creates a rule whose `all` has these conditions, each as `[field, op, value]`. Returns its path.
    pub async fn create_rule(&self, name: &str, on: &str, all: Value, actions: Value) -> String {
        let rule = self.post(RULES, rule_body(name, on, all, actions)).await.is(201);
        format!("{RULES}/{}", text(&rule["id"]))
    }

    /// The bodies of the comments that this client sees on a ticket.
    pub async fn bodies(&self, ticket: &TestTicket) -> Value {
        column(&self.list(&ticket.subpath("comments")).await, "body")
    }
}

pub fn rule_body(name: &str, on: &str, all: Value, actions: Value) -> Value {
    let condition = |parts: &Value| json!({"field": parts[0], "op": parts[1], "value": parts[2]});
    let all: Vec<_> = all.as_array().unwrap().iter().map(condition).collect();
    json!({"name": name, "on": on, "all": all, "actions": actions})
}

/// The paths of the fields that a 422 answer names.
pub fn invalid_fields(problem: &Value) -> Vec<&str> {
    crate::harness::keys(&problem["errors"])
}
