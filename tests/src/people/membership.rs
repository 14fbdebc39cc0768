use futures::future::join_all;
use serde_json::json;

use crate::harness::{PASSWORD, TestApp, TestCompany, assert_has, column};

const TRANSFER: &str = "/api/v1/companies/acme/transfer";

async fn roles(app: &TestApp, company: &TestCompany) -> Vec<String> {
    let root = app.anon.sign_in_v1("root@example.com").await;
    let people = root.list("/api/v1/users").await;
    let members = people.as_array().unwrap().iter().filter(|person| person["company_id"] == company.uuid);
    members.map(|person| person["role"].as_str().unwrap().to_owned()).collect()
}

#[tokio::test]
async fn an_owner_transfers_the_company_and_only_then_can_leave() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let (sam, outsider) = (app.add_member(&acme, "sam", "user").await, app.create_account("outsider").await);
    let ticket = app.anon.create_ticket(&acme, "Help").await;
    acme.owner.assign(&ticket, &acme.owner).await.is(200);

    assert_eq!(acme.owner.post("/api/v1/me/leave", json!({})).await.is(409)["code"], "owner_needed");
    acme.owner.post(TRANSFER, json!({"user_id": outsider.uuid})).await.is(422);
    assert_eq!(acme.owner.post(TRANSFER, json!({"user_id": sam.id})).await.is(200)["owner_id"], sam.uuid);
    assert_eq!(column(&sam.list("/api/v1/users").await, "role"), json!(["admin", "owner"]));
    acme.owner.delete(&acme.path()).await.is(403);

    acme.owner.post("/api/v1/me/leave", json!({})).await.is(204);
    acme.owner.get(&ticket.path).await.is(404);
    app.settle().await;
    assert_eq!(sam.get(&ticket.path).await.is(200)["assigned_to"], json!(null));
}

#[tokio::test]
async fn racing_transfers_and_departures_leave_exactly_one_owner() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let (sam, kim, root) = (
        app.add_member(&acme, "sam", "agent").await,
        app.add_member(&acme, "kim", "agent").await,
        app.create_superuser().await,
    );
    join_all([
        acme.owner.post(TRANSFER, json!({"user_id": sam.uuid})),
        root.post(TRANSFER, json!({"user_id": kim.uuid})),
        sam.post("/api/v1/me/leave", json!({})),
        kim.post("/api/v1/companies", json!({"name": "Kim's"})),
    ])
    .await;
    assert_eq!(roles(&app, &acme).await.iter().filter(|role| *role == "owner").count(), 1);
    let owner = root.get("/api/v1/companies/acme").await.is(200)["owner_id"].clone();
    assert_has(
        &root.get(&format!("/api/v1/users/{}", owner.as_str().unwrap())).await.is(200),
        json!({"role": "owner", "company_id": acme.uuid}),
    );
}

#[tokio::test]
async fn a_suspended_company_serves_nobody_but_superusers() {
    let app = TestApp::start().await;
    let (acme, bank) = (app.create_company("acme").await, app.create_company("bank").await);
    let (agent, contact, root) = (
        app.add_member(&acme, "agent", "agent").await,
        app.anon.create_contact(&acme, "sam").await,
        app.create_superuser().await,
    );
    let ticket = contact.create_ticket(&acme, "Help").await;
    root.patch("/api/v1/companies/acme", json!({"status": "suspended", "plan": "gold"})).await.is(200);

    assert_eq!(acme.owner.get("/api/v1/companies/acme").await.is(403)["code"], "company_suspended");
    for refused in join_all([
        acme.owner.get(&ticket.path),
        acme.owner.get("/profiles/"),
        acme.owner.get(&agent.user_path()),
        acme.owner.get("/auth/company/profile"),
        contact.get("/api/v1/me"),
        app.anon.get(&format!("{}?public_id={}", ticket.path, ticket.public_id)),
    ])
    .await
    {
        refused.is(403);
    }
    let body = json!({"title": "T", "description": "D", "company_id": acme.uuid, "email": acme.owner.email, "password": PASSWORD, "status": "active"});
    for path in [&*acme.tickets_path(), "/users/guest/create", "/auth/company/login"] {
        app.anon.post(path, body.clone()).await.is(403);
    }
    acme.owner.patch("/api/v1/companies/acme", body).await.is(403);
    assert_eq!(
        app.anon.get(&format!("/users/company/{}/info", acme.uuid)).await.is(200)["company"]["status"],
        "suspended"
    );
    agent.create_ticket(&bank, "An account is still its holder's").await;
    root.get(&ticket.path).await.is(200);

    root.patch("/api/v1/companies/acme", json!({"status": "active"})).await.is(200);
    contact.get(&ticket.path).await.is(200);
    assert_eq!(acme.owner.get("/auth/company/profile").await.is(200)["company"]["plan"], "gold");
}

#[tokio::test]
async fn erasure_leaves_the_tickets_and_nothing_of_the_person() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let (account, contact) =
        (app.add_member(&acme, "private", "agent").await, app.anon.create_contact(&acme, "private").await);
    let mut tickets = Vec::new();
    for person in [&account, &contact] {
        person.patch("/api/v1/me", json!({"name": "Private Person", "phone": "private-555"})).await.is(200);
        tickets.push(person.create_ticket(&acme, "Still readable").await);
    }
    app.anon.post("/api/v1/auth/password-reset", json!({"email": account.email})).await.is(202);
    app.settle().await;

    acme.owner.delete(&contact.user_path()).await.is(204);
    for (person, ticket) in [&account, &contact].into_iter().zip(&tickets) {
        acme.owner.post(&format!("{}/erase", person.user_path()), json!({})).await.is(204);
        person.me().await.is(401);
        assert_has(
            &acme.owner.get(&ticket.path).await.is(200),
            json!({"title": "Still readable", "user": person.id}),
        );
    }
    app.settle().await;
    let items = app.items().await;
    assert!(!format!("{items:?}").to_lowercase().contains("private"));
    assert_eq!(items.keys().filter(|(pk, _)| *pk == format!("P#{}", account.id)).count(), 1);
}

#[tokio::test]
async fn no_api_lets_a_company_take_over_an_account_with_tickets_elsewhere() {
    let app = TestApp::start().await;
    let (acme, bank) = (app.create_company("acme").await, app.create_company("bank").await);
    let sam = app.add_member(&acme, "sam", "agent").await;
    sam.create_ticket(&bank, "With the bank").await;
    let (owner, by_admin) = (&acme.owner, format!("/users/{}", sam.uuid));
    owner.post(&format!("{by_admin}/reset-password"), json!({"password": "taken over!"})).await.is(403);
    owner.patch(&by_admin, json!({"email": "mine@example.com"})).await.is(403);
    owner.patch(&sam.user_path(), json!({"is_active": false})).await.is(403);
    owner.post(&format!("{}/erase", sam.user_path()), json!({})).await.is(403);
    owner.delete(&by_admin).await.is(200);
    assert_has(&sam.me().await.is(200), json!({"email": sam.email, "company_id": null}));
}
