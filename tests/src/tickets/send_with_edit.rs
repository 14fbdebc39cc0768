//! A comment that carries an edit of its ticket, and one that must follow a certain comment.

use futures::future::join_all;
use serde_json::{Value, json};

use crate::harness::{TestApp, assert_has, column, keys, statuses};
use crate::mail::{mail_to, raw_message};

#[tokio::test]
async fn a_comment_and_its_edit_commit_together_or_not_at_all() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let (owner, customer) = (&acme.owner, app.create_account("customer").await);
    let ticket = customer.create_ticket(&acme, "Help").await;
    let comments = ticket.subpath("comments");
    let before = owner.read(&ticket).await;

    for (body, bad_fields) in [
        (json!({"body": "Done", "ticket": {"status": "resolved", "priority": "huge"}}), vec!["priority"]),
        (
            json!({"body": "", "format": "html", "ticket": {"status": "lost"}}),
            vec!["body", "format", "status"],
        ),
        (json!({"body": "Done", "ticket": "resolved"}), vec!["ticket"]),
    ] {
        assert_eq!(keys(&owner.post(&comments, body).await.is(422)["errors"]), bad_fields);
    }
    customer.post(&comments, json!({"body": "Done", "ticket": {"status": "resolved"}})).await.is(403);
    assert_eq!((owner.read(&ticket).await, owner.list(&comments).await), (before, json!([])));

    let body = json!({"body": "**Done**", "format": "markdown", "ticket": {"status": "resolved", "add_tags": ["faq"]}});
    let once = owner.with_header("idempotency-key", "once");
    let (first, cost) = app.proxy.measure(once.post(&comments, body.clone())).await;
    assert!(cost.round_trips <= 3, "{cost:?}");
    assert_eq!(once.post(&comments, body).await.is(201), first.is(201));
    assert_has(&owner.read(&ticket).await, json!({"status": "resolved", "tags": ["faq"]}));
    assert_has(&customer.list(&comments).await[0], json!({"body": "**Done**", "format": "markdown"}));

    customer.post(&comments, json!({"body": "Thanks", "ticket": {"status": "closed"}})).await.is(201);
    assert_eq!(owner.read(&ticket).await["status"], "closed");
    assert_eq!(column(&owner.list(&comments).await, "format"), json!(["markdown", "text"]));
}

#[tokio::test]
async fn a_comment_is_held_if_someone_else_wrote_after_the_one_that_it_follows() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let (owner, admin) = (&acme.owner, app.add_member(&acme, "admin", "admin").await);
    owner.create_ticket_by_mail(raw_message("sam@example.com", "Help", "", "Please")).await;
    let mails = app.take_mails().await;
    let customer = app.sign_in_contact(&acme, "sam@example.com").await;
    let comments = "/api/v1/tickets/1/comments";
    let after = |comment: &Value| json!({"body": "Text", "after_comment_id": comment["id"]});

    let first = owner.post(comments, after(&Value::Null)).await.is(201);
    let mut resolving = after(&Value::Null);
    resolving["ticket"] = json!({"status": "resolved"});
    assert_eq!(admin.post(comments, resolving).await.is(409)["code"], "conversation_changed");
    assert_eq!(owner.get("/api/v1/tickets/1").await.is(200)["status"], "open");

    // One's own comments and automatic mail hold nothing.
    let away = mail_to(&mails, "sam@example.com").compose_reply(
        "sam@example.com",
        "Auto-Submitted: auto-replied",
        "Away",
    );
    owner.post_inbound_mail(away).await;
    owner.post(comments, after(&first)).await.is(201);
    let last = owner.post(comments, after(&first)).await.is(201);

    let note = admin.post(comments, json!({"body": "Stop", "visibility": "internal"})).await.is(201);
    owner.post(comments, after(&last)).await.is(409);
    // A customer cannot tell a note from no comment.
    let unknown = json!({"id": uuid::Uuid::now_v7()});
    assert_eq!(
        customer.post(comments, after(&note)).await.is(422),
        customer.post(comments, after(&unknown)).await.is(422)
    );
    customer.post(comments, after(&last)).await.is(201);
    owner.post(comments, after(&note)).await.is(409);
}

#[tokio::test]
async fn of_several_agents_who_answer_at_once_exactly_one_is_sent() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let ticket = app.anon.create_ticket(&acme, "Help").await;
    let mut agents = Vec::new();
    for name in ["a", "b", "c", "d"] {
        agents.push(app.add_member(&acme, &format!("agent.{name}"), "agent").await);
    }
    acme.open_to_agents().await;
    let comments = ticket.subpath("comments");

    let answers =
        agents.iter().map(|agent| agent.post(&comments, json!({"body": "Mine", "after_comment_id": null})));

    assert_eq!(statuses(&join_all(answers).await), [201, 409, 409, 409]);
    let sent = acme.owner.list(&comments).await;
    assert_eq!(column(&sent, "author_id"), json!([acme.owner.read(&ticket).await["current_assignee_id"]]));
}

#[tokio::test]
async fn a_customers_reply_that_reopens_is_one_mail_to_the_assignee() {
    let app = TestApp::start().await;
    let (acme, sam) = (app.create_company("acme").await, app.create_account("sam").await);
    let ticket = sam.create_ticket(&acme, "Help").await;
    acme.owner.edit(&ticket, json!({"current_assignee_id": acme.owner.uuid, "status": "resolved"})).await;
    app.take_mails().await;

    sam.reply(&ticket, "Still broken").await;

    let mails = app.take_mails().await;
    assert_eq!(mails.len(), 1);
    assert!(mails[0].to == acme.owner.email && mails[0].text.contains("Still broken"));
}
