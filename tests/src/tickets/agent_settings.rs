//! The company settings that widen what agents see and do.

use serde_json::{Value, json};

use crate::harness::{TestApp, assert_has, keys};

#[tokio::test]
async fn a_company_from_an_api_keeps_the_contracts_defaults_until_its_owner_changes_them() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let admin = app.add_member(&acme, "admin", "admin").await;
    let path = "/api/v1/companies/acme";
    let defaults = json!({"agent_scope": "own", "agents_assign": false, "time_zone": "UTC"});
    assert_has(&acme.owner.get(path).await.is(200), defaults);

    admin.patch(path, json!({"agent_scope": "all"})).await.is(403);
    let bad = json!({"agent_scope": "some", "agents_assign": "maybe", "time_zone": "Mars/Olympus"});
    let refused = acme.owner.patch(path, bad).await.is(422);
    assert_eq!(keys(&refused["errors"]), ["agent_scope", "agents_assign", "time_zone"]);
    assert_eq!(acme.configure(json!({"time_zone": "europe/berlin"})).await["time_zone"], "Europe/Berlin");
}

#[tokio::test]
async fn agents_see_every_ticket_only_while_the_scope_is_all() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let (agent, member) =
        (app.add_member(&acme, "agent", "agent").await, app.add_member(&acme, "member", "user").await);
    let ticket = app.anon.create_ticket(&acme, "Help").await;
    agent.get(&ticket.v1_path).await.is(404);

    acme.configure(json!({"agent_scope": "all"})).await;
    agent.note(&ticket, "Looking").await;
    for query in ["", "sort=priority", "assignee=none"] {
        assert_eq!(agent.find_tickets(query).await, json!([1]), "{query}");
    }
    member.get(&ticket.v1_path).await.is(404);
    agent.patch(&ticket.v1_path, json!({"current_assignee_id": agent.uuid})).await.is(403);
    agent.delete(&ticket.v1_path).await.is(403);
    agent.add_collaborator(&ticket, &acme.owner).await.is(403);
    agent.get(&ticket.subpath("collaborators")).await.is(200);

    acme.configure(json!({"agent_scope": "own"})).await;
    agent.get(&ticket.v1_path).await.is(404);
    assert_eq!(agent.find_tickets("sort=priority").await, json!([]));
}

#[tokio::test]
async fn agents_take_and_hand_over_tickets_everywhere_but_on_the_ticketing_api() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let (ana, ben) =
        (app.add_member(&acme, "ana", "agent").await, app.add_member(&acme, "ben", "agent").await);
    acme.open_to_agents().await;
    let ticket = app.anon.create_ticket(&acme, "Help").await;

    ana.assign(&ticket, &ana).await.is(403);
    ana.patch(&ticket.path, json!({"assigned_to": ana.id})).await.is(403);
    let body = json!({"title": "Mine", "description": "Mine", "assigned_to": ana.id});
    assert_eq!(ana.post(&acme.tickets_path(), body).await.is(201)["assigned_to"], Value::Null);

    for assignee in [json!(ana.uuid), json!(ben.uuid), Value::Null] {
        let edited = ana.edit(&ticket, json!({"current_assignee_id": assignee})).await;
        assert_eq!(edited["current_assignee_id"], assignee);
        let mails = app.take_mails().await;
        let mut hand_overs =
            mails.iter().filter(|mail| mail.text.contains("ana assigned the ticket to you."));
        assert_eq!(hand_overs.next().map(|mail| &mail.to), (assignee == ben.uuid).then_some(&ben.email));
    }
}

#[tokio::test]
async fn where_agents_assign_only_a_persons_public_reply_takes_an_unassigned_ticket() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let (ana, ben) =
        (app.add_member(&acme, "ana", "agent").await, app.add_member(&acme, "ben", "agent").await);
    let customer = app.create_account("customer").await;
    let ticket = customer.create_ticket(&acme, "Help").await;
    let assignee = async || acme.owner.read(&ticket).await["current_assignee_id"].clone();
    acme.owner.reply(&ticket, "Before the setting").await;
    acme.open_to_agents().await;

    ana.note(&ticket, "A note").await;
    customer.reply(&ticket, "Hello?").await;
    acme.owner.create_api_key("agent").await.0.reply(&ticket, "A program").await;
    app.create_superuser().await.reply(&ticket, "An operator").await;
    let declined = json!({"body": "Not mine", "ticket": {"current_assignee_id": null}});
    ana.post(&ticket.subpath("comments"), declined).await.is(201);
    assert_eq!(assignee().await, Value::Null);

    let cost = app.proxy.cost_of(ana.post(&ticket.subpath("comments"), json!({"body": "Mine"}))).await;
    assert!(cost.round_trips <= 3, "{cost:?}");
    ben.reply(&ticket, "Also here").await;
    assert_eq!(assignee().await, ana.uuid);
    assert_eq!(acme.owner.list(&ticket.subpath("assignments")).await[0]["assignee_id"], ana.uuid);
}

#[tokio::test]
async fn where_agents_assign_a_resolution_takes_an_unassigned_ticket_as_a_reply_does() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    acme.open_to_agents().await;
    let (ana, customer) = (app.add_member(&acme, "ana", "agent").await, app.create_account("customer").await);
    for (status_before, edit, assignee) in [
        ("open", json!({"status": "resolved", "resolution_text": "Done."}), json!(ana.uuid)),
        ("open", json!({"status": "closed", "resolution_text": "Done."}), json!(ana.uuid)),
        ("open", json!({"status": "resolved", "resolution_text": ""}), Value::Null),
        ("closed", json!({"resolution_text": "Done."}), Value::Null),
    ] {
        let ticket = customer.create_ticket(&acme, "Help").await;
        ana.set_status(&ticket, status_before).await.is(200);
        assert_eq!(
            ana.patch(&ticket.v1_path, edit.clone()).await.is(200)["current_assignee_id"],
            assignee,
            "{edit}"
        );
    }
}
