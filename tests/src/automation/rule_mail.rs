//! A rule's replies and notifications.

use serde_json::json;

use crate::harness::{SAM, TestApp, assert_has, column, text};
use crate::mail::{mail_to, raw_message};

#[tokio::test]
async fn a_rules_reply_is_automatic_mail_and_no_first_response() {
    let app = TestApp::start().await;
    let (acme, sam) = (app.create_company("acme").await, app.create_account("sam").await);
    let owner = &acme.owner;
    let policy = json!({"name": "Default", "targets": {"medium": {"first_response_minutes": 60}}});
    owner.post("/api/v1/sla-policies", policy).await.is(201);
    owner.patch("/api/v1/me", json!({"signature": "Olive"})).await.is(200);
    let reply = "Hi {{requester.first_name | there}}, #{{ticket.number}} and #{{ticket.number}}.";
    owner.create_rule("Greet", "ticket.created", json!([]), json!({"reply": reply})).await;
    let ticket = sam.create_ticket_with(&acme, json!({"description": "Unquoted words"})).await;

    let stored = owner.read(&ticket).await;
    assert_eq!(
        (&stored["needs_reply_since"], &stored["sla"]["first_response"]["met_at"]),
        (&stored["created_at"], &json!(null))
    );
    assert_has(
        &sam.list(&ticket.subpath("comments")).await[0],
        json!({"body": "Hi there, #1 and #1.", "sent_by": null}),
    );
    let mails = app.take_mails().await;
    let sent: Vec<_> = mails.iter().filter(|mail| mail.text.contains("Hi there")).collect();
    assert_eq!(
        (sent.len(), &*sent[0].to, &*sent[0].header("Auto-Submitted")),
        (1, &*sam.email, "auto-replied")
    );
    assert!(!sent[0].text.contains("Unquoted") && !sent[0].text.contains("Olive"));
    assert_eq!(owner.take_notifications().await, ["ticket.created"]);
}

#[tokio::test]
async fn a_rules_reply_that_meets_a_robot_starts_no_loop() {
    let app = TestApp::start_with_rate_limits().await;
    let owner = app.create_company("acme").await.owner;
    for on in ["ticket.created", "customer.replied", "ticket.updated"] {
        owner.create_rule(on, on, json!([]), json!({"reply": "We hear you."})).await;
    }
    let rule_mails = async || {
        let mut mails = app.take_mails().await;
        mails.retain(|mail| mail.text.contains("We hear you."));
        mails
    };
    owner.create_ticket_by_mail(raw_message("noreply@shop.example", "Receipt", "", "Paid")).await;
    assert!(rule_mails().await.is_empty());
    let ticket = owner.create_ticket_by_mail(raw_message(SAM, "Help", "", "Help")).await;
    let mut last = rule_mails().await.remove(0);

    for header in ["Auto-Submitted: auto-replied", "X-Auto-Response-Suppress: All"] {
        owner.post_inbound_mail(last.compose_reply(SAM, header, "I am away.")).await;
        assert!(rule_mails().await.is_empty(), "{header}");
    }
    assert_eq!(
        column(&owner.list_for_ticket(&ticket, "comments").await, "body")
            .to_string()
            .matches("We hear")
            .count(),
        1
    );

    // This robot has no headers that give it away, so only the hourly limit stops it.
    let mut rounds = 0;
    loop {
        owner.post_inbound_mail(last.compose_reply(SAM, "", &format!("Beep {rounds}"))).await;
        let Some(next) = rule_mails().await.pop() else { break };
        last = next;
        rounds += 1;
        assert!(rounds < 30);
    }
    assert!(rounds > 0);
}

#[tokio::test]
async fn no_rule_mails_the_customer_about_a_note_or_once_they_are_deactivated() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let owner = &acme.owner;
    owner.create_rule("Tell", "ticket.updated", json!([]), json!({"reply": "Something changed."})).await;
    let ticket = owner.create_ticket_with(&acme, json!({"requester_email": SAM})).await;
    app.take_mails().await;

    let note = json!({"body": "Note", "visibility": "internal", "ticket": {"priority": "high"}});
    owner.post(&ticket.subpath("comments"), note).await.is(201);
    assert!(app.take_mails().await.is_empty());
    owner.edit(&ticket, json!({"priority": "low"})).await;
    assert!(mail_to(&app.take_mails().await, SAM).text.contains("Something changed."));

    let requester = text(&owner.read(&ticket).await["requester_id"]);
    owner.patch(&format!("/api/v1/users/{requester}"), json!({"is_active": false})).await.is(200);
    owner.edit(&ticket, json!({"priority": "urgent"})).await;
    assert!(app.take_mails().await.is_empty());
    assert_eq!(owner.bodies(&ticket).await, json!(["Note", "Something changed."]));
}

#[tokio::test]
async fn a_rule_answers_outside_business_hours_only() {
    let app = TestApp::start().await;
    let (acme, sam) = (app.create_company("acme").await, app.create_account("sam").await);
    let owner = &acme.owner;
    let rule = super::rule_body(
        "Closed",
        "ticket.created",
        json!([["in_business_hours", "is", false]]),
        json!({"reply": "Closed"}),
    );
    owner.post(super::RULES, rule.clone()).await.is(422);
    let days = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];
    let week: serde_json::Map<_, _> =
        days.into_iter().map(|day| (day.to_owned(), json!([{"start": "00:00", "end": "24:00"}]))).collect();
    let hours = |holidays| json!({"time_zone": "UTC", "week": week, "holidays": holidays});
    let policy = json!({"name": "Default", "targets": {"low": {"resolution_minutes": 60}}, "business_hours": hours(json!([]))});
    let policy = text(&owner.post("/api/v1/sla-policies", policy).await.is(201)["id"]);
    owner.post(super::RULES, rule).await.is(201);
    assert_eq!(sam.bodies(&sam.create_ticket(&acme, "Open").await).await, json!([]));

    let today = jiff::tz::TimeZone::UTC.to_datetime(jiff::Timestamp::now()).date();
    let holidays = json!([today.to_string(), today.tomorrow().unwrap().to_string()]);
    owner
        .patch(&format!("/api/v1/sla-policies/{policy}"), json!({"business_hours": hours(holidays)}))
        .await
        .is(200);
    assert_eq!(sam.bodies(&sam.create_ticket(&acme, "Holiday").await).await, json!(["Closed"]));
}

#[tokio::test]
async fn a_ticket_that_a_rule_closes_on_arrival_mails_nobody() {
    let app = TestApp::start().await;
    let owner = app.create_company("acme").await.owner;
    owner
        .create_rule(
            "Junk",
            "ticket.created",
            json!([["title", "contains", "newsletter"]]),
            json!({"status": "closed"}),
        )
        .await;
    let ticket = owner.create_ticket_by_mail(raw_message(SAM, "Our Newsletter", "", "News")).await;
    assert_has(&ticket, json!({"status": "closed", "needs_reply_since": null}));
    assert!(app.take_mails().await.is_empty());
    assert_eq!(owner.get("/api/v1/dashboard").await.is(200)["by_status"]["closed"], 1);
}
