//! What follows from a ticket's messages: the wait for a reply, and read marks.

use serde_json::{Value, json};

use crate::harness::{TestApp, assert_has, column, text};

#[tokio::test]
async fn a_ticket_needs_a_reply_since_the_oldest_customer_message_that_no_reply_follows() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let (owner, customer) = (&acme.owner, app.create_account("customer").await);
    let ticket = customer.create_ticket(&acme, "Help").await;
    let expect = async |since: &Value, last: &Value| {
        assert_has(&owner.read(&ticket).await, json!({"needs_reply_since": since, "last_message_at": last}));
    };
    let created_at = owner.read(&ticket).await["created_at"].clone();
    expect(&created_at, &created_at).await;

    customer.reply(&ticket, "Still broken").await;
    let note = owner.note(&ticket, "Hm").await;
    expect(&created_at, &note["created_at"]).await;

    let reply = owner.reply(&ticket, "Try this").await;
    expect(&Value::Null, &reply["created_at"]).await;

    let (first, second) = (customer.reply(&ticket, "No").await, customer.reply(&ticket, "We cancel").await);
    expect(&first["created_at"], &second["created_at"]).await;

    // A deleted message counts as never written.
    owner.delete(&ticket.item_path("comments", &first)).await.is(204);
    expect(&second["created_at"], &second["created_at"]).await;
    owner.delete(&ticket.item_path("comments", &second)).await.is(204);
    owner.delete(&ticket.item_path("comments", &reply)).await.is(204);
    expect(&created_at, &note["created_at"]).await;

    // Finishing settles all that came before, so a customer who writes again has not been waiting since then.
    owner.set_status(&ticket, "resolved").await.is(200);
    expect(&Value::Null, &note["created_at"]).await;
    let again = customer.reply(&ticket, "It is back").await;
    expect(&again["created_at"], &again["created_at"]).await;
    owner.delete(&ticket.item_path("comments", &note)).await.is(204);
    expect(&again["created_at"], &again["created_at"]).await;
}

#[tokio::test]
async fn reopening_a_ticket_that_was_resolved_without_an_answer_brings_its_wait_back() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let (owner, customer) = (&acme.owner, app.create_account("customer").await);
    let ticket = customer.create_ticket(&acme, "Help").await;
    owner.reply(&ticket, "Try this").await;
    let unanswered = customer.reply(&ticket, "We cancel").await;
    let note = owner.note(&ticket, "Hm").await;
    let waiting =
        json!({"needs_reply_since": unanswered["created_at"], "resolved_at": null, "unread": false});

    for reopener in [owner, &customer] {
        owner.set_status(&ticket, "resolved").await.is(200);
        reopener.set_status(&ticket, "open").await.is(200);
        assert_has(&owner.read(&ticket).await, waiting.clone());
    }
    owner.delete(&ticket.item_path("comments", &note)).await.is(204);
    assert_has(&owner.read(&ticket).await, waiting);
    let needing_reply = owner.list("/api/v1/tickets?needs_reply=true").await;
    assert_eq!(column(&needing_reply, "title"), json!(["Help"]));

    // A resolution is an answer.
    owner.patch(&ticket.v1_path, json!({"status": "resolved", "resolution_text": "Refunded."})).await.is(200);
    owner.set_status(&ticket, "open").await.is(200);
    assert_eq!(owner.read(&ticket).await["needs_reply_since"], Value::Null);
}

#[tokio::test]
async fn only_other_peoples_messages_make_a_ticket_unread_and_each_person_reads_for_themselves() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let (owner, admin) = (&acme.owner, &app.add_member(&acme, "admin", "admin").await);
    let customer = app.create_account("customer").await;
    let ticket = customer.create_ticket(&acme, "Help").await;
    let mark = ticket.subpath("read");
    let unread = async || {
        let mut flags = Vec::new();
        for person in [owner, admin] {
            let is_unread = person.read(&ticket).await["unread"] == true;
            assert_eq!(person.find_tickets(&format!("unread={is_unread}")).await, json!([1]));
            assert_eq!(person.find_tickets(&format!("unread={}&sort=priority", !is_unread)).await, json!([]));
            flags.push(is_unread);
        }
        flags
    };
    assert_eq!(unread().await, [true, true]);

    owner.post(&mark, json!({})).await.is(204);
    owner.edit(&ticket, json!({"tags": ["mine"]})).await;
    admin.edit(&ticket, json!({"priority": "high"})).await;
    assert_eq!(unread().await, [false, true]);

    admin.note(&ticket, "Mine").await;
    assert_eq!(unread().await, [true, false]);
    admin.delete(&mark).await.is(204);
    owner.post(&mark, json!({})).await.is(204);
    assert_eq!(unread().await, [false, true]);
    customer.reply(&ticket, "Hello?").await;
    assert_eq!(unread().await, [true, true]);

    let own = owner.create_ticket_with(&acme, json!({"requester_email": "sam@example.com"})).await;
    assert_eq!(owner.read(&own).await["unread"], false);
}

#[tokio::test]
async fn reading_a_ticket_reads_its_notifications_and_no_others() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let (first, second) =
        (app.anon.create_ticket(&acme, "One").await, app.anon.create_ticket(&acme, "Two").await);
    app.settle().await;

    acme.owner.post(&first.subpath("read"), json!({})).await.is(204);

    let unread = acme.owner.list("/api/v1/notifications?unread=true").await;
    assert_eq!(column(&unread, "ticket_id"), json!([second.uuid]));
}

#[tokio::test]
async fn notes_and_read_marks_change_no_etag_and_a_customer_learns_nothing_of_the_queue() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let customer = app.create_account("customer").await;
    let ticket = customer.create_ticket(&acme, "Help").await;
    let seen = async || {
        let response = customer.get(&ticket.v1_path).await;
        (response.header("etag").to_owned(), response.is(200), customer.list(&ticket.subpath("events")).await)
    };
    let before = seen().await;

    let note = acme.owner.note(&ticket, "Secret").await;
    acme.owner.delete(&ticket.subpath("read")).await.is(204);
    acme.owner.delete(&ticket.item_path("comments", &note)).await.is(204);

    assert_eq!(seen().await, before);
    let if_unchanged = acme.owner.with_header("if-match", &before.0);
    if_unchanged
        .edit(&ticket, json!({"waiting_on": "third_party", "snoozed_until": super::in_hours(1)}))
        .await;
    let (_, shown, events) = seen().await;
    let empty = json!({"last_message_at": null, "needs_reply_since": null, "waiting_on": null, "snoozed_until": null, "unread": false});
    assert_has(&shown, empty);
    assert_eq!(events, before.2);
    assert_eq!(customer.edit(&ticket, shown.clone()).await, shown);
    customer.patch(&ticket.v1_path, json!({"waiting_on": "customer"})).await.is(403);
    customer.post(&ticket.subpath("read"), json!({})).await.is(403);
    for company in ["", "&company=acme"] {
        for filter in ["needs_reply", "waiting", "snoozed", "due_soon", "unread"] {
            for (value, found) in [(true, json!([])), (false, json!([1]))] {
                assert_eq!(customer.find_tickets(&format!("{filter}={value}{company}")).await, found);
            }
        }
        let organization = format!("organization_id={}{company}", uuid::Uuid::new_v4());
        assert_eq!(customer.find_tickets(&organization).await, json!([]));
        assert_eq!(customer.find_tickets(&format!("sort=last_message{company}")).await, json!([1]));
    }
}

#[tokio::test]
async fn an_imported_ticket_needs_a_reply_only_if_its_customer_wrote_last() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let comment = |day: u8, from: &str| json!({"body": "Text", "author_email": format!("{from}@example.com"), "created_at": format!("2024-01-0{day}T00:00:00Z")});
    let ticket = |id: &str, status: &str, comments: Value| json!({"external_id": id, "title": id, "status": status, "requester_email": "sam@example.com", "created_at": "2024-01-01T00:00:00Z", "comments": comments});
    let tickets = [
        ticket("answered", "open", json!([comment(2, "sam"), comment(3, "agent")])),
        ticket("asked", "open", json!([comment(4, "sam"), comment(2, "agent"), comment(3, "sam")])),
        ticket("finished", "closed", json!([comment(2, "sam")])),
    ];
    acme.owner.post("/api/v1/imports", json!({"tickets": tickets})).await.is(200);

    let waiting = acme.owner.list("/api/v1/tickets?needs_reply=true").await;
    assert_eq!(column(&waiting, "title"), json!(["asked"]));
    assert!(text(&waiting[0]["needs_reply_since"]).starts_with("2024-01-03"));
    assert!(text(&waiting[0]["last_message_at"]).starts_with("2024-01-04"));
}

#[tokio::test]
async fn a_resolution_is_a_first_response_and_stays_in_the_conversation_after_reopening() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let policy = json!({"name": "All", "targets": {"medium": {"first_response_minutes": 60}}});
    acme.owner.post("/api/v1/sla-policies", policy).await.is(201);
    let customer = app.create_account("customer").await;
    let ticket = customer.create_ticket(&acme, "Help").await;
    customer.reply(&ticket, "Please").await;

    let resolved =
        acme.owner.edit(&ticket, json!({"status": "resolved", "resolution_text": "Restart it"})).await;
    assert_eq!(resolved["sla"]["first_response"]["met_at"], resolved["resolved_at"]);
    app.take_mails().await;
    customer.reply(&ticket, "No luck").await;

    let comments = customer.list(&ticket.subpath("comments")).await;
    assert_eq!(column(&comments, "body"), json!(["Please", "Restart it", "No luck"]));
    assert_has(&comments[1], json!({"author_id": acme.owner.uuid, "created_at": resolved["resolved_at"]}));
    assert_has(&customer.read(&ticket).await, json!({"resolution": null, "resolved_at": null}));
    assert!(app.take_mails().await.iter().all(|mail| mail.to != customer.email));
    assert_eq!(customer.find_tickets("q=restart").await, json!([1]));
}
