use std::time::Duration;

use serde_json::{Value, json};

use crate::harness::{TestApp, assert_has, column, text};

#[tokio::test]
async fn the_audit_log_says_who_changed_what_from_what_to_what_and_when() {
    let app = TestApp::start_with_long_lived_tokens().await;
    let (acme, rival) = (app.create_company("acme").await, app.create_company("rival").await);
    let (owner, sam) = (&acme.owner, app.add_member(&acme, "sam", "agent").await);
    let (ticket, theirs) =
        (app.anon.create_ticket(&acme, "Help").await, app.anon.create_ticket(&rival, "Theirs").await);
    owner.add_collaborator(&ticket, &sam).await.is(201);
    app.advance_clock(Duration::from_hours(1));
    let edited = sam.patch(&ticket.v1_path, json!({"priority": "high"})).await.is(200);
    owner.remove_collaborator(&ticket, &sam).await.is(204);
    owner.delete(&ticket.v1_path).await.is(204);
    app.settle().await;

    let audit = async |query: String| owner.list(&format!("/api/v1/audit?limit=2&{query}")).await;
    let history = audit("ticket=1".to_owned()).await;
    assert_eq!(
        column(&history, "type"),
        json!([
            "ticket.deleted",
            "ticket.collaborator_removed",
            "ticket.updated",
            "ticket.collaborator_added",
            "ticket.created"
        ])
    );
    assert_eq!(
        history[1]["metadata"],
        json!({"removed_by_user_id": owner.uuid, "removed_by_name": "acme.owner"})
    );
    let edit = json!({"actor_id": sam.uuid, "actor_name": "sam", "created_at": edited["updated_at"], "changes": [{"field": "priority", "from": "medium", "to": "high"}]});
    assert_has(&history[2], edit);

    let then = text(&edited["updated_at"]);
    for query in [
        format!("actor={}", sam.id),
        format!("ticket={}&actor={}", ticket.uuid, sam.uuid),
        format!("since={then}&until={then}"),
    ] {
        assert_eq!(audit(query).await, json!([history[2]]));
    }
    for query in [
        format!("ticket={}", theirs.uuid),
        format!("ticket={}", theirs.public_id),
        format!("actor={}", rival.owner.uuid),
        "until=2000-01-01T00:00:00+01:00".to_owned(),
    ] {
        assert_eq!(audit(query).await, json!([]));
    }
    assert_eq!(audit(String::new()).await.as_array().unwrap().len(), 8);
    owner.get("/api/v1/audit?since=yesterday").await.is(422);
}

#[tokio::test]
async fn every_event_delivered_twice_and_out_of_order_leaves_the_same_notifications_and_counts() {
    let app = TestApp::start_with_long_lived_tokens().await;
    let acme = app.create_company("acme").await;
    let (owner, agent, helper) = (
        &acme.owner,
        app.add_member(&acme, "agent", "agent").await,
        app.add_member(&acme, "helper", "agent").await,
    );
    for (priority, status) in [
        ("low", "open"),
        ("low", "in_progress"),
        ("high", "resolved"),
        ("urgent", "closed"),
        ("high", "deleted"),
    ] {
        let ticket = app.anon.create_ticket(&acme, "Help").await;
        owner.add_collaborator(&ticket, &helper).await.is(201);
        owner
            .patch(&ticket.v1_path, json!({"priority": priority, "current_assignee_id": agent.uuid}))
            .await
            .is(200);
        agent.reply(&ticket, "Hello").await;
        assert!(
            if status == "deleted" {
                owner.delete(&ticket.v1_path).await
            } else {
                owner.set_status(&ticket, status).await
            }
            .status
                < 300
        );
    }
    let (unprocessed, mut records) = (app.items().await, app.stream_records().await);
    let outcome = async || -> [Value; 3] {
        [
            owner.get("/api/v1/dashboard?days=2").await.is(200),
            agent.list("/api/v1/notifications").await,
            helper.list("/api/v1/notifications").await,
        ]
    };
    app.settle().await;
    let in_order = outcome().await;
    let per_day = |field| {
        column(&in_order[0]["per_day"], field)
            .as_array()
            .unwrap()
            .iter()
            .filter_map(Value::as_i64)
            .sum::<i64>()
    };
    assert_has(
        &in_order[0],
        json!({
            "by_status": {"open": 1, "in_progress": 1, "resolved": 1, "closed": 1},
            "by_priority": {"low": 2, "medium": 0, "high": 1, "urgent": 1},
            "workload": [{"user_id": agent.uuid, "open": 2}],
        }),
    );
    assert_eq!((per_day("opened"), per_day("closed"), in_order[2].as_array().unwrap().len()), (4, 1, 15));

    for seed in 0..3 {
        app.restore(&unprocessed).await;
        fastrand::Rng::with_seed(seed).shuffle(&mut records);
        let backwards = records.iter().rev().cloned().collect();
        tokio::join!(app.replay(records.clone()), app.replay(backwards));
        assert_eq!(outcome().await, in_order);
    }
}

#[tokio::test]
async fn counters_follow_each_step_and_the_dashboard_reads_no_ticket() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let owner = &acme.owner;
    let ticket = owner.create_ticket_with(&acme, json!({"current_assignee_id": owner.uuid})).await;
    for (status, open) in [("open", 1), ("resolved", 0), ("in_progress", 1), ("closed", 0)] {
        owner.set_status(&ticket, status).await.is(200);
        app.settle().await;
        let dashboard = owner.get("/api/v1/dashboard").await.is(200);
        let total: i64 = dashboard["by_status"].as_object().unwrap().values().filter_map(Value::as_i64).sum();
        assert_eq!(
            (&dashboard["by_status"][status], total, dashboard["workload"].as_array().unwrap().len()),
            (&json!(1), 1, open)
        );
    }
    owner.delete(&ticket.v1_path).await.is(204);
    app.settle_fully().await;
    assert_eq!(owner.get("/api/v1/dashboard").await.is(200)["by_status"]["closed"], 0);

    let mut costs = Vec::new();
    // The first round leaves no shard of the counters empty.
    for count in [16, 32] {
        for _ in 0..count {
            owner.create_ticket(&acme, "Help").await;
        }
        app.settle().await;
        costs.push(app.proxy.cost_of(owner.get("/api/v1/dashboard?days=1")).await);
    }
    assert_eq!(costs[0], costs[1]);
}

#[tokio::test]
async fn one_bad_stream_record_is_dead_lettered_and_blocks_no_other() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    app.anon.create_ticket(&acme, "Help").await;
    let mut records = app.stream_records().await;
    let mut bad =
        records.iter().find(|record| record.to_string().contains("ticket.created")).unwrap().clone();
    (bad["dynamodb"]["NewImage"]["kind"]["S"], bad["dynamodb"]["SequenceNumber"]) =
        ("unheard.of".into(), "bad".into());
    records.insert(0, bad);
    app.stack.deliver_stream_records(records).await.unwrap();
    assert_eq!(acme.owner.take_notifications().await, ["ticket.created"]);
    assert!(std::fs::read_to_string(app.data.path().join("failed/bad.json")).unwrap().contains("unheard.of"));
}
