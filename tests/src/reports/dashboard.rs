use serde_json::{Value, json};

use crate::harness::TestApp;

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
            app.settle().await;
        }
        costs.push(app.proxy.cost_of(owner.get("/api/v1/dashboard?days=1")).await);
    }
    assert_eq!(costs[0], costs[1]);
}
