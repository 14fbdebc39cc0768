//! Exact search: the parameter `q`.

use deskless_domain::search::MAX_PUBLIC_TERMS;
use serde_json::json;

use super::exact;
use crate::harness::{Fault, TestApp};

#[tokio::test]
async fn all_words_must_match_anywhere_ignoring_case_and_accents() {
    let app = TestApp::start().await;
    let (acme, rival) = (app.create_company("acme").await, app.create_company("rival").await);
    let sam = app.create_account("sam").await;
    let first = sam
        .create_ticket_with(&acme, json!({"title": "Café closed", "description": "At the Straße in Łódź"}))
        .await;
    acme.owner.reply(&first, "Re-opening SOON").await;
    app.anon.create_ticket(&acme, "昨日、田中さんがＡＰＩのバグを見つけた").await;
    app.anon.create_ticket(&acme, "中田: order 1 cafe").await;
    sam.create_ticket(&rival, "Café").await;
    app.settle().await;

    for (words, expected) in [
        ("CAFE", json!([3, 1])),
        ("café soon strasse lodz", json!([1])),
        ("cafe missing", json!([])),
        ("caf", json!([])),
        ("田中", json!([2])),
        ("田", json!([3, 2])),
        ("api バグ", json!([2])),
        ("ハク", json!([])),
        ("#1", json!([1])),
        ("1", json!([3])),
        ("?!", json!([])),
        (" ", json!([3, 2, 1])),
    ] {
        assert_eq!(exact(&acme.owner, words).await, expected, "{words}");
    }
    assert_eq!(exact(&sam, "cafe").await, json!([1, 1]));
    assert_eq!(sam.find_tickets("company=acme&q=cafe").await, json!([1]));
    assert_eq!(exact(&app.add_member(&acme, "idle", "agent").await, "cafe").await, json!([]));
}

#[tokio::test]
async fn the_index_follows_edits_and_deletes_whatever_the_order_and_failures() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let (owner, ticket) = (&acme.owner, app.anon.create_ticket(&acme, "alpha").await);
    let (edited, deleted) = (owner.reply(&ticket, "bravo").await, owner.note(&ticket, "charlie").await);
    app.settle().await;
    owner.patch(&ticket.v1_path, json!({"title": "delta"})).await.is(200);
    owner.patch(&ticket.item_path("comments", &edited), json!({"body": "echo"})).await.is(200);
    owner.delete(&ticket.item_path("comments", &deleted)).await.is(204);
    app.proxy.inject("TransactWriteItems", Fault::ServerError, 4);
    app.stack.deliver_stream_records(app.stream_records().await.into_iter().rev().collect()).await.unwrap();

    for (word, expected) in
        [("alpha", json!([])), ("bravo", json!([])), ("charlie", json!([])), ("delta echo", json!([1]))]
    {
        assert_eq!(exact(owner, word).await, expected, "{word}");
    }
    owner.delete(&ticket.v1_path).await.is(204);
    app.settle_fully().await;
    for word in ["alpha", "bravo", "charlie", "delta", "echo"] {
        assert_eq!(app.find_stored_text(word).await, Vec::<String>::new());
    }
}

#[tokio::test]
async fn only_the_first_words_of_a_ticket_and_the_start_of_a_word_count() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let description = (0..5000).map(|n| format!("w{n}")).collect::<Vec<_>>().join(" ");
    app.anon.create_ticket_with(&acme, json!({"title": "x".repeat(255), "description": description})).await;
    app.settle().await;
    // The number and the title take two terms.
    assert_eq!(exact(&acme.owner, &format!("w{}", MAX_PUBLIC_TERMS - 3)).await, json!([1]));
    assert_eq!(exact(&acme.owner, &format!("w{}", MAX_PUBLIC_TERMS - 2)).await, json!([]));
    assert_eq!(exact(&acme.owner, &format!("w1900 {}", "x".repeat(40))).await, json!([1]));
}
