//! Stream records that arrive twice or out of order, or that cannot be read.

use serde_json::{Value, json};

use crate::harness::{TestApp, assert_has, column};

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

#[tokio::test]
async fn a_batch_of_tickets_is_counted_and_indexed_with_few_writes() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let create_tickets = async |count| {
        for _ in 0..count {
            acme.owner.create_ticket(&acme, "Printer").await;
        }
    };
    // These use up the hour's acknowledgements to the owner.
    create_tickets(10).await;
    app.settle().await;
    let jobs = app.items_of_type("job").await.len();

    create_tickets(60).await;
    let cost = app.proxy.cost_of(app.settle()).await;
    assert!(cost.writes < 20, "{cost:?}");
    assert!(app.items_of_type("job").await.len() <= jobs + 1, "only the index may need a job");
    assert_eq!(acme.owner.get("/api/v1/dashboard").await.is(200)["by_status"]["open"], 70);
    assert_eq!(acme.owner.list("/api/v1/tickets?search=printers").await.as_array().unwrap().len(), 70);
    let report = acme.owner.get("/api/v1/reports?group_by=priority").await.is(200);
    assert_eq!(report["data"][0]["created"], 70);
}

#[tokio::test]
async fn a_ticket_that_cannot_be_read_does_not_keep_the_rest_of_its_batch_from_being_counted_and_indexed() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    for _ in 0..12 {
        app.anon.create_ticket(&acme, "Printer").await;
    }
    let mut damaged = app.items_of_type("ticket").await.remove(0);
    damaged["status"] = json!({"S": "unheard_of"});
    app.put_item(&damaged).await;
    app.settle_failing("stream record").await;
    assert_eq!(acme.owner.get("/api/v1/dashboard").await.is(200)["by_status"]["open"], 11);
    assert_eq!(app.items_of_type("search_document").await.len(), 11);
    assert_eq!(std::fs::read_dir(app.data.path().join("failed")).unwrap().count(), 1);
}

#[tokio::test]
async fn a_panic_sets_its_batch_aside_and_the_local_stream_goes_on() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    app.anon.create_ticket(&acme, "First").await;
    app.proxy.panic_in("stream");
    app.settle_failing("stream").await;
    assert_eq!(std::fs::read_dir(app.data.path().join("failed")).unwrap().count(), 1);

    app.proxy.panic_in("schedule");
    assert_eq!(app.stack.settle().await.unwrap_err().to_string(), "the function panicked");
    app.proxy.clear_faults();
    app.anon.create_ticket(&acme, "Second").await;
    app.settle().await;
    assert_eq!(acme.owner.find_tickets("q=second").await, json!([2]));
}
