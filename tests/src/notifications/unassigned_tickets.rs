//! Someone is notified of replies and SLA alarms even when the ticket has no active assignee.

use std::time::Duration;

use serde_json::json;

use crate::harness::{TestApp, assert_has, column};
use crate::mail::mail_to;

#[tokio::test]
async fn a_deactivated_agent_loses_tickets_and_collaborations_and_keeps_departments() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let (owner, agent) = (&acme.owner, app.add_member(&acme, "agent", "agent").await);
    let department = owner.create_department("Billing", &[(&agent, "member")]).await;
    let assigned = json!({"current_assignee_id": agent.uuid});
    let (open, closed) = (
        owner.create_ticket_with(&acme, assigned.clone()).await,
        owner.create_ticket_with(&acme, assigned).await,
    );
    owner.close_with(&closed, "Done").await;
    let helped = app.anon.create_ticket(&acme, "Help").await;
    owner.add_collaborator(&helped, &agent).await.is(201);

    owner.patch(&agent.user_path(), json!({"is_active": false})).await.is(200);
    app.settle().await;
    assert_has(&owner.get(&open.v1_path).await.is(200), json!({"current_assignee_id": null}));
    assert_has(&owner.get(&closed.v1_path).await.is(200), json!({"current_assignee_id": agent.uuid}));
    assert_eq!(owner.list(&helped.subpath("collaborators")).await, json!([]));
    let members = owner.list(&format!("/api/v1/departments/{department}/members")).await;
    assert_eq!(column(&members, "user_id"), json!([agent.uuid]));
}

#[tokio::test]
async fn a_reply_and_an_alarm_pass_over_an_assignee_who_is_deactivated_and_still_on_the_ticket() {
    let app = TestApp::start_with_long_lived_tokens().await;
    let acme = app.create_company("acme").await;
    let (owner, agent, sam) =
        (&acme.owner, app.add_member(&acme, "agent", "agent").await, app.create_account("sam").await);
    let policy = json!({"name": "All", "targets": {"medium": {"resolution_minutes": 100}}});
    owner.post("/api/v1/sla-policies", policy).await.is(201);
    let ticket = sam.create_ticket(&acme, "Help").await;
    owner.assign(&ticket, &agent).await.is(200);
    app.take_mails().await;
    owner.take_notifications().await;
    // Version 0.1 left a deactivated agent assigned. Recreate that state.
    let mut stored = app.items().await[&(format!("P#{}", agent.id), "PERSON".to_owned())].clone();
    stored["standing"] = json!({"S": "inactive"});
    app.put_item(&stored).await;

    sam.reply(&ticket, "Anyone there?").await;
    assert!(mail_to(&app.take_mails().await, &owner.email).text.contains("Anyone there?"));
    app.advance_clock(Duration::from_mins(101));
    app.settle().await;
    assert_eq!(owner.take_notifications().await, ["ticket.replied", "sla.warning", "sla.breached"]);
}

#[tokio::test]
async fn a_customers_reply_or_reopening_on_an_unassigned_ticket_reaches_its_department_or_else_the_admins() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let (owner, member, sam) =
        (&acme.owner, app.add_member(&acme, "member", "agent").await, app.create_account("sam").await);
    let admin = app.add_member(&acme, "admin", "admin").await;
    let (billing, empty) = (
        owner.create_department("Billing", &[(&member, "member")]).await,
        owner.create_department("Empty", &[]).await,
    );
    for (department, notified, spared) in
        [(json!(billing), &member, owner), (json!(empty), owner, &member), (json!(null), owner, &member)]
    {
        let ticket = sam.create_ticket_with(&acme, json!({"department_id": department})).await;
        app.settle().await;
        assert_eq!(notified.take_notifications().await, ["ticket.created"]);

        admin.reply(&ticket, "Staff's own reply calls for nothing.").await;
        sam.reply(&ticket, "More").await;
        admin.set_status(&ticket, "resolved").await.is(200);
        sam.set_status(&ticket, "open").await.is(200);
        sam.set_status(&ticket, "closed").await.is(200);
        app.settle().await;
        assert_eq!(
            notified.take_notifications().await,
            ["ticket.replied", "ticket.status_changed"],
            "{department}"
        );
        assert_eq!(spared.take_notifications().await, [""; 0], "{department}");
    }
}

#[tokio::test]
async fn an_alarm_reaches_the_only_admin_also_where_they_collaborate() {
    let app = TestApp::start_with_long_lived_tokens().await;
    let acme = app.create_company("acme").await;
    let policy = json!({"name": "All", "targets": {"medium": {"resolution_minutes": 100}}});
    acme.owner.post("/api/v1/sla-policies", policy).await.is(201);
    let ticket = app.anon.create_ticket(&acme, "Help").await;
    acme.owner.add_collaborator(&ticket, &acme.owner).await.is(201);
    app.advance_clock(Duration::from_mins(81));
    app.settle().await;
    assert_eq!(acme.owner.take_notifications().await, ["ticket.created", "sla.warning"]);
}
