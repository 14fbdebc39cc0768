//! The search index of version 0.1 answers until the backfill has built the new one, and is then deleted.

use std::time::Duration;

use deskless_app::Worker;
use serde_json::{Value, json};

use super::backfill::{is_backfill, restart};
use crate::harness::{Client, TestApp, text};

const TICKETS: usize = 130;

/// Replaces the index with the one that version 0.1 would have written for the same tickets.
async fn convert_to_old_index(app: &TestApp) {
    let mut old_items = Vec::new();
    for ((pk, _), mut item) in app.items().await {
        if item["type"]["S"] == "search_document" {
            old_items.extend(old_items_for(&pk, &item));
        }
        if text(&item["type"]["S"]).starts_with("search_") || is_backfill(&item) {
            app.delete_item(&item).await;
        } else if item.as_object_mut().unwrap().remove("has_search_documents").is_some() {
            app.put_item(&item).await;
        }
    }
    app.put_items(old_items).await;
}

fn old_items_for(ticket_partition: &str, document: &Value) -> Vec<Value> {
    let (company, number) = ticket_partition.split_once("#T#").unwrap();
    let item = |pk: &str, sk: &str, tag| json!({"pk": {"S": pk}, "sk": {"S": sk}, "type": {"S": tag}, "format": {"N": "1"}});
    let mut terms = item(ticket_partition, "TERMS", "terms");
    terms["ticket"] = document["ticket"].clone();
    let mut rows = Vec::new();
    for part in ["public", "notes"] {
        // The tickets have only this tag, and no custom field.
        let words = document[part]["S"].as_str().unwrap_or_default().split_whitespace();
        let words: Vec<_> = words.map(|term| if term.starts_with(':') { "t:vip" } else { term }).collect();
        rows.extend(
            words
                .iter()
                .map(|word| item(&format!("{company}#TERM#{word}"), &format!("{number:0>15}"), "term")),
        );
        terms[part] = json!({"L": words.iter().map(|word| json!({"S": word})).collect::<Vec<_>>()});
    }
    rows.into_iter().chain([terms]).collect()
}

async fn assert_answers(owner: &Client, customer: &Client) {
    for (query, expected) in [
        ("q=printers+hush", json!([1])),
        ("search=printers+hush", json!([1])),
        ("tag=vip", json!([1])),
        ("q=printers&sort=priority", json!([1])),
        ("q=needle", json!([TICKETS + 1, TICKETS, 2])),
        ("search=needle", json!([TICKETS + 1, TICKETS, 2])),
    ] {
        assert_eq!(owner.find_tickets(query).await, expected, "{query}");
    }
    assert_eq!(owner.find_tickets("q=hay").await.as_array().unwrap().len(), TICKETS - 3);
    for (query, expected) in
        [("q=toner", json!([1])), ("search=toner", json!([1])), ("search=hush", json!([]))]
    {
        assert_eq!(customer.find_tickets(query).await, expected, "{query}");
    }
}

#[tokio::test]
async fn searches_answer_at_every_step_of_the_upgrade() {
    let app = TestApp::start_with_long_lived_tokens().await;
    let (acme, customer) = (app.create_company("acme").await, app.create_account("customer").await);
    let first = customer.create_ticket(&acme, "Printers").await;
    acme.owner.reply(&first, "Toner").await;
    acme.owner.note(&first, "Hush").await;
    acme.owner.edit(&first, json!({"tags": ["vip"]})).await;
    for number in 2..=TICKETS {
        acme.owner.create_ticket(&acme, if number == TICKETS { "Needle" } else { "Hay" }).await;
    }
    app.settle().await;
    let one_step = |worker: Worker| worker.with_max_run_time(Duration::ZERO);
    let (app, owner) = restart(app, &acme.owner, |options| options.configure_worker = one_step).await;
    let customer = app.anon.with_token(&customer.token);
    convert_to_old_index(&app).await;

    owner.patch("/api/v1/tickets/2", json!({"title": "Needle"})).await.is(200);
    owner.post("/api/v1/tickets", json!({"title": "Needle", "description": "New"})).await.is(201);
    app.stack.drain_stream().await.unwrap();
    assert_answers(&owner, &customer).await;
    assert_eq!(app.items_of_type("terms").await.len(), TICKETS - 1);

    // Each settling runs one step.
    for step in 0..12 {
        app.settle().await;
        assert_answers(&owner, &customer).await;
        if step == 5 {
            assert_eq!(owner.find_tickets("search=printer+ton").await, json!([1]));
            assert_eq!(app.items_of_type("terms").await.len(), TICKETS - 1);
            app.advance_clock(Duration::from_mins(6));
        }
    }
    app.settle_fully().await;
    app.assert_search_index_is_tidy().await;
}
