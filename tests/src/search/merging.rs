//! The index stays right while it is merged, whatever goes wrong.

use std::time::Duration;

use serde_json::json;

use super::{exact, search};
use crate::harness::{Client, TestApp, TestCompany};

fn numbered_words(prefix: &str, count: usize) -> String {
    (0..count).map(|n| format!("{prefix}{n}")).collect::<Vec<_>>().join(" ")
}

async fn segment_count(app: &TestApp) -> usize {
    app.items_of_type("search_manifest").await[0]["segments"]["L"].as_array().unwrap().len()
}

/// Leaves a removal for a large segment that stays, and one for a small segment that the next merge takes in.
async fn prepare_a_merge(app: &TestApp) -> TestCompany {
    let acme = app.create_company("acme").await;
    let owner = &acme.owner;
    let mut tickets = Vec::new();
    for (title, words) in [("alpha", numbered_words("large", 1500)), ("bravo", numbered_words("s", 190))] {
        tickets.push(owner.create_ticket_with(&acme, json!({"title": title, "description": words})).await);
        app.settle().await;
    }
    app.settle_fully().await;
    owner.edit(&tickets[0], json!({"title": format!("delta {}", numbered_words("t", 60))})).await;
    app.settle().await;
    owner.edit(&tickets[1], json!({"title": "s0"})).await;
    app.stack.drain_stream().await.unwrap();
    acme
}

async fn assert_found(owner: &Client) {
    for (words, expected) in [
        ("alpha", json!([])),
        ("bravo", json!([])),
        ("delta t49 large1499 large7", json!([1])),
        ("s0 s189", json!([2])),
    ] {
        assert_eq!(
            (exact(owner, words).await, search(owner, words).await),
            (expected.clone(), expected),
            "{words}"
        );
    }
}

#[tokio::test]
async fn a_worker_may_die_after_any_write_of_a_merge() {
    let app = TestApp::start_merging_often().await;
    let acme = prepare_a_merge(&app).await;
    let before = app.items().await;
    assert!(segment_count(&app).await == 2 && !app.items_of_type("search_pending").await.is_empty());

    for writes in 0.. {
        app.restore(&before).await;
        app.advance_clock(Duration::from_mins(3));
        app.proxy.stop_after_writes(writes);
        let survived = app.stack.settle().await.is_ok();
        app.proxy.clear_faults();
        assert_found(&acme.owner).await;

        app.advance_clock(Duration::from_mins(3));
        app.settle_fully().await;
        assert_found(&acme.owner).await;
        app.assert_search_index_is_tidy().await;
        if survived {
            assert!(writes > 6, "{writes}");
            break;
        }
    }
}

#[tokio::test]
async fn events_delivered_twice_and_out_of_order_leave_the_same_index() {
    let app = TestApp::start_merging_often().await;
    let acme = app.create_company("acme").await;
    let owner = &acme.owner;
    for n in 1..=12 {
        let ticket = owner.create_ticket(&acme, &format!("first{n}")).await;
        let reply = owner.reply(&ticket, "replies").await;
        owner.edit(&ticket, json!({"title": "second"})).await;
        match n % 3 {
            0 => owner.delete(&ticket.v1_path).await.is(204),
            1 => owner.delete(&ticket.item_path("comments", &reply)).await.is(204),
            _ => json!(null),
        };
        if n == 6 {
            app.settle().await;
        }
    }
    let (unprocessed, mut records) = (app.items().await, app.stream_records().await);

    for seed in 0..3 {
        app.restore(&unprocessed).await;
        fastrand::Rng::with_seed(seed).shuffle(&mut records);
        let backwards = records.iter().rev().cloned().collect();
        tokio::join!(app.replay(records.clone()), app.replay(backwards));
        assert_eq!(search(owner, "second reply").await, json!([11, 8, 5, 2]));
        assert_eq!(exact(owner, "second").await, json!([11, 10, 8, 7, 5, 4, 2, 1]));
        app.settle_fully().await;
        app.assert_search_index_is_tidy().await;
    }
}

#[tokio::test]
async fn a_message_takes_one_write_however_many_words_it_has_and_an_idle_index_none() {
    let app = TestApp::start_with_long_lived_tokens().await;
    let acme = app.create_company("acme").await;
    let ticket = acme.owner.create_ticket(&acme, "Help").await;
    app.settle().await;
    let mut writes = Vec::new();
    for words in [1, 100] {
        acme.owner.note(&ticket, &numbered_words("word", words)).await;
        let before = app.items().await.len();
        app.settle().await;
        writes.push(app.items().await.len() - before);
    }
    assert_eq!(writes, [1, 1]);

    acme.owner.edit(&ticket, json!({"title": "Other"})).await;
    app.settle_fully().await;
    app.advance_clock(Duration::from_hours(24));
    assert_eq!(app.proxy.cost_of(app.settle()).await.writes, 0);
}

#[tokio::test]
async fn the_largest_ticket_fits_the_index_and_leaves_it_whole() {
    let app = TestApp::start_with_long_lived_tokens().await;
    let acme = app.create_company("acme").await;
    let owner = &acme.owner;
    let mut random = fastrand::Rng::with_seed(1);
    // Each word is as long as a term can be, and has a stem of its own.
    let mut text = || {
        let word = |_| (0..38).map(|_| random.lowercase()).chain(['k', 's']).collect::<String>();
        (0..1500).map(word).collect::<Vec<_>>().join(" ")
    };
    let description = text();
    let ticket = owner.create_ticket_with(&acme, json!({"description": description})).await;
    owner.reply(&ticket, &text()).await;
    owner.note(&ticket, &text()).await;
    owner.edit(&ticket, json!({"status": "resolved", "resolution_text": text()})).await;
    app.settle().await;
    assert_eq!(search(owner, &format!("{} 1", &description[..39])).await, json!([1]));

    owner.delete(&ticket.v1_path).await.is(204);
    app.settle_fully().await;
    app.assert_search_index_is_tidy().await;
    assert!(app.items_of_type("search_document").await.is_empty());
}

#[tokio::test]
async fn deleting_a_company_deletes_its_index() {
    let app = TestApp::start_merging_often().await;
    let acme = prepare_a_merge(&app).await;
    acme.owner.delete("/api/v1/companies/acme").await.is(204);
    app.settle_fully().await;
    let types: Vec<_> = app.items().await.into_values().map(|item| item["type"]["S"].to_string()).collect();
    assert!(types.iter().all(|tag| !tag.contains("search")), "{types:?}");
}
