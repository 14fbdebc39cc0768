use futures::future::join_all;
use serde_json::json;

use crate::harness::{PASSWORD, TestApp, assert_has, column, statuses, text};

#[tokio::test]
async fn addresses_and_usernames_match_whatever_their_case_and_outer_spaces() {
    let app = TestApp::start().await;
    app.create_account("sam").await;
    let duplicate = json!({"email": " Sam@Example.com ", "username": "SAM ", "password": PASSWORD, "password_confirm": PASSWORD});
    let taken = json!(["This field must be unique."]);
    assert_eq!(
        app.anon.post("/register/", duplicate).await.is(400),
        json!({"email": taken, "username": taken})
    );
    app.anon.sign_in(" SAM@example.COM", PASSWORD).await;

    let kim = app.create_account("kim").await;
    assert_eq!(
        kim.patch(&kim.profile_path(), json!({"email": "SAM@example.com"})).await.is(400),
        json!({"email": taken})
    );
    assert_eq!(
        kim.patch(&kim.profile_path(), json!({"email": "Kim@Example.com"})).await.is(200)["email"],
        "Kim@Example.com"
    );
}

#[tokio::test]
async fn a_username_is_derived_when_left_out() {
    let app = TestApp::start().await;
    let register = |email| {
        app.anon
            .post("/register/", json!({"email": email, "password": PASSWORD, "password_confirm": PASSWORD}))
    };
    assert_eq!(register("Sam.O'Neil@a.example").await.is(201)["username"], "sam.oneil");
    assert!(text(&register("sam.oneil@b.example").await.is(201)["username"]).starts_with("sam.oneil-"));
}

#[tokio::test]
async fn a_changed_address_signs_in_and_frees_the_old_one() {
    let app = TestApp::start().await;
    let sam = app.create_account("sam").await;
    sam.patch(&sam.profile_path(), json!({"email": "new@example.com", "username": "new"})).await.is(200);
    app.anon.sign_in("new@example.com", PASSWORD).await;
    assert_ne!(app.create_account("sam").await.id, sam.id);
}

#[tokio::test]
async fn nobody_raises_themselves_by_registering_or_editing() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let mut escalation = json!({"role": "owner", "company": acme.id, "is_superuser": true, "is_staff": true, "is_active": false});
    let sam = app.create_account("sam").await;
    let before = sam.get(&sam.profile_path()).await.is(200);
    assert_eq!(sam.patch(&sam.profile_path(), escalation.clone()).await.is(200), before);
    assert_eq!(sam.get("/profiles/").await.is(200), json!([before]));

    (escalation["email"], escalation["password"], escalation["password_confirm"]) =
        ("kim@example.com".into(), PASSWORD.into(), PASSWORD.into());
    assert_has(
        &app.anon.post("/register/", escalation).await.is(201),
        json!({"role": "user", "company": null}),
    );
    assert_eq!(
        app.anon.sign_in("kim@example.com", PASSWORD).await.get("/companies/").await.is(200),
        json!([])
    );
}

#[tokio::test]
async fn demotion_deactivation_and_deletion_hold_from_the_next_request() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let ada = app.add_member(&acme, "ada", "admin").await;
    let ticket = app.anon.create_ticket(&acme, "Help").await;
    let refresh = |person: &crate::harness::Client| {
        app.anon.post("/token/refresh/", json!({"refresh": person.refresh_token}))
    };

    ada.get(&ticket.path).await.is(200);
    acme.owner.assign_role(&ada, "user").await.is(200);
    ada.get(&ticket.path).await.is(404);

    acme.owner.patch(&ada.profile_path(), json!({"is_active": false})).await.is(200);
    ada.get("/profiles/").await.is(401);
    app.anon.post("/token/", json!({"email": ada.email, "password": PASSWORD})).await.is(401);
    acme.owner.patch(&ada.profile_path(), json!({"is_active": true})).await.is(200);
    refresh(&ada).await.is(401);

    let again = app.anon.sign_in(&ada.email, PASSWORD).await;
    acme.owner.delete(&ada.profile_path()).await.is(204);
    again.get("/profiles/").await.is(401);
    refresh(&again).await.is(401);
    acme.owner.get(&ada.profile_path()).await.is(404);
    assert_eq!(column(&acme.owner.get("/profiles/").await.is(200), "role"), json!(["owner"]));
    app.create_account("ada").await;
}

#[tokio::test]
async fn a_password_change_ends_the_other_sessions_and_a_reset_ends_all() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let sam = app.add_member(&acme, "sam", "agent").await;
    let other_tab = app.anon.sign_in(&sam.email, PASSWORD).await;

    let unconfirmed = sam.patch(&sam.profile_path(), json!({"password": "a new password"})).await.is(400);
    assert_eq!(unconfirmed, json!({"current_password": ["This field is required."]}));
    sam.patch(&sam.profile_path(), json!({"password": "a new password", "current_password": "wrong"}))
        .await
        .is(400);
    sam.patch(&sam.profile_path(), json!({"password": "a new password", "current_password": PASSWORD}))
        .await
        .is(200);
    sam.get("/profiles/").await.is(200);
    other_tab.get("/profiles/").await.is(401);

    acme.owner.patch(&sam.profile_path(), json!({"password": "from the owner"})).await.is(200);
    sam.get("/profiles/").await.is(401);
    app.anon.sign_in(&sam.email, "from the owner").await;
}

#[tokio::test]
async fn a_person_is_found_by_number_or_by_their_whole_uuid() {
    let app = TestApp::start().await;
    let sam = app.create_account("sam").await;
    let uuid = &sam.uuid;
    assert_eq!(sam.get(&format!("/profiles/{uuid}/")).await.is(200)["id"], sam.id);
    sam.get(&format!("/profiles/00000000{}/", &uuid[8..])).await.is(404);
}

#[tokio::test]
async fn of_two_registrations_of_one_address_one_wins_and_the_other_leaves_nothing() {
    let app = TestApp::start().await;
    let register = |(email, username)| {
        app.anon.post(
            "/register/",
            json!({"email": email, "username": username, "password": PASSWORD, "password_confirm": PASSWORD}),
        )
    };
    let responses = join_all([("sam@example.com", "one"), ("SAM@example.com", "two")].map(register)).await;
    assert_eq!(statuses(&responses), [201, 400]);
    assert!(
        responses.iter().any(|response| response.body == json!({"email": ["This field must be unique."]}))
    );
    assert_eq!((app.items_of_type("person").await.len(), app.items_of_type("claim").await.len()), (1, 2));
}
