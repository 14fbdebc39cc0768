//! Starting a new ticket from a message.

use serde_json::json;

use crate::harness::{TestApp, assert_has, column, text};
use crate::mail::{mail_to, raw_message};

#[tokio::test]
async fn a_message_starts_a_linked_ticket_with_its_files_and_a_note_cannot() {
    let app = TestApp::start().await;
    let (acme, sam) = (app.create_company("acme").await, app.create_account("sam").await);
    let (owner, agent) = (&acme.owner, app.add_member(&acme, "agent", "agent").await);
    let ticket = sam.create_ticket(&acme, "Pedal").await;
    owner.add_collaborator(&ticket, &agent).await.is(201);
    let body = "Hi there,\n\nMy saddle is loose too.\nThanks";
    let (message, note) = (sam.reply(&ticket, body).await, owner.note(&ticket, "Secret").await);
    app.attach(&sam, &ticket, "saddle.png", Some(&message)).await;
    app.take_mails().await;

    let elsewhere = sam.reply(&sam.create_ticket(&acme, "Other").await, "Other").await;
    for refused in [&note, &elsewhere] {
        let problem =
            owner.post(&ticket.subpath("split"), json!({"comment_id": refused["id"]})).await.is(422);
        assert!(problem["errors"]["comment_id"].is_array());
    }
    app.take_mails().await;
    let split = async || {
        agent
            .with_header("idempotency-key", "once")
            .post(&ticket.subpath("split"), json!({"comment_id": message["id"]}))
            .await
            .is(201)
    };
    let new = split().await;
    assert_eq!(split().await["id"], new["id"]);
    let expected = json!({"number": 3, "title": "My saddle is loose too.", "description": body, "requester_id": sam.uuid, "split_from_id": ticket.uuid, "current_assignee_id": agent.uuid});
    assert_has(&new, expected);
    assert_eq!(owner.read(&ticket).await["split_ticket_ids"], json!([new["id"]]));
    assert!(app.take_mails().await.iter().all(|mail| mail.to != sam.email));
    assert_eq!(sam.bodies(&ticket).await, json!([body]));

    owner.delete(&ticket.v1_path).await.is(204);
    app.settle().await;
    let files = sam.list(&format!("/api/v1/tickets/{}/attachments", text(&new["id"]))).await;
    assert_eq!((column(&files, "filename"), app.object_count()), (json!(["saddle.png"]), 1));
    assert_eq!(app.anon.get(&text(&files[0]["download_url"])).await.text(), "saddle.png");
}

#[tokio::test]
async fn the_message_of_someone_in_cc_starts_a_ticket_for_them_alone() {
    let app = TestApp::start().await;
    let owner = app.create_company("acme").await.owner;
    let ticket = owner
        .create_ticket_by_mail(raw_message("sam@example.com", "Help", "Cc: bob@example.com", "Help"))
        .await;
    let acknowledgement = mail_to(&app.take_mails().await, "sam@example.com").clone();
    owner.post_inbound_mail(acknowledgement.compose_reply("bob@example.com", "", "Mine is broken too")).await;
    let message = owner.list_for_ticket(&ticket, "comments").await[0].clone();

    let new = owner
        .post("/api/v1/tickets/1/split", json!({"comment_id": message["id"], "title": "Bob's"}))
        .await
        .is(201);
    assert_has(&new, json!({"title": "Bob's", "requester_id": message["author_id"], "participant_ids": []}));
    assert!(new["needs_reply_since"].is_string());
}
