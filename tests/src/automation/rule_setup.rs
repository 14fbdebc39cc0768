//! Saving, ordering and trying rules.

use serde_json::json;

use super::{RULES, invalid_fields, rule_body};
use crate::harness::{TestApp, assert_has, column};

#[tokio::test]
async fn a_bad_rule_is_refused_with_the_path_of_its_fault() {
    let app = TestApp::start().await;
    let (acme, rival) = (app.create_company("acme").await, app.create_company("rival").await);
    let owner = &acme.owner;
    let staff_field =
        json!({"key": "margin", "label": "Margin", "datatype": "string", "visibility": "staff"});
    owner.post("/api/v1/field-definitions", staff_field).await.is(201);
    let model =
        json!({"key": "model", "label": "Model", "datatype": "string", "enum_options": ["City", "Tour"]});
    owner.post("/api/v1/field-definitions", model).await.is(201);
    let theirs = rival.owner.create_department("Theirs", &[]).await;
    let tag = json!({"add_tags": ["x"]});
    let open = json!(["status", "is", "open"]);
    for (on, conditions, actions, path) in [
        ("never", json!([]), tag.clone(), "on"),
        ("time", json!([open, ["mood", "is", "x"]]), tag.clone(), "all.1.field"),
        ("time", json!([["status", "contains", "open"]]), tag.clone(), "all.0.op"),
        ("time", json!([["status", "changed_to", "open"]]), tag.clone(), "all.0.op"),
        ("time", json!([["status", "is", "gone"]]), tag.clone(), "all.0.value"),
        ("time", json!([["hours_waiting", "at_least", -1]]), tag.clone(), "all.0.value"),
        ("time", json!([["hours_waiting", "at_least", "NaN"]]), tag.clone(), "all.0.value"),
        ("time", json!([["title", "contains", ""]]), tag.clone(), "all.0.value"),
        ("time", json!([["title", "is", {"a": 1}]]), tag.clone(), "all.0.value"),
        ("time", json!([["department_id", "is", theirs]]), tag.clone(), "all.0.value"),
        ("time", json!([["field.margin", "at_least", 1e300]]), tag.clone(), "all.0.value"),
        ("time", json!([["field.none", "is", "x"]]), tag.clone(), "all.0.value"),
        (
            "time",
            json!([["field.model", "is", "city"], ["field.model", "is", "x"]]),
            tag.clone(),
            "all.1.value",
        ),
        ("time", json!(vec![&open; 21]), tag.clone(), "all"),
        ("time", json!([]), json!({}), "actions"),
        ("time", json!([]), json!({"assignee": "me"}), "actions.assignee"),
        ("time", json!([]), json!({"reply": "{{field.margin}}"}), "actions.reply"),
        ("time", json!([]), json!({"note": "{{nothing}}"}), "actions.note"),
        ("time", json!([]), json!({"notify": [rival.owner.uuid]}), "actions.notify"),
        ("time", json!([]), json!({"delete": true}), "actions.delete"),
    ] {
        let body = rule_body("Bad", on, conditions, actions);
        assert_eq!(invalid_fields(&owner.post(RULES, body.clone()).await.is(422)), [path], "{body}");
    }
    let misnamed = json!({"name": "Bad", "on": "time", "conditions": {"all": []}, "actions": tag});
    assert_eq!(invalid_fields(&owner.post(RULES, misnamed).await.is(422)), ["conditions"]);
    let mut both = rule_body("Long", "time", json!(vec![&open; 11]), tag);
    both["any"] = both["all"].clone();
    assert_eq!(invalid_fields(&owner.post(RULES, both).await.is(422)), ["all"]);
    assert_eq!(owner.list(RULES).await, json!([]));
}

#[tokio::test]
async fn rules_keep_an_order_and_read_back_as_they_were_sent() {
    let app = TestApp::start().await;
    let owner = app.create_company("acme").await.owner;
    let actions =
        json!({"department_id": null, "waiting_on": null, "reply": "Hi", "notify": ["admins", owner.uuid]});
    let mut paths = Vec::new();
    for name in ["A", "B", "C"] {
        paths.push(
            owner
                .create_rule(name, "time", json!([["hours_waiting", "at_least", 0.5]]), actions.clone())
                .await,
        );
    }
    let read = owner.get(&paths[0]).await.is(200);
    assert_has(&read, json!({"actions": actions, "enabled": true, "broken": false, "position": 1}));
    assert_eq!(read["all"], json!([{"field": "hours_waiting", "op": "at_least", "value": 0.5}]));
    assert_eq!(owner.patch(&paths[0], read.clone()).await.is(200), read);

    owner.patch(&paths[2], json!({"position": 1})).await.is(200);
    owner.patch(&paths[0], json!({"position": 99})).await.is(200);
    assert_eq!(column(&owner.list(&format!("{RULES}?limit=2")).await, "name"), json!(["C", "B", "A"]));
    owner.delete(&paths[1]).await.is(204);
    assert_eq!(column(&owner.list(RULES).await, "position"), json!([1, 2]));
}

#[tokio::test]
async fn trying_a_rule_says_what_would_happen_and_why_and_changes_nothing() {
    let app = TestApp::start().await;
    let (acme, sam) = (app.create_company("acme").await, app.create_account("sam").await);
    let owner = &acme.owner;
    let (ticket, other) = (sam.create_ticket(&acme, "Refund").await, sam.create_ticket(&acme, "Hello").await);
    sam.reply(&ticket, "Any news?").await;
    let conditions = json!([["title", "contains", "refund"], ["text", "contains", "news"]]);
    let mut rule = rule_body(
        "Chase",
        "customer.replied",
        conditions,
        json!({"priority": "high", "reply": "On #{{ticket.number}}"}),
    );
    rule["enabled"] = false.into();
    let path = format!("{RULES}/{}/test", owner.post(RULES, rule).await.is(201)["id"].as_str().unwrap());

    let (tried, cost) = app.proxy.measure(owner.post(&path, json!({"ticket": ticket.uuid}))).await;
    let changes = json!([{"field": "priority", "from": "medium", "to": "high"}]);
    assert_has(&tried.is(200), json!({"matches": true, "changes": changes, "reply": "On #1", "note": null}));
    assert_eq!(cost.writes, 0);
    let missed = owner.post(&path, json!({"ticket": other.id})).await.is(200);
    assert_has(&missed, json!({"matches": false, "changes": [], "reply": null}));
    assert_has(&missed["all"][0], json!({"field": "title", "actual": "Hello", "matches": false}));
    assert_eq!(invalid_fields(&owner.post(&path, json!({"ticket": 99})).await.is(422)), ["ticket"]);
}

#[tokio::test]
async fn a_rule_that_would_mail_existing_tickets_says_how_many_first() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let owner = &acme.owner;
    for priority in ["low", "low", "low", "high"] {
        owner
            .create_ticket_with(&acme, json!({"priority": priority, "requester_email": "sam@example.com"}))
            .await;
    }
    let mut rule =
        rule_body("Low", "time", json!([["priority", "is", "low"]]), json!({"reply": "Still here"}));
    rule["enabled"] = false.into();
    let path = format!("{RULES}/{}", owner.post(RULES, rule).await.is(201)["id"].as_str().unwrap());
    let due = async || owner.get(&format!("{path}/due-tickets")).await.is(200);
    assert_eq!(due().await, json!({"count": 3, "count_is_exact": true, "sends_mail": true}));

    let refused = owner.patch(&path, json!({"enabled": true, "max_mailed_tickets": 2})).await.is(422);
    assert!(refused.to_string().contains("3 existing tickets"), "{refused}");
    assert!(app.take_mails().await.iter().all(|mail| !mail.text.contains("Still here")));
    owner.patch(&path, json!({"enabled": true, "max_mailed_tickets": 3})).await.is(200);
    assert_eq!(app.take_mails().await.len(), 3);
    assert_eq!(due().await["count"], 0);

    for enabled in [false, true] {
        owner.patch(&path, json!({"enabled": enabled})).await.is(200);
        assert!(app.take_mails().await.is_empty());
    }
}
