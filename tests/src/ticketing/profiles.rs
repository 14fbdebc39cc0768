use serde_json::json;

use crate::harness::{PASSWORD, TestApp, assert_has, column, text};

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
async fn events_hold_no_secrets_and_no_personal_data() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let sam = app.add_member(&acme, "sam", "agent").await;
    let ticket = sam.create_ticket(&acme, "Help").await;
    acme.owner
        .patch(&sam.profile_path(), json!({"email": "private@example.com", "password": "a new password"}))
        .await
        .is(200);
    let events = json!(app.items_of_type("event").await).to_string();
    assert!(events.contains(r#"{"field":{"S":"password"}}"#), "{events}");
    for secret in ["argon2", "private@", "sam@", &ticket.public_id] {
        assert!(!events.contains(secret), "{secret}");
    }
}
