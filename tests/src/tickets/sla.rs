use std::time::Duration;

use futures::future::join_all;
use jiff::Timestamp;
use serde_json::{Value, json};

use crate::harness::{Client, TestApp, assert_has, keys, text};

const POLICIES: &str = "/api/v1/sla-policies";

async fn set_policy(admin: &Client, department: Option<&str>, targets: Value) -> Value {
    admin
        .post(POLICIES, json!({"name": "Policy", "department_id": department, "targets": targets}))
        .await
        .is(201)
}

/// Returns the whole minutes from a ticket's creation to a deadline.
fn due_after(ticket: &Value, goal: &str) -> i64 {
    let time = |value: &Value| text(value).parse::<Timestamp>().unwrap().as_second();
    (time(&ticket["sla"][goal]["due_at"]) - time(&ticket["created_at"])) / 60
}

/// Moves the clock by `minutes`, and returns the SLA notifications that each of `people` has received.
async fn alarms<const N: usize>(app: &TestApp, minutes: u64, people: [&Client; N]) -> Vec<String> {
    app.advance_clock(Duration::from_mins(minutes));
    app.settle().await;
    let about_slas = |types: Vec<String>| {
        types.iter().filter_map(|kind| kind.strip_prefix("sla.")).collect::<Vec<_>>().join(" ")
    };
    join_all(people.map(Client::take_notifications)).await.into_iter().map(about_slas).collect()
}

#[tokio::test]
async fn a_ticket_gets_its_departments_targets_for_its_priority_or_else_the_companys() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let owner = &acme.owner;
    let billing = owner.create_department("Billing", &[]).await;
    let general = set_policy(owner, None, json!({"medium": {"first_response_minutes": 60, "resolution_minutes": 600}, "urgent": {"resolution_minutes": 30}})).await;
    set_policy(owner, Some(&billing), json!({"urgent": {"resolution_minutes": 10}})).await;

    let ticket = app.anon.create_ticket(&acme, "Help").await;
    let created = owner.get(&ticket.v1_path).await.is(200);
    assert_eq!(
        (
            &created["sla"]["policy_id"],
            due_after(&created, "first_response"),
            due_after(&created, "resolution")
        ),
        (&general["id"], 60, 600)
    );
    for (edit, minutes) in [
        (json!({"department_id": billing}), 600),
        (json!({"priority": "urgent"}), 10),
        (json!({"department_id": null}), 30),
    ] {
        assert_eq!(due_after(&owner.patch(&ticket.v1_path, edit).await.is(200), "resolution"), minutes);
    }
    owner
        .patch(
            &format!("{POLICIES}/{}", text(&general["id"])),
            json!({"targets": {"urgent": {"resolution_minutes": 1}}}),
        )
        .await
        .is(200);
    assert_eq!(
        due_after(&owner.patch(&ticket.v1_path, json!({"title": "Edited"})).await.is(200), "resolution"),
        30
    );
    assert_eq!(owner.patch(&ticket.v1_path, json!({"priority": "low"})).await.is(200)["sla"], json!(null));
}

#[tokio::test]
async fn the_assignee_is_warned_at_80_percent_and_on_breach_once_each_and_collaborators_never() {
    let app = TestApp::start_with_long_lived_tokens().await;
    let acme = app.create_company("acme").await;
    let (owner, agent, helper, sam) = (
        &acme.owner,
        app.add_member(&acme, "agent", "agent").await,
        app.add_member(&acme, "helper", "admin").await,
        app.create_account("sam").await,
    );
    set_policy(owner, None, json!({"medium": {"first_response_minutes": 100}})).await;
    let (ticket, answered) =
        (sam.create_ticket(&acme, "Waiting").await, sam.create_ticket(&acme, "Answered").await);
    owner.assign(&ticket, &agent).await.is(200);
    owner.add_collaborator(&ticket, &helper).await.is(201);
    agent.note(&ticket, "A note is no response").await;
    sam.reply(&ticket, "Nor is the requester's own reply").await;
    owner.reply(&answered, "This is").await;

    for (minutes, notified) in [(79, ""), (1, "warning"), (19, ""), (1, "breached"), (500, "")] {
        assert_eq!(alarms(&app, minutes, [&agent, &helper, owner, &sam]).await, [notified, "", "", ""]);
    }
    assert_eq!(app.proxy.cost_of(app.settle()).await.items_read, 0, "nothing is due, so nothing is read");
    assert!(!sam.get(&ticket.subpath("events")).await.text().contains("sla."));
    let attainment = owner.get("/api/v1/dashboard").await.is(200)["sla"]["first_response"].clone();
    assert_eq!(attainment, json!({"met": 1, "breached": 1, "attainment": 0.5}));
}

#[tokio::test]
async fn with_no_assignee_the_heads_or_else_the_admins_are_notified_also_after_downtime() {
    let app = TestApp::start_with_long_lived_tokens().await;
    let acme = app.create_company("acme").await;
    let (owner, head, member, ada) = (
        &acme.owner,
        app.add_member(&acme, "head", "agent").await,
        app.add_member(&acme, "member", "agent").await,
        app.add_member(&acme, "ada", "admin").await,
    );
    set_policy(owner, None, json!({"medium": {"resolution_minutes": 10}})).await;
    let both = "warning breached";
    for (name, members, notified) in [
        ("Led", [(&head, "head"), (&member, "member")], ["", both, "", ""]),
        ("Unled", [(&ada, "member"), (&member, "member")], [both, "", "", ""]),
    ] {
        let ticket = app
            .anon
            .create_ticket_with(
                &acme,
                json!({"department_id": owner.create_department(name, &members).await}),
            )
            .await;
        if name == "Unled" {
            owner.add_collaborator(&ticket, &ada).await.is(201);
        }
        assert_eq!(alarms(&app, 3 * 24 * 60, [owner, &head, &member, &ada]).await, notified);
    }
}

#[tokio::test]
async fn a_change_of_priority_repeats_no_alarm_and_undoes_no_breach() {
    let app = TestApp::start_with_long_lived_tokens().await;
    let acme = app.create_company("acme").await;
    let owner = &acme.owner;
    set_policy(
        owner,
        None,
        json!({"medium": {"resolution_minutes": 100}, "low": {"resolution_minutes": 6000}}),
    )
    .await;
    let ticket = app.anon.create_ticket(&acme, "Help").await;
    let set_priority =
        async |priority: &str| owner.patch(&ticket.v1_path, json!({"priority": priority})).await.is(200);

    assert_eq!(alarms(&app, 81, [owner]).await, ["warning"]);
    assert_eq!(set_priority("high").await["sla"], Value::Null);
    set_priority("medium").await;
    assert_eq!([alarms(&app, 1, [owner]).await, alarms(&app, 19, [owner]).await], [[""], ["breached"]]);
    for priority in ["low", "high", "medium"] {
        let regraded = set_priority(priority).await;
        assert_eq!(
            (due_after(&regraded, "resolution"), &regraded["sla"]["resolution"]["breached"]),
            (100, &json!(true))
        );
        assert_eq!(alarms(&app, 1, [owner]).await, [""]);
    }
}

#[tokio::test]
async fn the_clock_stops_while_a_ticket_is_resolved() {
    let app = TestApp::start_with_long_lived_tokens().await;
    let acme = app.create_company("acme").await;
    let (owner, sam) = (&acme.owner, app.create_account("sam").await);
    set_policy(owner, None, json!({"medium": {"resolution_minutes": 100}})).await;
    let ticket = sam.create_ticket(&acme, "Help").await;
    for due in [1100, 2100] {
        app.advance_clock(Duration::from_mins(30));
        assert_has(&owner.set_status(&ticket, "resolved").await.is(200), json!({"status": "resolved"}));
        assert_has(
            &owner.get(&ticket.v1_path).await.is(200)["sla"],
            json!({"paused": true, "resolution": {"breached": false}}),
        );
        assert_eq!(alarms(&app, 1000, [owner]).await, [""]);
        sam.reply(&ticket, "Not yet").await;
        assert_eq!(due_after(&owner.get(&ticket.v1_path).await.is(200), "resolution"), due);
    }
    assert_eq!([alarms(&app, 19, [owner]).await, alarms(&app, 2, [owner]).await], [[""], ["warning"]]);
}

#[tokio::test]
async fn a_policy_reads_back_as_written_and_an_invalid_one_is_refused() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let hours = |zone: &str, monday: Value| json!({"time_zone": zone, "week": {"monday": monday}, "holidays": ["2030-12-25"]});
    let span = |start: &str, end: &str| json!({"start": start, "end": end});
    let valid = json!({"name": "P", "targets": {"medium": {"first_response_minutes": 5, "resolution_minutes": null}}, "business_hours": hours("Asia/Tokyo", json!([span("09:00", "24:00")]))});
    for (field, value) in [
        ("targets", json!({})),
        ("targets", json!({"someday": {"resolution_minutes": 5}})),
        ("targets", json!({"low": {"resolution_minutes": 0}})),
        ("business_hours", hours("Mars/Olympus", json!([span("09:00", "17:00")]))),
        ("business_hours", hours("UTC", json!([span("17:00", "09:00")]))),
        ("business_hours", hours("UTC", json!([span("09:00", "13:00"), span("12:00", "17:00")]))),
        ("business_hours", hours("UTC", json!([span("+9:+0", "17:00")]))),
        ("business_hours", hours("UTC", json!([]))),
    ] {
        let mut invalid = valid.clone();
        invalid[field] = value;
        assert_eq!(keys(&acme.owner.post(POLICIES, invalid).await.is(422)["errors"]), [field]);
    }
    acme.owner.post(POLICIES, valid.clone()).await.is(201);
    assert_has(&acme.owner.list(POLICIES).await[0], valid.clone());
    acme.owner.post(POLICIES, valid).await.is(409);
    let due = acme.owner.get(&app.anon.create_ticket(&acme, "Help").await.v1_path).await.is(200)["sla"]["first_response"]
        ["due_at"]
        .clone();
    let in_tokyo =
        (text(&due).parse::<Timestamp>().unwrap() - Duration::from_micros(1)).in_tz("Asia/Tokyo").unwrap();
    assert!(in_tokyo.weekday() == jiff::civil::Weekday::Monday && in_tokyo.hour() >= 9, "{in_tokyo}");
}

#[tokio::test]
async fn deleting_a_policy_or_its_department_ends_its_running_timers_and_keeps_finished_ones() {
    let app = TestApp::start_with_long_lived_tokens().await;
    let acme = app.create_company("acme").await;
    let owner = &acme.owner;
    let (billing, sales) =
        (owner.create_department("Billing", &[]).await, owner.create_department("Sales", &[]).await);
    let targets = json!({"medium": {"first_response_minutes": 10, "resolution_minutes": 100}});
    let general = set_policy(owner, None, targets.clone()).await;
    set_policy(owner, Some(&billing), targets.clone()).await;
    set_policy(owner, Some(&sales), targets).await;
    let mut tickets = Vec::new();
    for department in [None, Some(&billing), Some(&sales)] {
        let ticket = app.anon.create_ticket_with(&acme, json!({"department_id": department})).await;
        owner.reply(&ticket, "On it.").await;
        tickets.push(ticket);
    }

    owner.delete(&format!("{POLICIES}/{}", text(&general["id"]))).await.is(204);
    owner.delete(&format!("/api/v1/departments/{billing}")).await.is(204);
    app.settle().await;
    for ticket in &tickets[..2] {
        let sla = &owner.get(&ticket.v1_path).await.is(200)["sla"];
        assert_has(sla, json!({"resolution": null, "first_response": {"breached": false}}));
    }
    assert_eq!(alarms(&app, 101, [owner]).await, ["warning breached"], "only the third ticket's");
}

#[tokio::test]
async fn a_ticket_whose_department_is_deleted_gets_the_companys_targets() {
    let app = TestApp::start_with_long_lived_tokens().await;
    let acme = app.create_company("acme").await;
    let owner = &acme.owner;
    let billing = owner.create_department("Billing", &[]).await;
    set_policy(owner, None, json!({"medium": {"resolution_minutes": 600}})).await;
    set_policy(owner, Some(&billing), json!({"medium": {"resolution_minutes": 100}})).await;
    let ticket = app.anon.create_ticket_with(&acme, json!({"department_id": billing})).await;
    assert_eq!(due_after(&owner.get(&ticket.v1_path).await.is(200), "resolution"), 100);

    owner.delete(&format!("/api/v1/departments/{billing}")).await.is(204);
    app.settle().await;

    assert_eq!(due_after(&owner.get(&ticket.v1_path).await.is(200), "resolution"), 600);
    assert_eq!(alarms(&app, 101, [owner]).await, [""]);
    assert_eq!(alarms(&app, 500, [owner]).await, ["warning breached"]);
}

#[tokio::test]
async fn a_timer_that_outlived_its_policy_raises_no_alarm() {
    let app = TestApp::start_with_long_lived_tokens().await;
    let acme = app.create_company("acme").await;
    let policy = set_policy(&acme.owner, None, json!({"medium": {"resolution_minutes": 100}})).await;
    let ticket = app.anon.create_ticket(&acme, "Help").await;
    let with_timer = app.items_of_type("ticket").await.remove(0);
    acme.owner.delete(&format!("{POLICIES}/{}", text(&policy["id"]))).await.is(204);
    app.settle().await;
    app.put_item(&with_timer).await;

    assert_eq!(alarms(&app, 101, [&acme.owner]).await, [""]);
    assert_has(&acme.owner.get(&ticket.v1_path).await.is(200), json!({"sla": null}));
    let page = app.signed_in_browser(&acme.owner).await.get("/app/tickets/1").await.is(200);
    assert!(page.text("#history").contains("SLA timers ended"));
}
