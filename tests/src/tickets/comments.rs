use futures::future::join_all;
use serde_json::json;

use crate::harness::{Client, TestApp, TestTicket, assert_has, column, keys, text};

/// Returns everything that `caller` can read about `ticket`, except signed URLs.
async fn everything(caller: &Client, ticket: &TestTicket) -> Vec<String> {
    let (v1, admin) = (format!("/api/v1/tickets/{}", ticket.public_id), format!("/tickets/{}", ticket.uuid));
    let mut seen = Vec::new();
    for path in [
        &v1,
        &format!("{v1}/comments?limit=1"),
        &format!("{v1}/events?limit=2"),
        &format!("{v1}/attachments?limit=1"),
        &format!("{admin}/comments?limit=1"),
        &format!("{admin}/attachments"),
    ] {
        let response = caller.get(path).await;
        seen.push(format!("{} {} {}", response.header("etag"), response.header("link"), response.text()));
    }
    seen.push(caller.get("/api/v1/tickets?q=secret").await.text());
    seen
}

#[tokio::test]
async fn a_note_and_its_file_leave_no_trace_for_a_customer() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    // An agent who only created a ticket is treated as its customer too.
    for customer in [app.create_account("sam").await, app.add_member(&acme, "idle", "agent").await] {
        let ticket = customer.create_ticket(&acme, "Help").await;
        acme.owner.reply(&ticket, "On it").await;
        let before = [everything(&customer, &ticket).await, everything(&app.anon, &ticket).await];

        let note = acme.owner.note(&ticket, "secret").await;
        let file = app.attach(&acme.owner, &ticket, "secret.pdf", Some(&note)).await;
        acme.owner.patch(&ticket.item_path("comments", &note), json!({"body": "secret still"})).await.is(200);
        app.settle().await;
        assert_eq!([everything(&customer, &ticket).await, everything(&app.anon, &ticket).await], before);

        for path in [ticket.item_path("comments", &note), ticket.item_path("attachments", &file)] {
            customer.delete(&path).await.is(404);
        }
        customer.complete_upload(&ticket, &file).await.is(404);
        customer.start_upload(&ticket, "mine.pdf", 1, Some(&note)).await.is(422);
        assert_eq!(
            column(&acme.owner.list(&ticket.subpath("comments?limit=1")).await, "visibility"),
            json!(["public", "internal"])
        );
        assert_eq!(acme.owner.list(&ticket.subpath("attachments")).await[0]["visibility"], "internal");
        assert_eq!(acme.owner.find_tickets("q=secret").await[0], ticket.id);
    }
}

#[tokio::test]
async fn only_the_requesters_reply_reopens_and_a_closed_ticket_takes_nothing() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let sam = app.create_account("sam").await;
    let ticket = sam.create_ticket(&acme, "Help").await;
    acme.owner
        .patch(&ticket.v1_path, json!({"status": "resolved", "resolution_text": "Fixed"}))
        .await
        .is(200);
    let comment = acme.owner.reply(&ticket, "All done").await;
    assert_eq!(sam.get(&ticket.v1_path).await.is(200)["status"], "resolved");
    sam.reply(&ticket, "Not quite").await;
    assert_has(&sam.get(&ticket.v1_path).await.is(200), json!({"status": "open", "resolution": null}));

    sam.set_status(&ticket, "closed").await.is(200);
    for visibility in ["public", "internal"] {
        assert_eq!(
            acme.owner
                .post(&ticket.subpath("comments"), json!({"body": "Late", "visibility": visibility}))
                .await
                .is(409)["code"],
            "ticket_closed"
        );
    }
    sam.post(&format!("/tickets/{}/comments", ticket.uuid), json!({"body": "Late"})).await.is(409);
    sam.start_upload(&ticket, "late.pdf", 1, None).await.is(409);
    acme.owner.delete(&ticket.item_path("comments", &comment)).await.is(204);
}

#[tokio::test]
async fn the_admin_api_has_the_documented_shape() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let (owner, ticket) = (&acme.owner, app.anon.create_ticket(&acme, "Help").await);
    let comment = owner
        .post("/tickets/1/comments", json!({"body": "<sam@example.net> 🎉", "visibility": "INTERNAL"}))
        .await
        .is(201);
    assert_eq!(
        keys(&comment).join(" "),
        "authorUserId body createdAt id tenantId ticketId updatedAt visibility"
    );
    assert_has(
        &comment,
        json!({"tenantId": acme.uuid, "ticketId": ticket.uuid, "authorUserId": owner.uuid, "body": "<sam@example.net> 🎉", "visibility": "INTERNAL"}),
    );

    let path = format!("/tickets/1/comments/{}", text(&comment["id"]));
    owner.patch(&path, json!({"body": "Edited", "visibility": "PUBLIC"})).await.is(400);
    assert!(
        text(&owner.patch(&path, json!({"body": "x".repeat(65537)})).await.is(400)["message"])
            .starts_with("body: Ensure this field has no more than 65536")
    );
    let edited = owner.patch(&path, json!({"body": "Edited"})).await.is(200);
    assert!(text(&edited["updatedAt"]) > text(&comment["updatedAt"]));
    assert_eq!(owner.get("/tickets/1/comments").await.is(200), json!([edited]));
    assert_eq!(owner.delete(&path).await.is(200), json!({"success": true}));
    assert_eq!(owner.delete(&path).await.is(404), json!({"statusCode": 404, "message": "Not Found"}));
}

#[tokio::test]
async fn comments_keep_a_name_after_deletion_and_lose_it_on_erasure() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let (agent, guest) =
        (app.add_member(&acme, "sam.lee", "agent").await, app.anon.create_guest(&acme).await);
    let ticket = guest.create_ticket(&acme, "Help").await;
    acme.owner.assign(&ticket, &agent).await.is(200);
    let own = guest.reply(&ticket, "Hello").await;
    agent.reply(&ticket, "Hello").await;
    let converted = guest
        .post("/users/convert-guest-to-user", json!({"email": "jo@example.com", "name": "Jo Park"}))
        .await
        .is(200);
    let jo = app.anon.with_tokens(&converted["tokens"]).await;
    jo.patch(&ticket.item_path("comments", &own), json!({"body": "Still mine"})).await.is(200);

    acme.owner.delete(&agent.user_path()).await.is(204);
    assert_eq!(
        column(&jo.list(&ticket.subpath("comments")).await, "author_name"),
        json!(["Jo Park", "sam.lee"])
    );
    acme.owner.post(&format!("{}/erase", agent.user_path()), json!({})).await.is(204);
    assert_eq!(
        column(&jo.list(&ticket.subpath("comments")).await, "author_name"),
        json!(["Jo Park", "Deleted user"])
    );
}

#[tokio::test]
async fn simultaneous_replies_are_all_kept() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let ticket = app.anon.create_ticket(&acme, "Help").await;
    join_all((0..12).map(|_| acme.owner.reply(&ticket, "Me too"))).await;
    assert_eq!(acme.owner.list(&ticket.subpath("comments")).await.as_array().unwrap().len(), 12);
}
