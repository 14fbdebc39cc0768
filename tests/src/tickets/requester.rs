//! Correcting a ticket's requester by address.

use serde_json::json;

use crate::harness::{TestApp, assert_has, keys, text};
use crate::mail::{mail_to, raw_message};

#[tokio::test]
async fn the_former_requester_loses_the_ticket_its_link_and_its_reply_address() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let agent = app.add_member(&acme, "agent", "agent").await;
    let before =
        acme.owner.create_ticket_by_mail(raw_message("wrong@example.com", "Help", "", "Please")).await;
    let path = format!("/api/v1/tickets/{}", text(&before["id"]));
    let mails = app.take_mails().await;
    let former = app.sign_in_contact(&acme, "wrong@example.com").await;
    let correction = json!({"requester_email": "right@example.com", "requester_name": "Rita Right"});
    acme.configure(json!({"agent_scope": "all"})).await;
    for person in [&agent, &former] {
        person.patch(&path, correction.clone()).await.is(403);
        let unchanged = person.patch(&path, json!({"requester_email": "WRONG@example.com"})).await.is(200);
        assert_eq!(unchanged["public_id"], before["public_id"]);
    }
    acme.open_to_agents().await;
    for bad in [
        json!({"requester_email": "nobody"}),
        json!({"requester_email": mail_to(&mails, "wrong@example.com").reply_to}),
        json!({"requester_name": "Rita Right"}),
        json!({"requester_email": "a@example.com", "requester_id": agent.uuid}),
    ] {
        assert_eq!(keys(&agent.patch(&path, bad).await.is(422)["errors"]), ["requester_email"]);
    }

    let after = agent.patch(&path, correction).await.is(200);

    assert_has(&after["requester"], json!({"name": "Rita Right", "email": "right@example.com"}));
    former.get(&path).await.is(404);
    app.anon.get(&format!("/api/v1/tickets/{}", text(&before["public_id"]))).await.is(404);
    let late = mail_to(&mails, "wrong@example.com").compose_reply("wrong@example.com", "", "Me again");
    assert_eq!(acme.owner.create_ticket_by_mail(late).await["number"], 2);
    app.sign_in_contact(&acme, "right@example.com").await.get(&path).await.is(200);
    let back = agent.patch(&path, json!({"requester_email": "wrong@example.com"})).await.is(200);
    assert_eq!(back["requester_id"], before["requester_id"]);
}

#[tokio::test]
async fn the_former_requesters_reply_still_shows_as_a_customers() {
    let app = TestApp::start().await;
    let (acme, sam) = (app.create_company("acme").await, app.create_account("sam").await);
    let ticket = sam.create_ticket(&acme, "Help").await;
    sam.reply(&ticket, "Me again").await;
    acme.owner.edit(&ticket, json!({"requester_email": "right@example.com"})).await;

    let page = app.signed_in_browser(&acme.owner).await.get("/app/tickets/1").await.is(200);

    assert_eq!(page.texts(".customer .prose").last().unwrap(), "Me again");
}

#[tokio::test]
async fn one_of_the_companys_mailboxes_cannot_become_the_requester() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let ticket = app.anon.create_ticket(&acme, "Help").await;
    acme.owner.post("/api/v1/mailboxes", json!({"address": "help@anvils.example"})).await.is(201);
    let refused =
        acme.owner.patch(&ticket.v1_path, json!({"requester_email": "Help@anvils.example"})).await.is(422);
    assert_eq!(refused["errors"]["requester_email"], json!(["This is the help desk's own address."]));
}
