use std::time::Duration;

use futures::future::join_all;
use serde_json::json;

use crate::harness::{Fault, PASSWORD, TestApp, assert_has, column, statuses, text};

#[tokio::test]
async fn an_owner_cannot_create_a_second_company() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let error = acme
        .owner
        .post("/companies/", json!({"name": "Two", "slug": "two", "email": "a@example.com"}))
        .await
        .is(400);
    assert_eq!(error, json!({"error": "You already own a company. Each user can only own one company."}));
}

#[tokio::test]
async fn only_owners_and_superusers_have_companies_to_list() {
    let app = TestApp::start().await;
    let (acme, _) = (app.create_company("acme").await, app.create_company("rival").await);
    let admin = app.add_member(&acme, "ada", "admin").await;
    assert_eq!(column(&acme.owner.get("/companies/").await.is(200), "slug"), json!(["acme"]));
    assert_eq!(admin.get("/companies/").await.is(200), json!([]));
    assert_eq!(
        column(&app.create_superuser().await.get_all("/companies/?limit=1").await, "slug"),
        json!(["acme", "rival"])
    );
}

#[tokio::test]
async fn a_slug_is_unique_whatever_its_case_and_is_derived_when_left_out() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let (sam, kim) = (app.create_account("sam").await, app.create_account("kim").await);
    acme.owner.get("/companies/ACME/").await.is(200);

    let error =
        sam.post("/companies/", json!({"name": "Other", "slug": " Acme ", "email": "nope"})).await.is(400);
    assert_eq!(
        error,
        json!({"slug": ["This field must be unique."], "email": ["Enter a valid email address."]})
    );

    let derived =
        sam.post("/companies/", json!({"name": "Zoë & Sons", "email": "z@example.com"})).await.is(201);
    assert_eq!(derived["slug"], "zoe-sons");
    let suffixed = kim.post("/companies/", json!({"name": "Acme", "email": "a@example.com"})).await.is(201);
    assert!(text(&suffixed["slug"]).starts_with("acme-"), "{suffixed}");
}

#[tokio::test]
async fn renaming_moves_the_slug_and_keeps_the_tickets() {
    let app = TestApp::start().await;
    let (acme, _) = (app.create_company("acme").await, app.create_company("rival").await);
    app.anon.create_ticket(&acme, "Kept").await;
    assert_eq!(
        acme.owner.patch(&acme.path(), json!({"slug": "rival"})).await.is(400),
        json!({"slug": ["This field must be unique."]})
    );
    acme.owner.patch(&acme.path(), json!({"slug": "acme-inc"})).await.is(200);
    acme.owner.patch("/companies/acme-inc/", json!({"phone": "123"})).await.is(200);

    assert_eq!(acme.owner.get(&acme.path()).await.is(404), json!({"detail": "Not found."}));
    assert_eq!(acme.owner.get("/companies/acme-inc/").await.is(200)["phone"], "123");
    assert_eq!(acme.owner.get("/companies/").await.is(200)[0]["phone"], "123");
    assert_eq!(acme.owner.get("/companies/acme-inc/tickets/1/").await.is(200)["title"], "Kept");
}

#[tokio::test]
async fn a_member_who_creates_a_company_leaves_the_old_one_and_its_tickets() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let agent = app.add_member(&acme, "sam", "agent").await;
    let ticket = app.anon.create_ticket(&acme, "Help").await;
    acme.owner.assign(&ticket, &agent).await.is(200);

    agent.post("/companies/", json!({"name": "Own", "email": "own@example.com"})).await.is(201);
    agent.get(&ticket.path).await.is(404);
    acme.owner.get(&agent.profile_path()).await.is(404);
    app.settle().await;
    assert_eq!(acme.owner.get(&ticket.path).await.is(200)["assigned_to"], json!(null));
}

#[tokio::test]
async fn deleting_a_company_frees_its_accounts_at_once_and_its_slug_inherits_nothing() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let admin = app.add_member(&acme, "ada", "admin").await;
    let ticket = admin.create_ticket(&acme, "Old").await;
    acme.owner.delete(&acme.path()).await.is(204);

    for person in [&acme.owner, &admin] {
        assert_has(
            &person.get(&person.profile_path()).await.is(200),
            json!({"role": "user", "company": null}),
        );
    }
    app.anon.post(&acme.tickets_path(), json!({"title": "Late", "description": "Late"})).await.is(404);

    admin
        .post("/companies/", json!({"name": "Acme", "slug": "acme", "email": "a@example.com"}))
        .await
        .is(201);
    assert_eq!(admin.get(&acme.tickets_path()).await.is(200), json!([]));
    assert_eq!(
        app.anon.get(&format!("{}?public_id={}", acme.tickets_path(), ticket.public_id)).await.is(200),
        json!([])
    );
    app.settle_fully().await;
    assert_eq!(admin.get(&admin.profile_path()).await.is(200)["role"], "owner");
    assert_eq!(admin.create_ticket(&acme, "New").await.id, 1);
}

#[tokio::test]
async fn erasure_resumes_until_only_a_tombstone_is_left_and_spares_other_companies() {
    let app = TestApp::start_with(|options| {
        options.configure_worker = |worker| worker.with_max_run_time(Duration::ZERO)
    })
    .await;
    let (acme, rival) = (app.create_company("acme").await, app.create_company("rival").await);
    let (agent, gone) =
        (app.add_member(&acme, "sam", "agent").await, app.add_member(&acme, "gone", "agent").await);
    let kept = agent.create_ticket(&rival, "Kept").await;
    acme.owner.delete(&gone.profile_path()).await.is(204);
    let mut secrets = Vec::new();
    for _ in 0..120 {
        secrets.push(agent.create_ticket(&acme, "Erase me").await.public_id);
    }
    acme.owner.delete(&format!("{}7/", acme.tickets_path())).await.is(204);
    let in_flight = app.items().await.into_values().find(|item| item["title"]["S"] == "Erase me").unwrap();
    acme.owner.delete(&acme.path()).await.is(204);

    app.settle().await;
    assert!(app.items_of_type("ticket").await.len() > 1, "the job has had only a slice");
    app.proxy.inject("BatchWriteItem", Fault::ServerError, 40);
    app.settle_failing("a job failed").await;
    app.proxy.clear_faults();
    for _ in 0..12 {
        app.advance_clock(Duration::from_secs(20));
        app.settle().await;
    }
    assert_eq!(app.items_of_type("ticket").await.len(), 1);
    app.put_item(&in_flight).await;
    for _ in 0..6 {
        app.settle_fully().await;
    }

    let items = app.items().await;
    let left: Vec<_> =
        items.iter().filter(|((pk, _), _)| pk.starts_with(&format!("C#{}", acme.id))).collect();
    assert_eq!(left.iter().map(|(_, item)| &item["type"]["S"]).collect::<Vec<_>>(), ["tombstone"]);
    let everything = json!(items.values().collect::<Vec<_>>()).to_string();
    assert!(!everything.contains("Erase me") && !secrets.iter().any(|secret| everything.contains(secret)));
    assert!(!everything.contains(&format!("P#{}\"", gone.id)));

    let root = app.create_superuser().await;
    assert_has(&root.get(&agent.profile_path()).await.is(200), json!({"role": "user", "company": null}));
    root.get(&kept.path).await.is(200);
}

#[tokio::test]
async fn of_two_companies_by_one_person_one_is_created() {
    let app = TestApp::start().await;
    let sam = app.create_account("sam").await;
    let responses = join_all(
        ["one", "two"]
            .map(|slug| sam.post("/companies/", json!({"name": slug, "slug": slug, "email": sam.email}))),
    )
    .await;
    assert_eq!(statuses(&responses), [201, 400]);
    assert!(responses.iter().any(|response| response.body["error"].is_string()));
    assert_eq!(app.create_superuser().await.get("/companies/").await.is(200).as_array().unwrap().len(), 1);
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
