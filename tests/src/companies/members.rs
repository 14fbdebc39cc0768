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

#[tokio::test]
async fn a_linked_account_is_notified_once_and_users_text_cannot_add_a_header() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    acme.owner.patch(&acme.path(), json!({"name": "Äcme\r\nBcc: spy@example.com"})).await.is(200);
    let sam = app.add_member(&acme, "sam", "agent").await;
    acme.owner.assign_role(&sam, "admin").await.is(200);

    let mail = app.take_mail().await;
    assert_eq!(
        (&*mail.to, &*mail.subject),
        ("sam@example.com", "You were added to Äcme Bcc: spy@example.com")
    );
    let headers = mail.raw.split("\r\n\r\n").next().unwrap();
    assert!(headers.contains("Auto-Submitted: auto-generated") && !headers.contains("\nBcc"), "{headers}");
    app.replay(app.stream_records().await).await;
    assert!(app.take_mails().await.is_empty());
}

#[tokio::test]
async fn roles_are_given_only_downwards() {
    let app = TestApp::start().await;
    let (acme, rival) = (app.create_company("acme").await, app.create_company("rival").await);
    let (ada, abe) =
        (app.add_member(&acme, "ada", "admin").await, app.add_member(&acme, "abe", "admin").await);
    let (sam, root) = (app.add_member(&acme, "sam", "agent").await, app.create_superuser().await);

    assert_eq!(
        ada.assign_role(&ada, "user").await.is(403),
        json!({"detail": "You cannot change your own role."})
    );
    assert_eq!(
        ada.assign_role(&sam, "admin").await.is(403),
        json!({"detail": "Only owners can assign admin role."})
    );
    let forbidden = json!({"detail": "You do not have permission to perform this action."});
    for higher in [&abe, &acme.owner] {
        assert_eq!(ada.assign_role(higher, "user").await.is(403), forbidden);
        assert_eq!(ada.patch(&higher.profile_path(), json!({"first_name": "X"})).await.is(403), forbidden);
        assert_eq!(ada.delete(&higher.profile_path()).await.is(403), forbidden);
    }
    acme.owner.assign_role(&root, "agent").await.is(403);
    acme.owner.assign_role(&rival.owner, "agent").await.is(404);
    ada.assign_role(&sam, "user").await.is(200);
    root.assign_role(&sam, "admin").await.is(200);
}

#[tokio::test]
async fn a_company_keeps_exactly_one_owner() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let (ada, root) = (app.add_member(&acme, "ada", "admin").await, app.create_superuser().await);
    for caller in [&acme.owner, &root] {
        caller.assign_role(&ada, "owner").await.is(400);
        caller.patch(&ada.profile_path(), json!({"role": "owner"})).await.is(400);
        caller
            .post("/profiles/", json!({"email": "new@example.com", "role": "owner", "company": acme.id}))
            .await
            .is(400);
    }
    root.assign_role(&acme.owner, "admin").await.is(400);
    root.patch(&acme.owner.profile_path(), json!({"company": null})).await.is(400);
    root.delete(&acme.owner.profile_path()).await.is(400);
    acme.owner.delete(&acme.owner.profile_path()).await.is(403);

    let as_read = root.get(&acme.owner.profile_path()).await.is(200);
    assert_eq!(root.put(&acme.owner.profile_path(), as_read.clone()).await.is(200), as_read);
    assert_eq!(column(&ada.get("/profiles/").await.is(200), "role"), json!(["owner", "admin"]));
}

#[tokio::test]
async fn a_superuser_names_the_company_that_an_account_is_linked_to() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let (sam, root) = (app.create_account("sam").await, app.create_superuser().await);
    root.assign_role(&sam, "agent").await.is(400);
    let path = format!("{}assign_role/", sam.profile_path());
    assert_eq!(
        root.post(&path, json!({"role": "agent", "company": 7})).await.is(400),
        json!({"company": ["There is no such company."]})
    );
    assert_eq!(
        root.post(&path, json!({"role": "agent", "company": acme.id})).await.is(200)["user"]["company"],
        acme.id
    );
    assert_eq!(
        column(&root.get("/profiles/").await.is(200), "username"),
        json!(["acme.owner", "sam", "root"])
    );
}

#[tokio::test]
async fn an_added_account_joins_the_company_and_signs_in_only_with_a_password() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let added = acme
        .owner
        .post("/profiles/", json!({"email": "sam@example.com", "role": "agent", "password": PASSWORD}))
        .await
        .is(201);
    assert_has(&added, json!({"username": "sam", "role": "agent", "company": acme.id}));
    app.anon.sign_in("sam@example.com", PASSWORD).await;

    acme.owner.post("/profiles/", json!({"email": "kim@example.com"})).await.is(201);
    app.anon.post("/token/", json!({"email": "kim@example.com", "password": PASSWORD})).await.is(401);
}

#[tokio::test]
async fn linking_an_account_is_no_way_to_take_it_over() {
    let app = TestApp::start().await;
    let (acme, bank) = (app.create_company("acme").await, app.create_company("bank").await);
    let sam = app.create_account("sam").await;
    sam.create_ticket(&acme, "With Acme").await;
    let elsewhere = sam.create_ticket(&bank, "With the bank").await;
    acme.owner.assign_role(&sam, "agent").await.is(200);

    for escalation in [
        json!({"password": "taken over!"}),
        json!({"email": "mine@example.com"}),
        json!({"is_active": false}),
    ] {
        acme.owner.patch(&sam.profile_path(), escalation).await.is(403);
    }
    acme.owner.patch(&sam.profile_path(), json!({"first_name": "Sam", "email": sam.email})).await.is(200);

    acme.owner.delete(&sam.profile_path()).await.is(204);
    assert_has(&sam.get(&sam.profile_path()).await.is(200), json!({"role": "user", "company": null}));
    sam.get(&elsewhere.path).await.is(200);
}
