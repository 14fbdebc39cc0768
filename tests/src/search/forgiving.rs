//! What forgiving search finds, and the snippets that it gives.

use serde_json::{Value, json};

use super::{exact, parameter, search};
use crate::harness::{Client, TestApp, TestCompany, assert_has, column, text};

/// Ticket 1 has a little of everything. Ticket 2 has words that are like its own.
async fn create_tickets(app: &TestApp) -> TestCompany {
    let acme = app.create_company("acme").await;
    let owner = &acme.owner;
    let field = json!({"key": "order", "label": "Order", "datatype": "string"});
    owner.post("/api/v1/field-definitions", field).await.is(201);
    let fields = json!({
        "title": "Battery drains overnight", "description": "The front brake squeals too. 昨日、田中さんが来た",
        "requester_email": "d.kowalski@mail.example", "requester_name": "Daniel Kowalski",
        "tags": ["firmware"], "custom_fields": {"order": "LC-10610"},
    });
    let ticket = owner.create_ticket_with(&acme, fields).await;
    owner.reply(&ticket, "Please <b>unplug</b> the charger.").await;
    let note = json!({"body": "Supplier re**called** these", "format": "markdown", "visibility": "internal"});
    owner.post(&ticket.subpath("comments"), note).await.is(201);
    app.attach(owner, &ticket, "Rechnung_März.pdf", None).await;
    owner.close_with(&ticket, "Replaced under warranty").await;
    let similar = json!({"title": "Order LC-106101", "description": "1 brake, front left. 10610 LC. See kowalski@x.example"});
    owner.create_ticket_with(&acme, similar).await;
    app.settle().await;
    acme
}

async fn first_hit(caller: &Client, words: &str) -> Value {
    caller.get(&format!("/api/v1/tickets?{}", parameter("search", words))).await.is(200)["data"][0].take()
}

#[tokio::test]
async fn it_finds_forms_prefixes_phrases_and_numbers_in_every_part_before_and_after_a_merge() {
    for app in [TestApp::start().await, TestApp::start_merging_often().await] {
        let acme = create_tickets(&app).await;
        for (words, expected) in [
            ("batteries", json!([1])),
            ("BRAKES", json!([2, 1])),
            ("batt", json!([1])),
            ("ba", json!([])),
            ("batt drains", json!([])),
            ("\"front brake\"", json!([1])),
            ("\"front brakes\"", json!([])),
            ("\"overnight the\"", json!([])),
            ("\"unplug b the charger\"", json!([1])),
            ("lc-10610", json!([1])),
            ("LC10610", json!([1])),
            ("LC-1061", json!([])),
            ("2", json!([2])),
            ("1", json!([1, 2])),
            ("#1 battery", json!([1])),
            ("Daniel Kowal", json!([1])),
            ("d.kowalski@mail.example", json!([1])),
            ("Kowalski's firmware warranties recall marz chargers", json!([1])),
            ("rechnung_marz.pdf", json!([1])),
            ("田中", json!([1])),
            ("中田", json!([])),
            ("Re: Battery drains overnight", json!([1])),
            ("?!", json!([])),
            (" ", json!([2, 1])),
        ] {
            assert_eq!(search(&acme.owner, words).await, expected, "{words}");
        }
        for words in ["batteries", "batt", "daniel", "firmware", "warranty", "rechnung", "squeal"] {
            assert_eq!(exact(&acme.owner, words).await, json!([]), "{words}");
        }
        assert_eq!(acme.owner.find_tickets("search=brakes&q=left").await, json!([2]));
        assert_eq!(acme.owner.find_tickets("search=brakes&status=closed&tag=firmware").await, json!([1]));
        assert_eq!(acme.owner.find_tickets("search=brakes&sort=priority").await, json!([2]));
        assert_eq!(acme.owner.find_tickets("search=1&limit=1").await, json!([1, 2]));
    }
}

#[tokio::test]
async fn each_hit_has_a_snippet_that_says_where_it_is_from() {
    let app = TestApp::start().await;
    let owner = create_tickets(&app).await.owner;
    for (words, source, snippet, highlighted) in [
        ("batteries", "title", "Battery drains overnight", "Battery"),
        ("battery 田中", "description", "The front brake squeals too. 昨日、田中さんが来た", "田中"),
        ("unplug", "reply", "Please <b>unplug</b> the charger.", "unplug"),
        ("recall", "note", "Supplier recalled these", "recalled"),
        ("warranty", "resolution", "Replaced under warranty", "warranty"),
        ("daniel", "requester", "Daniel Kowalski <d.kowalski@mail.example>", "Daniel"),
        ("firmware", "tag", "firmware", "firmware"),
        ("lc-10610", "field", "LC-10610", "LC-10610"),
        ("marz", "file", "Rechnung_März.pdf", "März"),
    ] {
        let hit = first_hit(&owner, words).await;
        assert_has(&hit, json!({"snippet": snippet, "snippet_source": source}));
        let [start, end] =
            ["start", "end"].map(|name| hit["snippet_highlights"][0][name].as_u64().unwrap() as usize);
        assert_eq!(snippet.chars().take(end).skip(start).collect::<String>(), highlighted);
    }
    assert_eq!(owner.list("/api/v1/tickets?q=battery").await[0].get("snippet"), None);
}

#[tokio::test]
async fn a_query_over_its_limits_is_refused() {
    let app = TestApp::start().await;
    let owner = app.create_company("acme").await.owner;
    for (words, cause) in [("a+".repeat(33), "at most 32 words"), ("a".repeat(501), "500 characters")] {
        let problem = owner.get(&format!("/api/v1/tickets?search={words}")).await.is(422);
        assert!(text(&problem["errors"]["search"][0]).contains(cause), "{problem}");
    }
    assert_eq!(search(&owner, &"a ".repeat(32)).await, json!([]));
    assert_eq!(exact(&owner, &"a ".repeat(250)).await, json!([]));
}

#[tokio::test]
async fn a_company_chooses_the_language_of_word_forms_for_old_tickets_too() {
    let app = TestApp::start_merging_often().await;
    let (acme, rival) = (app.create_company("acme").await, app.create_company("rival").await);
    let customer = app.create_account("customer").await;
    for company in [&acme, &rival] {
        let ticket = customer.create_ticket(company, "Frage").await;
        customer.reply(&ticket, "Die Häuser und die Rechnungen").await;
    }
    app.settle().await;
    assert_eq!(search(&acme.owner, "Hauses Rechnung die").await, json!([]));

    acme.owner.patch("/api/v1/companies/acme", json!({"search_language": "klingon"})).await.is(422);
    assert_eq!(acme.configure(json!({"search_language": "german"})).await["search_language"], "german");
    app.settle().await;

    assert_eq!(search(&acme.owner, "Hauses Rechnung die").await, json!([1]));
    assert_eq!(search(&rival.owner, "Hauses Rechnung die").await, json!([]));
    assert_eq!(
        column(&customer.list("/api/v1/tickets?search=Hauses+die").await, "company_id"),
        json!([acme.uuid])
    );
    app.settle_fully().await;
    app.assert_search_index_is_tidy().await;
}

#[tokio::test]
async fn it_follows_changes_to_every_part() {
    let app = TestApp::start_merging_often().await;
    let acme = app.create_company("acme").await;
    let owner = &acme.owner;
    let field = json!({"key": "serial", "label": "Serial", "datatype": "string"});
    let field = owner.post("/api/v1/field-definitions", field).await.is(201);
    let ticket = owner
        .create_ticket_with(&acme, json!({"tags": ["alpha"], "requester_email": "bravo@x.example"}))
        .await;
    let file = app.attach(owner, &ticket, "charlie.txt", None).await;
    owner.start_upload(&ticket, "unfinished.txt", 1, None).await.is(201);
    app.settle().await;
    assert_eq!(search(owner, "alpha bravo charlie").await, json!([1]));

    owner.delete(&ticket.item_path("attachments", &file)).await.is(204);
    app.settle().await;
    for edit in [
        json!({"tags": ["delta"]}),
        json!({"requester_email": "echo@x.example"}),
        json!({"custom_fields": {"serial": "foxtrot"}}),
        json!({"status": "resolved", "resolution_text": "golf"}),
    ] {
        owner.edit(&ticket, edit).await;
        app.settle().await;
    }
    assert_eq!(search(owner, "delta echo foxtrot golf").await, json!([1]));
    owner.delete(&format!("/api/v1/field-definitions/{}", text(&field["id"]))).await.is(204);
    for word in ["alpha", "bravo", "charlie", "unfinished", "foxtrot"] {
        assert_eq!(search(owner, word).await, json!([]), "{word}");
    }
}

#[tokio::test]
async fn a_view_can_hold_a_search() {
    let app = TestApp::start().await;
    let owner = create_tickets(&app).await.owner;
    let view = owner
        .post("/api/v1/views", json!({"name": "Cells", "filters": {"search": "batteries"}}))
        .await
        .is(201);
    assert_eq!(view["count"], Value::Null);
    assert_eq!(owner.find_tickets(&format!("view={}", text(&view["id"]))).await, json!([1]));
}
