use futures::future::join_all;
use serde_json::json;

use crate::harness::{Client, Desk, column};

async fn news<const N: usize>(desk: &Desk, people: [&Client; N]) -> Vec<String> {
    desk.settle().await;
    join_all(people.map(Client::news))
        .await
        .into_iter()
        .map(|types| types.join(" ").replace("ticket.", ""))
        .collect()
}

#[tokio::test]
async fn each_person_is_told_once_of_what_concerns_them_and_never_of_their_own_act() {
    let desk = Desk::start().await;
    let acme = desk.team("acme").await;
    let (owner, sam) = (&acme.owner, desk.account("sam").await);
    let (agent, helper, idle) = (
        desk.hire(&acme, "agent", "agent").await,
        desk.hire(&acme, "the.helper", "agent").await,
        desk.hire(&acme, "idle", "agent").await,
    );
    let all = [owner, &sam, &agent, &helper, &idle];

    let ticket = sam.file(&acme, "Help").await;
    assert_eq!(news(&desk, all).await, ["created", "", "", "", ""]);
    owner.add_collaborator(&ticket, &helper).await.is(201);
    owner
        .patch(&ticket.v1, json!({"current_assignee_id": agent.uuid, "status": "in_progress"}))
        .await
        .is(200);
    assert_eq!(
        news(&desk, all).await,
        ["", "status_changed", "assigned", "collaborator_added status_changed", ""]
    );
    sam.reply(&ticket, "Any news?").await;
    helper.reply(&ticket, "Soon").await;
    assert_eq!(news(&desk, all).await, ["", "replied", "replied replied", "replied", ""]);
    agent.note(&ticket, "Write to x@acme.owner").await;
    assert_eq!(news(&desk, all).await, ["", "", "", "note_added", ""]);
    agent.note(&ticket, "@sam @idle @agent (@Acme.Owner) @the.helper, again @the.helper.").await;
    assert_eq!(news(&desk, all).await, ["mentioned", "", "", "mentioned", ""]);
    agent.patch(&ticket.v1, json!({"priority": "high"})).await.is(200);
    agent.note(&ticket, "Written before the removal, and delivered after it").await;
    agent.remove_collaborator(&ticket, &helper).await.is(204);
    assert_eq!(news(&desk, all).await, ["", "", "", "collaborator_removed", ""]);

    let billing = owner.department("Billing", &[(&idle, "member")]).await;
    sam.file_with(&acme, json!({"department_id": billing})).await;
    assert_eq!(news(&desk, all).await, ["", "", "", "", "created"]);
}

#[tokio::test]
async fn marking_as_read_touches_only_ones_own_and_survives_a_replay() {
    let desk = Desk::start().await;
    let acme = desk.team("acme").await;
    let (owner, ada) = (&acme.owner, desk.hire(&acme, "ada", "admin").await);
    for _ in 0..2 {
        desk.anon.file(&acme, "Help").await;
    }
    desk.settle().await;
    let newest = owner.list("/api/v1/notifications").await[0]["id"].clone();
    owner.post("/api/v1/notifications/read", json!({"ids": [newest, newest, acme.uuid]})).await.is(204);
    desk.replay(desk.stream_records().await).await;
    assert_eq!(column(&owner.list("/api/v1/notifications?unread=true").await, "ticket_number"), json!([1]));
    assert!(owner.list("/api/v1/notifications").await[0]["read_at"].is_string());
    assert_eq!(ada.news().await.len(), 2);
}
