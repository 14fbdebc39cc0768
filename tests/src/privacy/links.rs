//! Mailed links, reply addresses and socket tokens stop working when the right behind them ends.

use serde_json::json;

use crate::harness::{Socket, TestApp, assert_has, text};
use crate::mail::{mail_to, raw_message};

const STRANGER: &str = "stranger@example.net";

#[tokio::test]
async fn a_reply_address_stops_admitting_strangers_when_what_it_was_mailed_for_ends() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let (owner, other) = (&acme.owner, app.anon.create_contact(&acme, "other").await);
    for ending in ["link", "requester", "address", "deactivation", "erasure"] {
        let email = format!("{ending}@example.com");
        let ticket = owner.create_ticket_by_mail(raw_message(&email, "Help", "", "Private.")).await;
        let leaked = mail_to(&app.take_mails().await, &email).clone();
        let path = format!("/api/v1/tickets/{}", ticket["number"]);
        let person = format!("/api/v1/users/{}", text(&ticket["requester_id"]));
        match ending {
            "link" => drop(owner.post(&format!("{path}/public-id"), json!({})).await.is(200)),
            "requester" => drop(owner.patch(&path, json!({"requester_id": other.uuid})).await.is(200)),
            "address" => {
                owner.patch(&person, json!({"email": "moved@example.com"})).await.is(200);
                app.anon.follow_link(app.take_mail().await.token()).await.is(200);
            }
            "deactivation" => drop(owner.patch(&person, json!({"is_active": false})).await.is(200)),
            _ => drop(owner.post(&format!("{person}/erase"), json!({})).await.is(204)),
        }
        let received = owner.post_inbound_mail(leaked.compose_reply(STRANGER, "", ending)).await;
        assert!(
            received["outcome"] == "ticket" && received["ticket_id"] != ticket["id"],
            "{ending}: {received}"
        );
        assert_eq!(owner.get(&path).await.is(200)["participant_ids"], json!([]), "{ending}");
    }
}

#[tokio::test]
async fn after_a_new_link_the_customer_can_use_any_reply_address_and_a_colleague_the_new_one() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let (owner, sam) = (&acme.owner, "sam@example.com");
    let ticket = owner.create_ticket_by_mail(raw_message(sam, "Help", "", "Please.")).await;
    let old = mail_to(&app.take_mails().await, sam).reply_to.clone();
    owner.post("/api/v1/tickets/1/public-id", json!({})).await.is(200);
    owner.post("/api/v1/tickets/1/comments", json!({"body": "Here."})).await.is(201);
    let new = mail_to(&app.take_mails().await, sam).reply_to.clone();

    for (sender, address) in [(sam, old), ("colleague@example.com", new)] {
        let received = owner
            .post_inbound_mail(raw_message(sender, "Re: Help", &format!("To: {address}"), "More."))
            .await;
        assert_has(&received, json!({"outcome": "comment", "ticket_id": ticket["id"]}));
    }
}

#[tokio::test]
async fn a_former_requesters_link_shows_nothing() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let ticket =
        acme.owner.create_ticket_with(&acme, json!({"requester_email": "mistyped@example.com"})).await;
    let sam = app.anon.create_contact(&acme, "sam").await;
    acme.owner.patch(&ticket.v1_path, json!({"requester_id": sam.uuid})).await.is(200);
    app.anon.get(&format!("/api/v1/tickets/{}", ticket.public_id)).await.is(404);
}

#[tokio::test]
async fn reactivating_a_contact_does_not_revive_their_sign_in_link() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let sam = app.anon.create_contact(&acme, "sam").await;
    app.anon.post("/api/v1/auth/link", json!({"company": "acme", "email": sam.email})).await.is(202);
    let mail = app.take_mail().await;
    for is_active in [false, true] {
        acme.owner.patch(&sam.user_path(), json!({"is_active": is_active})).await.is(200);
    }
    app.anon.follow_link(mail.token()).await.is(422);
    app.sign_in_contact(&acme, &sam.email).await;
}

#[tokio::test]
async fn a_socket_token_ends_with_its_session_or_its_tickets_link() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let typed = app.anon.create_contact(&acme, "sam").await;
    let socket_url = typed.socket_url().await;
    let ticket = app.anon.create_ticket_with(&acme, json!({"requester_email": typed.email})).await;
    assert!(Socket::open(&socket_url).await.is_none());

    let socket_urls = [app.link_socket_url(&acme, &ticket).await, app.link_socket_url(&acme, &ticket).await];
    assert!(Socket::open(&socket_urls[0]).await.is_some());
    acme.owner.post(&ticket.subpath("public-id"), json!({})).await.is(200);
    assert!(Socket::open(&socket_urls[1]).await.is_none());
}
