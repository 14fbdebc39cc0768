use futures::future::join_all;
use serde_json::json;

use crate::harness::{Client, TestApp, column};

async fn take_notifications<const N: usize>(app: &TestApp, people: [&Client; N]) -> Vec<String> {
    app.settle().await;
    join_all(people.map(Client::take_notifications))
        .await
        .into_iter()
        .map(|types| types.join(" ").replace("ticket.", ""))
        .collect()
}

#[tokio::test]
async fn each_person_is_notified_once_of_what_concerns_them_and_never_of_their_own_act() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let (owner, sam) = (&acme.owner, app.create_account("sam").await);
    let (agent, helper, idle) = (
        app.add_member(&acme, "agent", "agent").await,
        app.add_member(&acme, "the.helper", "agent").await,
        app.add_member(&acme, "idle", "agent").await,
    );
    let all = [owner, &sam, &agent, &helper, &idle];

    let ticket = sam.create_ticket(&acme, "Help").await;
    assert_eq!(take_notifications(&app, all).await, ["created", "", "", "", ""]);
    owner.add_collaborator(&ticket, &helper).await.is(201);
    owner
        .patch(&ticket.v1_path, json!({"current_assignee_id": agent.uuid, "status": "in_progress"}))
        .await
        .is(200);
    assert_eq!(
        take_notifications(&app, all).await,
        ["", "status_changed", "assigned", "collaborator_added status_changed", ""]
    );
    sam.reply(&ticket, "Any news?").await;
    helper.reply(&ticket, "Soon").await;
    assert_eq!(take_notifications(&app, all).await, ["", "replied", "replied replied", "replied", ""]);
    agent.note(&ticket, "Write to x@acme.owner").await;
    assert_eq!(take_notifications(&app, all).await, ["", "", "", "note_added", ""]);
    agent.note(&ticket, "@sam @idle @agent (@Acme.Owner) @the.helper, again @the.helper.").await;
    assert_eq!(take_notifications(&app, all).await, ["mentioned", "", "", "mentioned", ""]);
    agent.patch(&ticket.v1_path, json!({"priority": "high"})).await.is(200);
    agent.note(&ticket, "Written before the removal, and delivered after it").await;
    agent.remove_collaborator(&ticket, &helper).await.is(204);
    assert_eq!(take_notifications(&app, all).await, ["", "", "", "collaborator_removed", ""]);

    let billing = owner.create_department("Billing", &[(&idle, "member")]).await;
    sam.create_ticket_with(&acme, json!({"department_id": billing})).await;
    assert_eq!(take_notifications(&app, all).await, ["", "", "", "", "created"]);
}

#[tokio::test]
async fn marking_as_read_touches_only_ones_own_and_survives_a_replay() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let (owner, ada) = (&acme.owner, app.add_member(&acme, "ada", "admin").await);
    for _ in 0..2 {
        app.anon.create_ticket(&acme, "Help").await;
    }
    app.settle().await;
    let newest = owner.list("/api/v1/notifications").await[0]["id"].clone();
    owner.post("/api/v1/notifications/read", json!({"ids": [newest, newest, acme.uuid]})).await.is(204);
    app.replay(app.stream_records().await).await;
    assert_eq!(column(&owner.list("/api/v1/notifications?unread=true").await, "ticket_number"), json!([1]));
    assert!(owner.list("/api/v1/notifications").await[0]["read_at"].is_string());
    assert_eq!(ada.take_notifications().await.len(), 2);
}
