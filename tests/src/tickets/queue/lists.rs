//! Sorting and filtering by the queue, and what that costs.

use serde_json::{Value, json};

use super::in_hours;
use crate::harness::{PASSWORD, TestApp, keys, text};

#[tokio::test]
async fn each_sort_orders_the_unfinished_tickets_across_pages() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let (owner, customer) = (&acme.owner, app.create_account("customer").await);
    let targets = json!({"low": {"resolution_minutes": 60}, "urgent": {"resolution_minutes": 600}});
    owner.post("/api/v1/sla-policies", json!({"name": "All", "targets": targets})).await.is(201);
    let mut tickets = Vec::new();
    for priority in ["medium", "urgent", "low", "medium", "urgent", "high"] {
        tickets
            .push(customer.create_ticket_with(&acme, json!({"priority": priority, "title": priority})).await);
    }
    owner.reply(&tickets[0], "Answer").await;
    owner.reply(&tickets[1], "Answer").await;
    customer.reply(&tickets[0], "We cancel unless you answer today").await;
    owner.note(&tickets[3], "Note").await;
    owner.set_status(&tickets[5], "resolved").await.is(200);
    owner.edit(&tickets[2], json!({"waiting_on": "third_party", "tags": ["Parts"]})).await;
    owner.edit(&tickets[4], json!({"snoozed_until": in_hours(1), "status": "in_progress"})).await;
    app.settle().await;

    for (query, numbers) in [
        ("sort=needs_reply", json!([3, 4, 5, 1, 2])),
        ("sort=last_message", json!([4, 1, 2, 5, 3])),
        ("sort=priority", json!([5, 2, 4, 1, 3])),
        ("sort=sla_due", json!([3, 2, 5, 4, 1])),
        ("sort=needs_reply&waiting=false&snoozed=false", json!([4, 1, 2])),
        ("sort=needs_reply&status=in_progress,closed", json!([5])),
        ("sort=last_message&q=urgent", json!([2, 5])),
        ("sort=priority&tag=PARTS", json!([3])),
        ("needs_reply=true", json!([5, 4, 3, 1])),
        ("needs_reply=false", json!([6, 2])),
        ("needs_reply=true&status=resolved", json!([])),
        ("waiting=true", json!([3])),
        ("due_soon=true", json!([3])),
    ] {
        for limit in [1, 2, 50] {
            assert_eq!(owner.find_tickets(&format!("{query}&limit={limit}")).await, numbers, "{query}");
        }
    }
    let bad = "sort=best&needs_reply=soon&created_after=yesterday&organization_id=1&view=2";
    let refused = owner.get(&format!("/api/v1/tickets?{bad}")).await.is(422);
    assert_eq!(keys(&refused["errors"]), ["created_after", "needs_reply", "organization_id", "sort", "view"]);
    assert_eq!(
        keys(&owner.get("/api/v1/tickets?sort=priority&status=closed").await.is(422)["errors"]),
        ["sort"]
    );
}

#[tokio::test]
async fn an_agent_who_is_only_the_requester_cannot_filter_by_what_staff_know() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let agent = app.add_member(&acme, "agent", "agent").await;
    let (requested, assigned) =
        (agent.create_ticket(&acme, "Mine").await, app.anon.create_ticket(&acme, "Work").await);
    app.anon.create_ticket(&acme, "Hidden").await;
    let parked = json!({"waiting_on": "third_party", "tags": ["secret"]});
    for ticket in [&requested, &assigned] {
        acme.owner.edit(ticket, parked.clone()).await;
    }
    acme.owner.assign(&assigned, &agent).await.is(200);

    assert_eq!(agent.find_tickets("sort=needs_reply").await, json!([1, 2]));
    for filters in [json!({"waiting": true}), json!({"tag": "secret"})] {
        let view = json!({"name": "View", "filters": filters, "sort": "priority"});
        let view = agent.post("/api/v1/views", view).await.is(201);
        assert_eq!(view["count"], 1);
        assert_eq!(agent.find_tickets(&format!("view={}", text(&view["id"]))).await, json!([2]));
    }
}

#[tokio::test]
async fn a_day_in_a_filter_begins_in_the_companys_time_zone() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let ticket = |id: &str, created: &str, resolved: Value| {
        let status = if resolved.is_null() { "open" } else { "resolved" };
        json!({"external_id": id, "title": id, "status": status, "created_at": created, "resolved_at": resolved})
    };
    for ticket in [
        ticket("a", "2024-03-01T10:59:59Z", json!("2024-03-05T11:00:00Z")),
        ticket("b", "2024-03-01T11:00:00Z", Value::Null),
    ] {
        acme.owner.post("/api/v1/imports", json!({"tickets": [ticket]})).await.is(200);
    }
    assert_eq!(acme.owner.find_tickets("created_after=2024-03-02").await, json!([]));

    acme.configure(json!({"time_zone": "Pacific/Auckland"})).await;

    for (query, numbers) in [
        ("created_after=2024-03-02", json!([2])),
        ("created_before=2024-03-02", json!([1])),
        ("created_after=2024-03-01T11:00:00Z&sort=priority", json!([2])),
        ("resolved_after=2024-03-06", json!([1])),
        ("resolved_before=2024-03-06", json!([])),
        ("resolved_before=9999-12-31", json!([1])),
    ] {
        assert_eq!(acme.owner.find_tickets(query).await, numbers, "{query}");
    }
}

#[tokio::test]
async fn finished_tickets_add_nothing_to_the_cost_of_the_inbox() {
    let app = TestApp::start_with_long_lived_tokens().await;
    let acme = app.create_company("acme").await;
    let browser = app.signed_in_browser(&acme.owner).await;
    for _ in 0..3 {
        app.anon.create_ticket(&acme, "Open").await;
    }
    let costs = async || {
        let inbox = app.proxy.cost_of(browser.get("/app")).await;
        let api = app.proxy.cost_of(acme.owner.get("/api/v1/tickets?sort=sla_due")).await;
        [(inbox.round_trips, inbox.items_read), (api.round_trips, api.items_read)]
    };
    let before = costs().await;

    let closed = |id: usize| json!({"external_id": id.to_string(), "title": "Old", "status": "closed"});
    acme.owner
        .post("/api/v1/imports", json!({"tickets": (0..40).map(closed).collect::<Vec<_>>()}))
        .await
        .is(200);
    let (resolved, deleted) =
        (app.anon.create_ticket(&acme, "Done").await, app.anon.create_ticket(&acme, "Gone").await);
    acme.owner.set_status(&resolved, "resolved").await.is(200);
    acme.owner.delete(&deleted.v1_path).await.is(204);

    assert_eq!(costs().await, before);
    assert_eq!(app.items_of_type("queue_row").await.len(), 3);
}

/// The rows are copies of one real row, since creating so many tickets would take minutes.
#[tokio::test]
async fn counts_are_exact_for_10_000_unfinished_tickets_however_they_are_numbered_and_say_when_they_are_not()
{
    let app = TestApp::start_with_long_lived_tokens().await;
    let acme = app.create_company("acme").await;
    app.anon.create_ticket(&acme, "Help").await;
    let [row] = app.items_of_type("queue_row").await.try_into().unwrap();
    let copy = |number: u64| {
        let mut copy = row.clone();
        copy["pk"]["S"] = format!("C#{}#QUEUE#{}", acme.id, number % 8).into();
        copy["sk"]["S"] = format!("{number:015}").into();
        copy["number"]["N"] = number.to_string().into();
        copy
    };
    let view = acme.owner.post("/api/v1/views", json!({"name": "All", "sort": "needs_reply"})).await.is(201);
    let path = format!("/api/v1/views/{}", text(&view["id"]));
    // A token from before the company was created would cost further round trips.
    let owner = app.anon.sign_in(&acme.owner.email, PASSWORD).await;
    let count = async || {
        let (response, cost) = app.proxy.measure(owner.get(&path)).await;
        let view = response.is(200);
        (view["count"].as_u64().unwrap(), view["count_is_exact"] == true, cost.round_trips)
    };

    app.put_items((2..=10_000).map(copy)).await;
    assert_eq!(count().await, (10_000, true, 3));

    // These all fall into one partition, which one query cannot read.
    app.put_items((1_251..1_651).map(|multiple| copy(multiple * 8))).await;
    let (counted, is_exact, _) = count().await;
    assert!((10_000..10_400).contains(&counted) && !is_exact, "{counted}");
    let inbox = app.signed_in_browser(&acme.owner).await.get("/app").await;
    assert_eq!(inbox.text("#views [aria-current] .count"), format!("{counted}+"));
    assert!(inbox.text("#rows .notice").contains("more than 10,000"));

    for number in 2..1_000 {
        app.delete_item(&copy(number)).await;
    }
    assert_eq!(count().await, (10_400 - 998, true, 4));
}
