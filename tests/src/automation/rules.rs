//! What rules do when a ticket is created or changed.

use serde_json::{Value, json};

use crate::harness::{Client, TestApp, TestTicket, assert_has, column, text};
use crate::mail::raw_message;

/// The names of the rules in a ticket's history, event by event.
async fn rules_in_history(who: &Client, ticket: &TestTicket) -> Vec<Value> {
    let events = who.list(&ticket.subpath("events")).await;
    let changes = events.as_array().unwrap().iter().flat_map(|event| event["changes"].as_array().unwrap());
    changes.filter(|change| change["field"] == "rules").map(|change| change["to"].clone()).collect()
}

#[tokio::test]
async fn rules_run_in_order_and_later_ones_see_what_earlier_ones_did() {
    let app = TestApp::start().await;
    let (acme, sam) = (app.create_company("acme").await, app.create_account("sam").await);
    let (owner, agent) = (&acme.owner, app.add_member(&acme, "agent", "agent").await);
    let second = json!({"assignee": agent.uuid, "note": "Urgent for {{agent.name}}"});
    let second = owner
        .create_rule("Assign", "ticket.created", json!([["priority", "at_least", "high"]]), second)
        .await;
    let first = json!({"priority": "urgent", "add_tags": ["refund"]});
    owner.create_rule("Refunds", "ticket.created", json!([["text", "contains", "RÜCKGABE"]]), first).await;
    let refund = json!({"description": "Eine Rückgabe, bitte."});
    assert_has(
        &owner.read(&sam.create_ticket_with(&acme, refund.clone()).await).await,
        json!({"priority": "urgent", "current_assignee_id": null}),
    );
    app.settle().await;
    owner.take_notifications().await;
    agent.take_notifications().await;

    assert_eq!(owner.patch(&second, json!({"position": 2})).await.is(200)["position"], 2);
    let ticket = sam.create_ticket_with(&acme, refund).await;
    assert_has(&owner.read(&ticket).await, json!({"current_assignee_id": agent.uuid, "tags": ["refund"]}));
    assert_eq!(rules_in_history(owner, &ticket).await, [json!(["Assign"]), json!(["Refunds", "Assign"])]);
    app.settle().await;
    assert_eq!(
        (owner.take_notifications().await, agent.take_notifications().await),
        (vec![], vec!["ticket.created".to_owned()])
    );

    let shown = format!("{} {}", sam.list(&ticket.subpath("events")).await, sam.bodies(&ticket).await);
    assert!(
        !shown.contains("Refunds") && !shown.contains("refund") && !shown.contains("Urgent for"),
        "{shown}"
    );
}

#[tokio::test]
async fn every_kind_of_condition_is_decided_on_every_way_in() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let owner = &acme.owner;
    let create =
        async |path: &str, body| owner.post(&format!("/api/v1/{path}"), body).await.is(201)["id"].clone();
    let mailbox = create("mailboxes", json!({"address": "billing@acme.example"})).await;
    let organization =
        create("organizations", json!({"name": "Globex", "domains": ["globex.example"]})).await;
    create("field-definitions", json!({"key": "seats", "label": "Seats", "datatype": "number"})).await;
    let conditions = json!({
        "mailbox id": ["mailbox", "is", mailbox],
        "mailbox address": ["mailbox", "is", "Billing@acme.example"],
        "no mailbox": ["mailbox", "is", null],
        "organization": ["organization_id", "is", organization],
        "address": ["requester.email", "contains", "@GLOBEX."],
        "title": ["title", "is", "invoice"],
        "not mail": ["channel", "is_not", "mail"],
        "tag": ["tags", "contains", "VIP"],
        "part of a tag": ["tags", "contains", "vi"],
        "seats": ["field.seats", "at_least", "9"],
        "no seats": ["field.seats", "is", null],
    });
    for (name, condition) in conditions.as_object().unwrap() {
        owner.create_rule(name, "ticket.created", json!([condition]), json!({"add_tags": [name]})).await;
    }
    let sorted_tags = |ticket: Value| {
        let mut tags: Vec<_> = ticket["tags"].as_array().unwrap().iter().map(text).collect();
        tags.sort();
        tags
    };

    let mail = raw_message("Hank <hank@globex.example>", "Invoice", "To: billing@acme.example", "Hello");
    let by_mail = ["address", "mailbox address", "mailbox id", "no seats", "organization", "title"];
    assert_eq!(sorted_tags(owner.create_ticket_by_mail(mail).await), by_mail);
    let fields =
        json!({"requester_email": "new@globex.example", "tags": ["vip"], "custom_fields": {"seats": 10}});
    let by_api = ["address", "no mailbox", "not mail", "organization", "seats", "tag", "vip"];
    assert_eq!(sorted_tags(owner.read(&app.anon.create_ticket_with(&acme, fields).await).await), by_api);
}

#[tokio::test]
async fn a_rule_for_resolving_runs_each_time_and_an_unchanged_value_triggers_nothing() {
    let app = TestApp::start().await;
    let (acme, sam) = (app.create_company("acme").await, app.create_account("sam").await);
    let owner = &acme.owner;
    owner
        .create_rule(
            "Solved",
            "ticket.updated",
            json!([["status", "changed_to", "resolved"]]),
            json!({"note": "Solved"}),
        )
        .await;
    owner
        .create_rule("Any", "ticket.updated", json!([["priority", "is", "low"]]), json!({"note": "Changed"}))
        .await;
    let ticket = sam.create_ticket(&acme, "Help").await;
    for status in ["resolved", "resolved", "open", "resolved"] {
        owner.edit(&ticket, json!({"status": status})).await;
    }
    for _ in 0..2 {
        owner.edit(&ticket, json!({"priority": "low"})).await;
    }
    owner.note(&ticket, "Note").await;
    owner.reply(&ticket, "Reply").await;
    assert_eq!(owner.bodies(&ticket).await, json!(["Solved", "Solved", "Changed", "Note", "Reply"]));
}

#[tokio::test]
async fn rules_that_undo_each_other_end_and_a_state_that_was_never_stored_is_not_announced() {
    let app = TestApp::start().await;
    let (acme, sam) = (app.create_company("acme").await, app.create_account("sam").await);
    let owner = &acme.owner;
    for (from, to) in [("high", "low"), ("low", "high")] {
        owner
            .create_rule(to, "ticket.updated", json!([["priority", "is", from]]), json!({"priority": to}))
            .await;
    }
    owner
        .create_rule(
            "Keep open",
            "ticket.updated",
            json!([["status", "changed_to", "resolved"]]),
            json!({"status": "open"}),
        )
        .await;
    let ticket = sam.create_ticket(&acme, "Help").await;
    app.take_mails().await;

    let edit = json!({"priority": "high", "status": "resolved", "resolution_text": "Typed with care"});
    assert_has(
        &owner.edit(&ticket, edit).await,
        json!({"priority": "high", "status": "open", "resolution": null}),
    );
    assert_eq!(owner.bodies(&ticket).await, json!(["Typed with care"]));
    assert!(app.take_mails().await.is_empty());
    assert!(
        !column(&owner.list(&ticket.subpath("events")).await, "type").to_string().contains("status_changed")
    );
}

#[tokio::test]
async fn a_thank_you_can_leave_a_ticket_resolved_with_its_resolution() {
    let app = TestApp::start().await;
    let (acme, sam) = (app.create_company("acme").await, app.create_account("sam").await);
    let owner = &acme.owner;
    owner
        .create_rule(
            "Thanks",
            "customer.replied",
            json!([["text", "is", "thanks"]]),
            json!({"status": "resolved"}),
        )
        .await;
    let ticket = sam.create_ticket(&acme, "Help").await;
    owner.edit(&ticket, json!({"status": "resolved", "resolution_text": "Fixed"})).await;
    app.take_mails().await;

    sam.reply(&ticket, "Thanks\n").await;
    let stored = owner.read(&ticket).await;
    assert_eq!(
        (&stored["status"], &stored["resolution"]["resolution_text"]),
        (&json!("resolved"), &json!("Fixed"))
    );
    assert!(app.take_mails().await.iter().all(|mail| mail.to != sam.email));
    sam.reply(&ticket, "Thanks, but no").await;
    assert_eq!(owner.read(&ticket).await["status"], "open");
}

#[tokio::test]
async fn a_rule_that_names_something_deleted_is_broken_and_skipped() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let (owner, agent) = (&acme.owner, app.add_member(&acme, "agent", "agent").await);
    let create = async |list: &str, body| {
        let id = text(&owner.post(&format!("/api/v1/{list}"), body).await.is(201)["id"]);
        (format!("/api/v1/{list}/{id}"), id)
    };
    let department = create("departments", json!({"name": "Billing"})).await;
    let mailbox = create("mailboxes", json!({"address": "billing@acme.example"})).await;
    let organization = create("organizations", json!({"name": "Globex"})).await;
    let field =
        create("field-definitions", json!({"key": "order", "label": "Order", "datatype": "string"})).await;
    let mut paths = Vec::new();
    for (conditions, mut actions) in [
        (json!([]), json!({"department_id": department.1})),
        (json!([]), json!({"assignee": agent.uuid})),
        (json!([]), json!({"notify": agent.uuid})),
        (json!([]), json!({"note": "{{field.order}}!"})),
        (json!([["mailbox", "is_not", mailbox.1]]), json!({})),
        (json!([["organization_id", "is_not", organization.1]]), json!({})),
        (json!([["field.order", "is_not", "7"]]), json!({})),
    ] {
        actions["add_tags"] = json!(["broken"]);
        paths.push(owner.create_rule("Breaks", "ticket.created", conditions, actions).await);
    }
    owner.create_rule("Works", "ticket.created", json!([]), json!({"add_tags": ["works"]})).await;
    for (path, _) in [department, mailbox, organization, field] {
        owner.delete(&path).await.is(204);
    }
    agent.post("/api/v1/me/leave", json!({})).await.is(204);

    let ticket = app.anon.create_ticket(&acme, "Help").await;
    assert_has(
        &owner.read(&ticket).await,
        json!({"tags": ["works"], "department_id": null, "current_assignee_id": null}),
    );
    let broken = column(&owner.list(super::RULES).await, "broken");
    assert_eq!(broken, json!([true, true, true, true, true, true, true, false]));
    let turned_off = owner.patch(&paths[0], json!({"enabled": false, "name": "Old"})).await.is(200);
    assert_eq!(turned_off["problems"], json!(["actions.department_id: There is no such department."]));
}

#[tokio::test]
async fn a_company_without_rules_pays_no_round_trip_and_one_with_100_pays_one() {
    let app = TestApp::start().await;
    let (acme, sam) = (app.create_company("acme").await, app.create_account("sam").await);
    let (owner, agent) = (&acme.owner, app.add_member(&acme, "agent", "agent").await);
    let round_trips = async || {
        let (ticket, created) = app.proxy.measure(sam.create_ticket(&acme, "Help")).await;
        let replied = app.proxy.cost_of(sam.reply(&ticket, "More")).await;
        let edited = app.proxy.cost_of(owner.edit(&ticket, json!({"priority": "low"}))).await;
        let read = app.proxy.cost_of(sam.read(&ticket)).await;
        [created, replied, edited, read].map(|cost| cost.round_trips)
    };
    let without = round_trips().await;
    assert!(without.iter().all(|trips| *trips <= 3), "{without:?}");

    for index in 0..100 {
        let on = ["ticket.created", "ticket.updated", "customer.replied", "time"][index % 4];
        let conditions = vec![json!(["requester.email", "contains", "sam"]); 20];
        let actions = json!({"assignee": agent.uuid, "add_tags": [format!("t{index}")], "note": "Note", "notify": ["admins"]});
        owner.create_rule(&format!("Rule {index}"), on, conditions.into(), actions).await;
    }
    let with = round_trips().await;
    assert!(with.iter().zip(without).all(|(with, without)| *with <= without + 1), "{with:?} {without:?}");
    assert_eq!(with[3], without[3]);
    let refused = owner
        .post(super::RULES, super::rule_body("101", "time", json!([]), json!({"priority": "low"})))
        .await;
    assert!(refused.is(422).to_string().contains("at most 100 rules"));
}
