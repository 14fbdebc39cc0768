use serde_json::json;

use crate::harness::{Desk, PASSWORD, assert_has, column, text};

#[tokio::test]
async fn addresses_and_usernames_match_whatever_their_case_and_outer_spaces() {
    let desk = Desk::start().await;
    desk.account("sam").await;
    let twin = json!({"email": " Sam@Example.com ", "username": "SAM ", "password": PASSWORD, "password_confirm": PASSWORD});
    let taken = json!(["This field must be unique."]);
    assert_eq!(desk.anon.post("/register/", twin).await.is(400), json!({"email": taken, "username": taken}));
    desk.anon.sign_in(" SAM@example.COM", PASSWORD).await;

    let kim = desk.account("kim").await;
    assert_eq!(
        kim.patch(&kim.profile(), json!({"email": "SAM@example.com"})).await.is(400),
        json!({"email": taken})
    );
    assert_eq!(
        kim.patch(&kim.profile(), json!({"email": "Kim@Example.com"})).await.is(200)["email"],
        "Kim@Example.com"
    );
}

#[tokio::test]
async fn a_username_is_derived_when_left_out() {
    let desk = Desk::start().await;
    let register = |email| {
        desk.anon
            .post("/register/", json!({"email": email, "password": PASSWORD, "password_confirm": PASSWORD}))
    };
    assert_eq!(register("Sam.O'Neil@a.example").await.is(201)["username"], "sam.oneil");
    assert!(text(&register("sam.oneil@b.example").await.is(201)["username"]).starts_with("sam.oneil-"));
}

#[tokio::test]
async fn a_changed_address_signs_in_and_frees_the_old_one() {
    let desk = Desk::start().await;
    let sam = desk.account("sam").await;
    sam.patch(&sam.profile(), json!({"email": "new@example.com", "username": "new"})).await.is(200);
    desk.anon.sign_in("new@example.com", PASSWORD).await;
    assert_ne!(desk.account("sam").await.id, sam.id);
}

#[tokio::test]
async fn nobody_raises_themselves_by_registering_or_editing() {
    let desk = Desk::start().await;
    let acme = desk.team("acme").await;
    let mut grab = json!({"role": "owner", "company": acme.id, "is_superuser": true, "is_staff": true, "is_active": false});
    let sam = desk.account("sam").await;
    let before = sam.get(&sam.profile()).await.is(200);
    assert_eq!(sam.patch(&sam.profile(), grab.clone()).await.is(200), before);
    assert_eq!(sam.get("/profiles/").await.is(200), json!([before]));

    (grab["email"], grab["password"], grab["password_confirm"]) =
        ("kim@example.com".into(), PASSWORD.into(), PASSWORD.into());
    assert_has(&desk.anon.post("/register/", grab).await.is(201), json!({"role": "user", "company": null}));
    assert_eq!(
        desk.anon.sign_in("kim@example.com", PASSWORD).await.get("/companies/").await.is(200),
        json!([])
    );
}

#[tokio::test]
async fn roles_are_given_only_downwards() {
    let desk = Desk::start().await;
    let (acme, rival) = (desk.team("acme").await, desk.team("rival").await);
    let (ada, abe) = (desk.hire(&acme, "ada", "admin").await, desk.hire(&acme, "abe", "admin").await);
    let (sam, root) = (desk.hire(&acme, "sam", "agent").await, desk.superuser().await);

    assert_eq!(
        ada.give_role(&ada, "user").await.is(403),
        json!({"detail": "You cannot change your own role."})
    );
    assert_eq!(
        ada.give_role(&sam, "admin").await.is(403),
        json!({"detail": "Only owners can assign admin role."})
    );
    let forbidden = json!({"detail": "You do not have permission to perform this action."});
    for higher in [&abe, &acme.owner] {
        assert_eq!(ada.give_role(higher, "user").await.is(403), forbidden);
        assert_eq!(ada.patch(&higher.profile(), json!({"first_name": "X"})).await.is(403), forbidden);
        assert_eq!(ada.delete(&higher.profile()).await.is(403), forbidden);
    }
    acme.owner.give_role(&root, "agent").await.is(403);
    acme.owner.give_role(&rival.owner, "agent").await.is(404);
    ada.give_role(&sam, "user").await.is(200);
    root.give_role(&sam, "admin").await.is(200);
}

#[tokio::test]
async fn a_company_keeps_exactly_one_owner() {
    let desk = Desk::start().await;
    let acme = desk.team("acme").await;
    let (ada, root) = (desk.hire(&acme, "ada", "admin").await, desk.superuser().await);
    for caller in [&acme.owner, &root] {
        caller.give_role(&ada, "owner").await.is(400);
        caller.patch(&ada.profile(), json!({"role": "owner"})).await.is(400);
        caller
            .post("/profiles/", json!({"email": "new@example.com", "role": "owner", "company": acme.id}))
            .await
            .is(400);
    }
    root.give_role(&acme.owner, "admin").await.is(400);
    root.patch(&acme.owner.profile(), json!({"company": null})).await.is(400);
    root.delete(&acme.owner.profile()).await.is(400);
    acme.owner.delete(&acme.owner.profile()).await.is(403);

    let as_read = root.get(&acme.owner.profile()).await.is(200);
    assert_eq!(root.put(&acme.owner.profile(), as_read.clone()).await.is(200), as_read);
    assert_eq!(column(&ada.get("/profiles/").await.is(200), "role"), json!(["owner", "admin"]));
}

#[tokio::test]
async fn a_superuser_names_the_company_that_an_account_is_linked_to() {
    let desk = Desk::start().await;
    let acme = desk.team("acme").await;
    let (sam, root) = (desk.account("sam").await, desk.superuser().await);
    root.give_role(&sam, "agent").await.is(400);
    let path = format!("{}assign_role/", sam.profile());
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
    let desk = Desk::start().await;
    let acme = desk.team("acme").await;
    let added = acme
        .owner
        .post("/profiles/", json!({"email": "sam@example.com", "role": "agent", "password": PASSWORD}))
        .await
        .is(201);
    assert_has(&added, json!({"username": "sam", "role": "agent", "company": acme.id}));
    desk.anon.sign_in("sam@example.com", PASSWORD).await;

    acme.owner.post("/profiles/", json!({"email": "kim@example.com"})).await.is(201);
    desk.anon.post("/token/", json!({"email": "kim@example.com", "password": PASSWORD})).await.is(401);
}

#[tokio::test]
async fn linking_an_account_is_no_way_to_take_it_over() {
    let desk = Desk::start().await;
    let (acme, bank) = (desk.team("acme").await, desk.team("bank").await);
    let sam = desk.account("sam").await;
    sam.file(&acme, "With Acme").await;
    let elsewhere = sam.file(&bank, "With the bank").await;
    acme.owner.give_role(&sam, "agent").await.is(200);

    for grab in [
        json!({"password": "taken over!"}),
        json!({"email": "mine@example.com"}),
        json!({"is_active": false}),
    ] {
        acme.owner.patch(&sam.profile(), grab).await.is(403);
    }
    acme.owner.patch(&sam.profile(), json!({"first_name": "Sam", "email": sam.email})).await.is(200);

    acme.owner.delete(&sam.profile()).await.is(204);
    assert_has(&sam.get(&sam.profile()).await.is(200), json!({"role": "user", "company": null}));
    sam.get(&elsewhere.path).await.is(200);
}

#[tokio::test]
async fn demotion_deactivation_and_deletion_hold_from_the_next_request() {
    let desk = Desk::start().await;
    let acme = desk.team("acme").await;
    let ada = desk.hire(&acme, "ada", "admin").await;
    let ticket = desk.anon.file(&acme, "Help").await;
    let refresh = |person: &crate::harness::Client| {
        desk.anon.post("/token/refresh/", json!({"refresh": person.refresh}))
    };

    ada.get(&ticket.path).await.is(200);
    acme.owner.give_role(&ada, "user").await.is(200);
    ada.get(&ticket.path).await.is(404);

    acme.owner.patch(&ada.profile(), json!({"is_active": false})).await.is(200);
    ada.get("/profiles/").await.is(401);
    desk.anon.post("/token/", json!({"email": ada.email, "password": PASSWORD})).await.is(401);
    acme.owner.patch(&ada.profile(), json!({"is_active": true})).await.is(200);
    refresh(&ada).await.is(401);

    let again = desk.anon.sign_in(&ada.email, PASSWORD).await;
    acme.owner.delete(&ada.profile()).await.is(204);
    again.get("/profiles/").await.is(401);
    refresh(&again).await.is(401);
    acme.owner.get(&ada.profile()).await.is(404);
    assert_eq!(column(&acme.owner.get("/profiles/").await.is(200), "role"), json!(["owner"]));
    desk.account("ada").await;
}

#[tokio::test]
async fn a_password_change_ends_the_other_sign_ins_and_a_reset_ends_all() {
    let desk = Desk::start().await;
    let acme = desk.team("acme").await;
    let sam = desk.hire(&acme, "sam", "agent").await;
    let other_tab = desk.anon.sign_in(&sam.email, PASSWORD).await;

    let unconfirmed = sam.patch(&sam.profile(), json!({"password": "a new password"})).await.is(400);
    assert_eq!(unconfirmed, json!({"current_password": ["This field is required."]}));
    sam.patch(&sam.profile(), json!({"password": "a new password", "current_password": "wrong"}))
        .await
        .is(400);
    sam.patch(&sam.profile(), json!({"password": "a new password", "current_password": PASSWORD}))
        .await
        .is(200);
    sam.get("/profiles/").await.is(200);
    other_tab.get("/profiles/").await.is(401);

    acme.owner.patch(&sam.profile(), json!({"password": "from the owner"})).await.is(200);
    sam.get("/profiles/").await.is(401);
    desk.anon.sign_in(&sam.email, "from the owner").await;
}

#[tokio::test]
async fn a_person_is_found_by_number_or_by_their_whole_uuid() {
    let desk = Desk::start().await;
    let sam = desk.account("sam").await;
    let uuid = &sam.uuid;
    assert_eq!(sam.get(&format!("/profiles/{uuid}/")).await.is(200)["id"], sam.id);
    sam.get(&format!("/profiles/00000000{}/", &uuid[8..])).await.is(404);
}

#[tokio::test]
async fn events_hold_no_secrets_and_no_personal_data() {
    let desk = Desk::start().await;
    let acme = desk.team("acme").await;
    let sam = desk.hire(&acme, "sam", "agent").await;
    let ticket = sam.file(&acme, "Help").await;
    acme.owner
        .patch(&sam.profile(), json!({"email": "private@example.com", "password": "a new password"}))
        .await
        .is(200);
    let events = json!(desk.items_of_type("event").await).to_string();
    assert!(events.contains(r#"{"field":{"S":"password"}}"#), "{events}");
    for secret in ["argon2", "private@", "sam@", &ticket.public_id] {
        assert!(!events.contains(secret), "{secret}");
    }
}
