//! What calls for action reaches someone, also where the ticket has no assignee who can act.

use std::time::Duration;

use serde_json::json;

use crate::harness::{Desk, assert_has, column};
use crate::mail::to;

#[tokio::test]
async fn a_deactivated_agent_loses_tickets_and_collaborations_and_keeps_departments() {
    let desk = Desk::start().await;
    let acme = desk.team("acme").await;
    let (owner, agent) = (&acme.owner, desk.hire(&acme, "agent", "agent").await);
    let department = owner.department("Billing", &[(&agent, "member")]).await;
    let assigned = json!({"current_assignee_id": agent.uuid});
    let (open, closed) =
        (owner.file_with(&acme, assigned.clone()).await, owner.file_with(&acme, assigned).await);
    owner.close_with(&closed, "Done").await;
    let helped = desk.anon.file(&acme, "Help").await;
    owner.add_collaborator(&helped, &agent).await.is(201);

    owner.patch(&agent.user(), json!({"is_active": false})).await.is(200);
    desk.settle().await;
    assert_has(&owner.get(&open.v1).await.is(200), json!({"current_assignee_id": null}));
    assert_has(&owner.get(&closed.v1).await.is(200), json!({"current_assignee_id": agent.uuid}));
    assert_eq!(owner.list(&helped.at("collaborators")).await, json!([]));
    let members = owner.list(&format!("/api/v1/departments/{department}/members")).await;
    assert_eq!(column(&members, "user_id"), json!([agent.uuid]));
}

#[tokio::test]
async fn a_reply_and_an_alarm_pass_over_an_assignee_who_is_deactivated_and_still_on_the_ticket() {
    let desk = Desk::start_long_lived().await;
    let acme = desk.team("acme").await;
    let (owner, agent, sam) =
        (&acme.owner, desk.hire(&acme, "agent", "agent").await, desk.account("sam").await);
    let policy = json!({"name": "All", "targets": {"medium": {"resolution_minutes": 100}}});
    owner.post("/api/v1/sla-policies", policy).await.is(201);
    let ticket = sam.file(&acme, "Help").await;
    owner.assign(&ticket, &agent).await.is(200);
    desk.mails().await;
    owner.news().await;
    // As version 0.1 left such a ticket.
    let mut stored = desk.items().await[&(format!("P#{}", agent.id), "PERSON".to_owned())].clone();
    stored["standing"] = json!({"S": "inactive"});
    desk.put_item(&stored).await;

    sam.reply(&ticket, "Anyone there?").await;
    assert!(to(&desk.mails().await, &owner.email).text.contains("Anyone there?"));
    desk.advance(Duration::from_mins(101));
    desk.settle().await;
    assert_eq!(owner.news().await, ["ticket.replied", "sla.warning", "sla.breached"]);
}

#[tokio::test]
async fn a_customers_reply_or_reopening_on_an_unassigned_ticket_reaches_its_department_or_else_the_admins() {
    let desk = Desk::start().await;
    let acme = desk.team("acme").await;
    let (owner, member, sam) =
        (&acme.owner, desk.hire(&acme, "member", "agent").await, desk.account("sam").await);
    let admin = desk.hire(&acme, "admin", "admin").await;
    let (billing, empty) =
        (owner.department("Billing", &[(&member, "member")]).await, owner.department("Empty", &[]).await);
    for (department, told, spared) in
        [(json!(billing), &member, owner), (json!(empty), owner, &member), (json!(null), owner, &member)]
    {
        let ticket = sam.file_with(&acme, json!({"department_id": department})).await;
        desk.settle().await;
        assert_eq!(told.news().await, ["ticket.created"]);

        admin.reply(&ticket, "Staff's own reply calls for nothing.").await;
        sam.reply(&ticket, "More").await;
        admin.set_status(&ticket, "resolved").await.is(200);
        sam.set_status(&ticket, "open").await.is(200);
        sam.set_status(&ticket, "closed").await.is(200);
        desk.settle().await;
        assert_eq!(told.news().await, ["ticket.replied", "ticket.status_changed"], "{department}");
        assert_eq!(spared.news().await, [""; 0], "{department}");
    }
}

#[tokio::test]
async fn an_alarm_reaches_the_only_admin_also_where_they_collaborate() {
    let desk = Desk::start_long_lived().await;
    let acme = desk.team("acme").await;
    let policy = json!({"name": "All", "targets": {"medium": {"resolution_minutes": 100}}});
    acme.owner.post("/api/v1/sla-policies", policy).await.is(201);
    let ticket = desk.anon.file(&acme, "Help").await;
    acme.owner.add_collaborator(&ticket, &acme.owner).await.is(201);
    desk.advance(Duration::from_mins(81));
    desk.settle().await;
    assert_eq!(acme.owner.news().await, ["ticket.created", "sla.warning"]);
}
