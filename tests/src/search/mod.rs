//! Full-text search and its index.

use std::collections::BTreeSet;

use deskless_domain::search::MAX_PUBLIC_TERMS;
use futures::{StreamExt, stream};
use serde_json::{Value, json};

use crate::harness::{Client, Fault, TestApp};

async fn search(caller: &Client, words: &str) -> Value {
    caller.find_tickets(&format!("limit=100&q={}", words.replace('#', "%23"))).await
}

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
        assert_eq!(search(&acme.owner, words).await, expected, "{words}");
    }
    assert_eq!(search(&sam, "cafe").await, json!([1, 1]));
    assert_eq!(sam.find_tickets("company=acme&q=cafe").await, json!([1]));
    assert_eq!(search(&app.add_member(&acme, "idle", "agent").await, "cafe").await, json!([]));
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
    app.proxy.inject("BatchWriteItem", Fault::ServerError, 4);
    app.stack.deliver_stream_records(app.stream_records().await.into_iter().rev().collect()).await.unwrap();

    for (word, expected) in
        [("alpha", json!([])), ("bravo", json!([])), ("charlie", json!([])), ("delta echo", json!([1]))]
    {
        assert_eq!(search(owner, word).await, expected, "{word}");
    }
    let terms = async || {
        app.items()
            .await
            .into_keys()
            .filter_map(|(pk, _)| Some(pk.split_once("#TERM#")?.1.to_owned()))
            .collect::<Vec<_>>()
    };
    assert_eq!(terms().await, ["#1", "delta", "echo", "help", "please"]);
    owner.delete(&ticket.v1_path).await.is(204);
    app.settle().await;
    assert!(terms().await.is_empty() && app.items_of_type("comment").await.is_empty());
}

#[tokio::test]
async fn one_ticket_costs_a_bounded_number_of_rows() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let description = (0..5000).map(|n| format!("w{n}")).collect::<Vec<_>>().join(" ");
    app.anon.create_ticket_with(&acme, json!({"title": "x".repeat(255), "description": description})).await;
    app.settle().await;
    assert_eq!(app.items_of_type("term").await.len(), MAX_PUBLIC_TERMS);
    assert_eq!(search(&acme.owner, &format!("w1900 {}", "x".repeat(255))).await, json!([1]));
}

/// The `text` column of the CSV file in `DESKLESS_QUESTIONS`, or else invented text in which, as in
/// real text, a few words are common and most are rare.
fn questions(random: &mut fastrand::Rng) -> Vec<String> {
    if let Some(path) = std::env::var_os("DESKLESS_QUESTIONS") {
        return csv::Reader::from_path(path)
            .unwrap()
            .records()
            .map(|row| row.unwrap()[0].to_owned())
            .collect();
    }
    let mut word = || format!("Word{}", 300_f64.powf(random.f64()) as u32);
    (0..220).map(|_| [word(), word(), word(), word(), word()].join(", ")).collect()
}

#[tokio::test]
async fn results_equal_a_plain_scan() {
    let app = TestApp::start_with_long_lived_tokens().await;
    let acme = app.create_company("acme").await;
    let mut random = fastrand::Rng::with_seed(4);
    let create = |text: String| async {
        let words: BTreeSet<_> = text
            .to_lowercase()
            .split(|c: char| !c.is_alphanumeric())
            .filter(|word| !word.is_empty())
            .map(str::to_owned)
            .collect();
        let body = json!({"title": "-", "description": Value::String(text)});
        (acme.owner.create_ticket_with(&acme, body).await.id.as_u64().unwrap(), words)
    };
    let mut tickets: Vec<_> = stream::iter(questions(&mut random)).map(create).buffered(4).collect().await;
    tickets.sort_by(|a, b| b.cmp(a));
    app.settle().await;

    for _ in 0..if tickets.len() > 1000 { 200 } else { 40 } {
        let (source, count) = (&tickets[random.usize(..tickets.len())].1, random.usize(1..=3));
        let words = random.choose_multiple(source.iter().map(String::as_str), count);
        let scanned: Vec<_> = tickets
            .iter()
            .filter(|(_, held)| words.iter().all(|word| held.contains(*word)))
            .map(|(number, _)| number)
            .collect();
        assert_eq!(search(&acme.owner, &words.join(" ")).await, json!(scanned), "{words:?}");
    }
}
