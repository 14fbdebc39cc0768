use std::time::Duration;

use serde_json::json;

use crate::harness::{Client, PASSWORD, TestApp, assert_has, column};

async fn sign_in_by_link(app: &TestApp, token: &str) -> Client {
    app.anon.with_tokens(&app.anon.follow_link(token).await.is(200)).await
}

async fn request_link(app: &TestApp, email: &str) -> serde_json::Value {
    app.anon.post("/api/v1/auth/link", json!({"company": "acme", "email": email})).await.is(202)
}

#[tokio::test]
async fn one_address_is_a_separate_person_in_each_company_and_apart_from_its_account() {
    let app = TestApp::start().await;
    let (acme, bank) = (app.create_company("acme").await, app.create_company("bank").await);
    let account = app.create_account("sam").await;
    let (at_acme, at_bank) =
        (app.anon.create_contact(&acme, "sam").await, app.anon.create_contact(&bank, "sam").await);
    for (requester, title) in [(&account, "Account"), (&at_acme, "Contact")] {
        requester.create_ticket(&acme, title).await;
        assert_eq!(column(&requester.get(&acme.tickets_path()).await.is(200), "title"), json!([title]));
    }
    at_bank.get(&acme.tickets_path()).await.is(404);
    at_bank.post(&acme.tickets_path(), json!({"title": "T", "description": "D"})).await.is(404);
    acme.owner.get(&at_bank.user_path()).await.is(404);
    assert_eq!(app.anon.sign_in("sam@example.com", PASSWORD).await.id, account.id);
}

#[tokio::test]
async fn a_contact_never_holds_a_staff_role_a_password_or_a_company() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let sam = app.anon.create_contact(&acme, "sam").await;
    acme.owner.assign_role(&sam, "agent").await.is(400);
    acme.owner.patch(&sam.user_path(), json!({"role": "admin"})).await.is(409);
    acme.owner.patch(&sam.user_path(), json!({"password": PASSWORD})).await.is(409);
    acme.owner
        .post("/api/v1/users", json!({"email": "kim@example.com", "kind": "contact", "role": "agent"}))
        .await
        .is(409);
    acme.owner.post("/api/v1/companies/acme/transfer", json!({"user_id": sam.uuid})).await.is(422);
    sam.post("/api/v1/companies", json!({"name": "Mine"})).await.is(403);
    sam.get(&acme.path()).await.is(404);
}

#[tokio::test]
async fn following_a_link_ends_the_sessions_that_rest_on_an_unverified_address() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let typed = app.anon.create_contact(&acme, "sam").await;
    assert_eq!(request_link(&app, "unknown@example.com").await, request_link(&app, "SAM@example.com").await);
    let mail = app.take_mail().await;
    assert!(
        mail.to == "sam@example.com"
            && mail.link().starts_with(&format!("{}/help/acme/link?", app.stack.url))
    );
    typed.me().await.is(200);

    let verified = sign_in_by_link(&app, mail.token()).await;
    assert_eq!(
        (&verified.id, typed.me().await.status, typed.refresh_session().await.status),
        (&typed.id, 401, 401)
    );
    app.anon.follow_link(mail.token()).await.is(422);

    request_link(&app, &verified.email).await;
    sign_in_by_link(&app, app.take_mail().await.token()).await;
    verified.me().await.is(200);

    request_link(&app, &verified.email).await;
    let stale = app.take_mail().await;
    app.advance_clock(Duration::from_mins(15));
    app.anon.follow_link(stale.token()).await.is(422);
}

#[tokio::test]
async fn a_contacts_address_changes_only_through_a_link_mailed_to_the_new_one() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let sam = app.anon.create_contact(&acme, "sam").await;
    app.anon.create_contact(&acme, "kim").await;
    sam.patch("/api/v1/me", json!({"email": "KIM@example.com"})).await.is(409);

    acme.owner.patch(&format!("/users/{}", sam.uuid), json!({"email": "first@example.com"})).await.is(200);
    let overtaken = app.take_mail().await;
    let waiting = sam.patch("/api/v1/me", json!({"email": "new@example.com"})).await.is(200);
    assert_has(&waiting, json!({"email": "sam@example.com", "pending_email": "new@example.com"}));
    let mail = app.take_mail().await;
    assert_eq!((&*overtaken.to, &*mail.to), ("first@example.com", "new@example.com"));
    app.anon.follow_link(overtaken.token()).await.is(422);

    let moved = sign_in_by_link(&app, mail.token()).await;
    assert_has(
        &moved.me().await.is(200),
        json!({"id": sam.uuid, "email": "new@example.com", "pending_email": null}),
    );
    sam.me().await.is(401);
    app.anon.create_contact(&acme, "sam").await;
    assert!(app.take_mails().await.is_empty());
}

#[tokio::test]
async fn deleting_a_company_ends_and_erases_its_contacts_guests_and_invitations() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let (contact, guest) =
        (app.anon.create_contact(&acme, "private").await, app.anon.create_guest(&acme).await);
    acme.owner.post("/api/v1/invitations", json!({"email": "private@invited.example"})).await.is(201);
    request_link(&app, &contact.email).await;
    app.settle().await;

    acme.owner.delete(&acme.path()).await.is(204);
    assert_eq!([contact.me().await.status, guest.me().await.status], [401, 401]);
    app.settle_fully().await;
    let left = format!("{:?}", app.items().await);
    assert!(!left.contains("private@") && !left.contains(&format!("P#{}", guest.id)), "{left}");
}

#[tokio::test]
async fn a_ticket_created_under_an_address_goes_to_its_contact_and_never_to_whoever_typed_it() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let account = app.create_account("sam").await;
    for (requester, name) in [(&app.anon, "sam"), (&acme.owner, "kim")] {
        let typed = app.anon.create_contact(&acme, name).await;
        let ticket =
            requester.create_ticket_with(&acme, json!({"requester_email": typed.email.to_uppercase()})).await;
        assert_eq!(acme.owner.get(&ticket.v1_path).await.is(200)["requester_id"], typed.uuid);
        assert_eq!(
            [typed.get(&ticket.v1_path).await.status, typed.refresh_session().await.status],
            [401, 401]
        );
        account.get(&ticket.v1_path).await.is(404);

        app.take_mails().await;
        request_link(&app, &typed.email).await;
        let verified = sign_in_by_link(&app, app.take_mail().await.token()).await;
        requester.create_ticket_with(&acme, json!({"requester_email": typed.email})).await;
        assert_eq!(verified.find_tickets("").await.as_array().unwrap().len(), 2);
    }

    app.anon
        .create_ticket_with(&acme, json!({"requester_email": "new@example.com", "requester_name": "Jo Park"}))
        .await;
    assert_eq!(acme.owner.list("/api/v1/users?kind=contact").await[2]["name"], "Jo Park");
    app.anon
        .post(
            "/users/register",
            json!({"company_id": acme.uuid, "email": "new@example.com", "name": "Not Jo"}),
        )
        .await
        .is(400);
    account.try_create_ticket(&acme, json!({"requester_email": "kim@example.com"})).await.is(403);
}
