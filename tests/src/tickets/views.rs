//! Saved views.

use serde_json::{Value, json};

use crate::harness::{Client, TestApp, assert_has, column, keys, text};

const VIEWS: &str = "/api/v1/views";

fn path(view: &Value) -> String {
    format!("{VIEWS}/{}", text(&view["id"]))
}

async fn names(person: &Client) -> Value {
    column(&person.list(VIEWS).await, "name")
}

#[tokio::test]
async fn a_view_lists_and_counts_what_each_caller_may_see() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let (owner, agent) = (&acme.owner, app.add_member(&acme, "agent", "agent").await);
    let field = json!({"key": "plan", "label": "Plan", "datatype": "string", "is_indexed": true});
    owner.post("/api/v1/field-definitions", field).await.is(201);
    for (priority, assignee) in [("high", &agent), ("urgent", owner), ("low", &agent), ("urgent", &agent)] {
        let fields = json!({"priority": priority, "current_assignee_id": assignee.uuid, "custom_fields": {"plan": "Gold"}});
        owner.create_ticket_with(&acme, fields).await;
    }
    owner.patch("/api/v1/tickets/4", json!({"status": "resolved"})).await.is(200);
    app.settle().await;

    for (filters, sort, for_owner, for_agent, is_counted) in [
        (json!({"priority": ["high", "urgent"]}), json!("priority"), json!([2, 1]), json!([1]), true),
        (json!({"assignee": "me", "status": "open"}), Value::Null, json!([2]), json!([3, 1]), true),
        (
            json!({"needs_reply": true, "field.plan": "gold"}),
            Value::Null,
            json!([3, 2, 1]),
            json!([3, 1]),
            true,
        ),
        (json!({"priority": "urgent"}), Value::Null, json!([4, 2]), json!([4]), false),
        (json!({"q": "help"}), json!("priority"), json!([2, 1, 3]), json!([1, 3]), false),
    ] {
        let body = json!({"name": "View", "filters": filters, "sort": sort, "shared": true});
        let view = owner.post(VIEWS, body.clone()).await.is(201);
        assert_has(&view, body);
        for (person, numbers) in [(owner, for_owner), (&agent, for_agent)] {
            let count = is_counted.then_some(numbers.as_array().unwrap().len());
            assert_eq!(person.get(&path(&view)).await.is(200)["count"], json!(count), "{filters}");
            assert_eq!(
                person.find_tickets(&format!("view={}", text(&view["id"]))).await,
                numbers,
                "{filters}"
            );
        }
    }
    let views = agent.list(VIEWS).await;
    assert_eq!(column(&views, "count"), json!([1, 2, 2, null, null]));
    let refined = format!("view={}&priority=low,high&sort=last_message", text(&views[0]["id"]));
    assert_eq!(owner.find_tickets(&refined).await, json!([3, 1]));
}

#[tokio::test]
async fn a_private_view_is_its_creators_alone_and_a_shared_one_is_also_an_admins_to_change() {
    let app = TestApp::start().await;
    let (acme, rival) = (app.create_company("acme").await, app.create_company("rival").await);
    let (ana, ben) =
        (app.add_member(&acme, "ana", "agent").await, app.add_member(&acme, "ben", "agent").await);
    let view = ana.post(VIEWS, json!({"name": "Job hunt", "filters": {"q": "Kowalski"}})).await.is(201);
    let list = format!("/api/v1/tickets?view={}", text(&view["id"]));
    for other in [&ben, &acme.owner, &rival.owner] {
        other.get(&path(&view)).await.is(404);
        other.delete(&path(&view)).await.is(404);
        assert_eq!(keys(&other.get(&list).await.is(422)["errors"]), ["view"]);
        assert_eq!(names(other).await, json!([]));
    }
    let audit = acme.owner.list("/api/v1/audit").await.to_string();
    assert!(audit.contains("view.created") && !audit.contains("Job hunt") && !audit.contains("Kowalski"));

    ana.patch(&path(&view), json!({"shared": true})).await.is(200);
    assert_eq!((names(&ana).await, names(&ben).await), (json!(["Job hunt"]), json!(["Job hunt"])));
    ben.patch(&path(&view), json!({"name": "Ben's"})).await.is(403);
    ben.delete(&path(&view)).await.is(403);
    rival.owner.get(&path(&view)).await.is(404);
    let customer = app.add_member(&acme, "customer", "user").await;
    customer.get(VIEWS).await.is(403);
    customer.get(&list).await.is(422);
    acme.owner.patch(&path(&view), json!({"shared": false})).await.is(422);
    acme.owner.patch(&path(&view), json!({"name": "Hiring"})).await.is(200);
    acme.owner.delete(&path(&view)).await.is(204);
    assert_eq!(names(&ana).await, json!([]));
}

#[tokio::test]
async fn a_bad_view_is_refused_by_field_and_one_that_has_gone_bad_has_no_count() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let owner = &acme.owner;
    let filters = json!({"priority": "huge", "colour": "red", "field.none": 1.5, "view": "x"});
    let refused = owner.post(VIEWS, json!({"name": " ", "filters": filters, "sort": "best"})).await.is(422);
    let fields = ["filters.colour", "filters.field.none", "filters.priority", "filters.view", "name", "sort"];
    assert_eq!(keys(&refused["errors"]), fields);
    for filters in [json!("open"), json!({"tag": {"a": 1}}), json!({"q": "x".repeat(3000)})] {
        let refused = owner.post(VIEWS, json!({"name": "View", "filters": filters})).await.is(422);
        assert_eq!(keys(&refused["errors"]), ["filters"]);
    }

    let field = json!({"key": "plan", "label": "Plan", "datatype": "string", "is_indexed": true});
    let field = owner.post("/api/v1/field-definitions", field).await.is(201);
    let view = json!({"name": "Gold", "filters": {"field.plan": "gold"}, "sort": "priority"});
    let view = owner.post(VIEWS, view).await.is(201);
    owner.delete(&format!("/api/v1/field-definitions/{}", text(&field["id"]))).await.is(204);
    assert_eq!(owner.patch(&path(&view), json!({"name": "Broken"})).await.is(200)["count"], Value::Null);

    for _ in 1..30 {
        owner.post(VIEWS, json!({"name": "More"})).await.is(201);
    }
    assert!(owner.post(VIEWS, json!({"name": "Too many"})).await.is(422).to_string().contains("at most 30"));
    owner.post(VIEWS, json!({"name": "Shared", "shared": true})).await.is(201);
}

#[tokio::test]
async fn private_views_go_when_their_creator_leaves_the_staff_and_shared_ones_stay() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    for name in ["leaves", "erased", "deactivated"] {
        let agent = app.add_member(&acme, name, "agent").await;
        for shared in [true, false] {
            agent.post(VIEWS, json!({"name": format!("{name} {shared}"), "shared": shared})).await.is(201);
        }
        let response = match name {
            "leaves" => agent.post("/api/v1/me/leave", json!({})).await,
            "erased" => acme.owner.post(&format!("{}/erase", agent.user_path()), json!({})).await,
            _ => acme.owner.patch(&agent.profile_path(), json!({"is_active": false})).await,
        };
        assert!(response.status < 300, "{response:?}");
    }
    app.settle().await;

    let mut left: Vec<_> =
        app.items_of_type("view").await.iter().map(|view| text(&view["name"]["S"])).collect();
    left.sort();
    assert_eq!(left, ["deactivated false", "deactivated true", "erased true", "leaves true"]);
}
