//! Tickets of format 1 get their queue state and rows.

use serde_json::{Value, json};

use super::backfill::{is_backfill, restart};
use crate::harness::{Client, TestApp, assert_has, text};

/// Takes out of the table all that format 1 did not have.
async fn convert_to_format_1(app: &TestApp) {
    for mut item in app.items().await.into_values() {
        if item["type"]["S"] == "queue_row" || is_backfill(&item) {
            app.delete_item(&item).await;
            continue;
        }
        let number = |value: &Value| value["N"].as_str().map_or(0, |number| number.parse::<u64>().unwrap());
        if item["type"]["S"] == "ticket" {
            item["version"]["N"] =
                (number(&item["version"]) - number(&item["queue_writes"])).to_string().into();
        }
        let new_attributes = [
            "queue",
            "queue_writes",
            "staff_edits",
            "customer_updated_at",
            "resolved_at",
            "sent_by",
            "has_queue_rows",
        ];
        item.as_object_mut().unwrap().retain(|name, _| !new_attributes.contains(&name.as_str()));
        app.put_item(&item).await;
    }
}

/// Each ticket with its ETag.
async fn tickets(owner: &Client) -> Vec<(String, Value)> {
    let mut tickets = Vec::new();
    for number in 1..=5 {
        let response = owner.get(&format!("/api/v1/tickets/{number}")).await;
        tickets.push((response.header("etag").to_owned(), response.is(200)));
    }
    tickets
}

#[tokio::test]
async fn the_inbox_is_whole_during_the_upgrade_and_exact_after_it() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let (owner, customer) = (&acme.owner, app.create_account("customer").await);
    let mut created = Vec::new();
    for title in ["Asked again", "Answered", "New", "Reopened", "Resolved"] {
        created.push(customer.create_ticket(&acme, title).await);
    }
    for ticket in &created[..2] {
        owner.reply(ticket, "Answer").await;
        owner.note(ticket, "Note").await;
    }
    for ticket in &created[3..] {
        owner.set_status(ticket, "resolved").await.is(200);
    }
    customer.reply(&created[3], "Not yet").await;
    let question = customer.reply(&created[0], "And?").await;
    owner.post("/api/v1/views", json!({"name": "Reply", "filters": {"needs_reply": true}})).await.is(201);
    app.settle().await;
    let before = tickets(owner).await;
    let events = app.items_of_type("event").await;
    let (app, owner) = restart(app, owner, |_| {}).await;
    convert_to_format_1(&app).await;

    assert_eq!(owner.find_tickets("sort=priority").await.as_array().unwrap().len(), 4);
    // A ticket that is written before the job reaches it gets its exact state then.
    owner.delete("/api/v1/tickets/1/read").await.is(204);
    assert_has(
        &owner.get("/api/v1/tickets/1").await.is(200),
        json!({"needs_reply_since": question["created_at"]}),
    );

    app.settle().await;

    assert_eq!(tickets(&owner).await, before);
    assert_eq!(app.items_of_type("event").await, events);
    assert_eq!(owner.find_tickets("sort=needs_reply").await, json!([3, 4, 1, 2]));
    assert_eq!(owner.list("/api/v1/views").await[0]["count"], 3);
    let rows: Vec<_> =
        app.items_of_type("queue_row").await.iter().map(|row| text(&row["number"]["N"])).collect();
    assert_eq!(rows, ["1", "2", "3", "4"]);
    assert!(
        app.items_of_type("company").await.iter().all(|company| company["has_queue_rows"]["BOOL"] == true)
    );
}
