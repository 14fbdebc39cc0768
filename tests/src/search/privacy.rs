//! A search finds and shows only what its caller may read, and forgets people who are renamed or erased.

use serde_json::json;

use super::search;
use crate::harness::{TestApp, text};

#[tokio::test]
async fn nothing_that_is_for_staff_changes_what_a_customer_finds_or_reads() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let owner = &acme.owner;
    let mut fields = Vec::new();
    for (key, visibility) in [("later", "public"), ("order", "public"), ("risk", "staff")] {
        let field = json!({"key": key, "label": key, "datatype": "string", "visibility": visibility});
        fields.push(owner.post("/api/v1/field-definitions", field).await.is(201));
    }
    // An agent is a customer on a ticket that they only requested.
    let requesters = [app.create_account("customer").await, app.add_member(&acme, "agent", "agent").await];
    let mut tickets = Vec::new();
    for requester in &requesters {
        let ticket = requester.create_ticket(&acme, "Printer").await;
        owner.reply(&ticket, "Toner is on its way").await;
        owner.edit(&ticket, json!({"custom_fields": {"order": "A-17"}})).await;
        app.attach(owner, &ticket, "manual.pdf", None).await;
        tickets.push(ticket);
    }
    app.settle().await;
    let answers = async || {
        let mut answers = Vec::new();
        for words in ["printer", "toners", "a-17", "manual", "hush", "toner+hush", "%22hush+toner%22", "17"] {
            for (requester, scope) in requesters.iter().flat_map(|who| [(who, ""), (who, "&company=acme")]) {
                let mut page = requester.get(&format!("/api/v1/tickets?search={words}{scope}")).await.is(200);
                let hit = page["data"][0].clone();
                assert_eq!(hit.is_null(), words.contains("hush"), "{words}");
                answers.push([
                    hit["snippet"].clone(),
                    hit["snippet_source"].clone(),
                    page["next_cursor"].take(),
                ]);
            }
        }
        answers
    };
    let before = answers().await;

    for ticket in &tickets {
        let many_words: Vec<_> = (0..4000).map(|n| format!("hush{n}")).collect();
        let note =
            owner.note(ticket, &format!("hush toner printer a-17 manual {}", many_words.join(" "))).await;
        app.attach(owner, ticket, "hush manual.pdf", Some(&note)).await;
        owner
            .edit(ticket, json!({"tags": ["hush"], "custom_fields": {"risk": "hush toner", "later": "hush"}}))
            .await;
    }
    app.settle().await;
    let later = format!("/api/v1/field-definitions/{}", text(&fields[0]["id"]));
    owner.patch(&later, json!({"visibility": "staff"})).await.is(200);

    assert_eq!(answers().await, before);
    assert_eq!(search(owner, "\"hush toner\"").await, json!([2, 1]));
    assert_eq!(search(&app.create_company("rival").await.owner, "printer").await, json!([]));
    let idle = app.add_member(&acme, "idle", "agent").await;
    assert_eq!((search(&idle, "printer").await, search(&idle, "1").await), (json!([]), json!([])));
}

#[tokio::test]
async fn withdrawn_text_is_not_shown_while_the_index_lags() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let customer = app.create_account("customer").await;
    let ticket = customer.create_ticket(&acme, "Help").await;
    let reply = acme.owner.reply(&ticket, "The password is swordfish").await;
    app.settle().await;

    acme.owner.delete(&ticket.item_path("comments", &reply)).await.is(204);

    for caller in [&customer, &acme.owner] {
        assert_eq!(search(caller, "swordfish").await, json!([]));
    }
}

#[tokio::test]
async fn renaming_and_erasing_a_person_changes_what_finds_their_tickets() {
    let app = TestApp::start_merging_often().await;
    let (acme, rival) = (app.create_company("acme").await, app.create_company("rival").await);
    let owner = &acme.owner;
    let (contact, account) =
        (app.anon.create_contact(&acme, "Zebedee").await, app.create_account("sam").await);
    for _ in 0..12 {
        contact.create_ticket(&acme, "Help").await;
    }
    account.create_ticket(&acme, "Help").await;
    account.create_ticket(&rival, "Help").await;
    app.settle().await;
    let all = json!(Vec::from_iter((1..=12).rev()));
    assert_eq!(search(owner, "zebedee").await, all);

    owner.patch(&contact.user_path(), json!({"name": "Quentin Xavier"})).await.is(200);
    account.patch("/api/v1/me", json!({"name": "Yolanda"})).await.is(200);
    app.settle().await;
    assert_eq!(search(owner, "Xavier zebedee@example.com").await, all);
    assert_eq!(
        (search(owner, "yolanda").await, search(&rival.owner, "yolanda").await),
        (json!([13]), json!([1]))
    );
    assert!(app.find_stored_text("xavier").await.iter().any(|place| place.starts_with("search_page")));

    owner.post(&format!("{}/erase", contact.user_path()), json!({})).await.is(204);
    assert_eq!(search(owner, "xavier").await, json!([]));
    app.settle_fully().await;
    for word in ["xavier", "quentin", "zebede"] {
        assert_eq!(app.find_stored_text(word).await, Vec::<String>::new());
    }
    app.assert_search_index_is_tidy().await;
}

#[tokio::test]
async fn deleted_text_leaves_the_segments_without_waiting_for_the_maintenance_job() {
    let app = TestApp::start_with_long_lived_tokens().await;
    let acme = app.create_company("acme").await;
    let owner = &acme.owner;
    let contact = app.anon.create_contact(&acme, "Zebedee").await;
    let (kept, deleted) =
        (contact.create_ticket(&acme, "Help").await, owner.create_ticket(&acme, "marzipan").await);
    let reply = owner.reply(&kept, "swordfish").await;
    let file = app.attach(owner, &kept, "passport.pdf", None).await;
    owner.edit(&kept, json!({"tags": ["vip"]})).await;
    app.settle().await;
    // A removal makes the maintenance job merge every pending row.
    owner.edit(&kept, json!({"tags": []})).await;
    app.settle_fully().await;
    let words = ["zebede", "marzipan", "swordfish", "passport"];
    let is_in_a_segment = async |word| {
        let places = app.find_stored_text(word).await;
        places.iter().any(|place| place.starts_with("search_page"))
    };
    for word in words {
        assert!(is_in_a_segment(word).await, "{word}");
    }

    owner.post(&format!("{}/erase", contact.user_path()), json!({})).await.is(204);
    owner.delete(&deleted.v1_path).await.is(204);
    owner.delete(&kept.item_path("comments", &reply)).await.is(204);
    owner.delete(&kept.item_path("attachments", &file)).await.is(204);
    app.settle().await;

    for word in words {
        let places = app.find_stored_text(word).await;
        assert!(places.iter().all(|place| !place.starts_with("search")), "{word}: {places:?}");
    }
}

#[tokio::test]
async fn a_name_that_a_later_import_gives_finds_the_earlier_tickets() {
    let app = TestApp::start().await;
    let owner = app.create_company("acme").await.owner;
    for (id, name) in [("1", None), ("2", Some("Quentin"))] {
        let ticket = json!({"external_id": id, "title": "Help", "requester_email": "a@x.example", "requester_name": name});
        owner.post("/api/v1/imports", json!({"tickets": [ticket]})).await.is(200);
        app.settle().await;
    }
    assert_eq!(search(&owner, "quentin").await, json!([2, 1]));
}
