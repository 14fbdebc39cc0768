//! What a session from a provider reaches, and when it ends.

use std::time::Duration;

use serde_json::json;

use crate::harness::{PASSWORD, TestApp, column, text};
use crate::mail::mail_to;

#[tokio::test]
async fn it_reaches_nothing_that_the_account_has_with_another_company() {
    let app = TestApp::start_allowing_loopback().await;
    let ((acme, provider), rival) =
        (app.create_company_with_sso("acme").await, app.create_company("rival").await);
    let sam = app.add_member(&acme, "sam", "admin").await;
    let session = app.link_sso(&sam, &provider, "sam").await;
    let channel = format!("user.{}", sam.uuid);
    let (mut socket, mut own_socket) =
        (session.subscribe(&[&channel]).await, sam.subscribe(&[&channel]).await);
    let elsewhere = sam.create_ticket(&rival, "Private").await;
    rival.owner.reply(&elsewhere, "Private").await;
    rival.owner.close_with(&elsewhere, "Private").await;
    app.settle().await;

    for path in [
        elsewhere.v1_path.clone(),
        elsewhere.path.clone(),
        elsewhere.subpath("comments"),
        format!("/tickets-resolution/{}/", elsewhere.public_id),
        "/api/v1/tickets?company=rival".to_owned(),
    ] {
        sam.get(&path).await.is(200);
        session.get(&path).await.is(404);
    }
    session.try_create_ticket(&rival, json!({})).await.is(404);
    assert_eq!(session.get_all("/tickets-resolution/").await, json!([]));
    assert_eq!(session.list("/api/v1/notifications?limit=1").await, json!([]));
    assert_eq!((socket.received_events().await.len(), own_socket.received_events().await.len()), (0, 2));
    session.post("/api/v1/notifications/read", json!({})).await.is(204);
    assert_eq!(sam.take_notifications().await.len(), 2);
    session.create_ticket(&acme, "At work").await;
}

#[tokio::test]
async fn it_is_no_superusers_session() {
    let app = TestApp::start_allowing_loopback().await;
    let (root, rival) = (app.create_superuser().await, app.create_company("rival").await);
    let provider = crate::harness::IdentityProvider::start().await;
    root.post("/api/v1/companies", json!({"name": "Acme"})).await.is(201);
    root.put("/api/v1/sso", provider.settings()).await.is(200);
    let session = app.link_sso(&root, &provider, "root").await;

    assert_eq!(column(&session.list("/api/v1/companies").await, "slug"), json!(["acme"]));
    session.get("/api/v1/companies/rival").await.is(404);
    session.patch(&rival.owner.user_path(), json!({"password": "a new password"})).await.is(404);
    session.patch("/api/v1/companies/acme", json!({"plan": "gold"})).await.is(403);
    session.patch("/api/v1/me", json!({"name": "Root"})).await.is(200);
    root.get("/api/v1/companies/rival").await.is(200);
}

#[tokio::test]
async fn it_cannot_change_how_the_account_signs_in_even_with_the_password() {
    let app = TestApp::start_allowing_loopback().await;
    let ((acme, provider), rival) =
        (app.create_company_with_sso("acme").await, app.create_company("rival").await);
    let sam = app.add_member(&acme, "sam", "admin").await;
    let session = app.link_sso(&sam, &provider, "sam").await;
    let (address, password) =
        (json!({"email": "new@example.com"}), json!({"password": PASSWORD, "current_password": PASSWORD}));
    for (method, path, body) in [
        ("PATCH", "/api/v1/me", &address),
        ("PATCH", "/users/me", &address),
        ("PATCH", &sam.profile_path(), &address),
        ("PATCH", &sam.user_path(), &address),
        ("PATCH", &format!("/users/{}", sam.uuid), &address),
        ("PATCH", "/api/v1/me", &password),
        ("POST", "/api/v1/me/password", &json!({"current_password": PASSWORD, "new_password": PASSWORD})),
        ("POST", "/users/me/change-password", &json!({"oldPassword": PASSWORD, "newPassword": PASSWORD})),
        ("POST", &format!("/users/{}/reset-password", sam.uuid), &password),
        ("POST", "/api/v1/me/two-factor", &password),
        ("POST", "/api/v1/me/erase", &password),
        ("POST", "/api/v1/auth/sso/link", &password),
        ("POST", "/api/v1/companies", &json!({"name": "New"})),
    ] {
        session.send(method, path, body.to_string()).await.is(403);
    }
    let mut me = session.me().await.is(200);
    me["name"] = "Sam".into();
    session.patch("/api/v1/me", me).await.is(200);

    // It does not stand in for the password of an invitation, which would give a session without these limits.
    app.take_mails().await;
    rival.owner.post("/api/v1/invitations", json!({"email": sam.email})).await.is(201);
    session.post("/api/v1/invitations/accept", json!({"token": app.take_mail().await.token()})).await.is(422);

    assert_eq!(column(&session.list("/api/v1/me/sign-ins").await, "sso"), json!([true]));
    let with_password =
        format!("/api/v1/me/sign-ins/{}", text(&sam.list("/api/v1/me/sign-ins").await[1]["id"]));
    session.delete(&with_password).await.is(404);
    session.get(&format!("{with_password}/chain")).await.is(404);
}

#[tokio::test]
async fn it_ends_with_the_membership_and_does_not_come_back() {
    let app = TestApp::start_allowing_loopback().await;
    let (acme, provider) = app.create_company_with_sso("acme").await;
    for end in ["leave", "remove", "demote", "deactivate", "delete", "unlink"] {
        let person = app.add_member(&acme, end, "agent").await;
        let session = app.link_sso(&person, &provider, end).await;
        let edit = async |body| acme.owner.patch(&person.user_path(), body).await;
        let ended = match end {
            "leave" => session.post("/api/v1/me/leave", json!({})).await,
            "remove" => edit(json!({"company_id": null})).await,
            "demote" => edit(json!({"role": "user"})).await,
            "deactivate" => edit(json!({"is_active": false})).await,
            "delete" => acme.owner.delete(&person.user_path()).await,
            _ => acme.owner.delete(&format!("{}/sso-link", person.user_path())).await,
        };
        assert!(ended.status < 300, "{end}: {}", ended.text());
        acme.owner.assign_role(&person, "agent").await;
        session.me().await.is(401);
        session.refresh_session().await.is(401);
        app.try_sso(&acme, &provider, json!({"sub": end})).await.is(401);
    }
}

#[tokio::test]
async fn it_ends_when_the_provider_is_removed_and_after_a_day_however_often_it_is_refreshed() {
    let app = TestApp::start_allowing_loopback().await;
    let (acme, provider) = app.create_company_with_sso("acme").await;
    let session = app.link_sso(&acme.owner, &provider, "olive").await;
    acme.owner.delete("/api/v1/sso").await.is(204);
    acme.owner.put("/api/v1/sso", provider.settings()).await.is(200);
    session.me().await.is(401);
    assert_eq!(acme.owner.list("/api/v1/me/sign-ins").await[0]["ended"], "superseded");

    let tokens = app.try_sso(&acme, &provider, json!({"sub": "olive"})).await.is(200);
    app.advance_clock(Duration::from_hours(23));
    let renewed = app.anon.post("/token/refresh/", json!({"refresh": tokens["refresh_token"]})).await.is(200);
    let session = app.anon.with_ticketing_tokens(&renewed).await;
    app.advance_clock(Duration::from_hours(1));
    session.me().await.is(401);
    session.refresh_session().await.is(401);
}

#[tokio::test]
async fn its_invitations_end_with_the_link_and_with_the_provider() {
    let app = TestApp::start_allowing_loopback().await;
    for (slug, removed, status) in
        [("kept", None, 200), ("unlinked", Some("link"), 422), ("removed", Some("provider"), 422)]
    {
        let (company, provider) = app.create_company_with_sso(slug).await;
        let admin = app.add_member(&company, &format!("admin.{slug}"), "admin").await;
        let session = app.link_sso(&admin, &provider, "admin").await;
        let invited = format!("invited.{slug}@example.com");
        session.post("/api/v1/invitations", json!({"email": invited, "role": "agent"})).await.is(201);
        let mails = app.take_mails().await;
        match removed {
            Some("link") => {
                drop(company.owner.delete(&format!("{}/sso-link", admin.user_path())).await.is(204))
            }
            Some(_) => drop(company.owner.delete("/api/v1/sso").await.is(204)),
            None => {}
        }
        let acceptance = json!({"token": mail_to(&mails, &invited).token(), "password": PASSWORD});
        app.anon.post("/api/v1/invitations/accept", acceptance).await.is(status);
    }
}

#[tokio::test]
async fn it_finds_its_notifications_behind_any_number_of_another_companys() {
    let app = TestApp::start_allowing_loopback().await;
    let ((acme, provider), rival) =
        (app.create_company_with_sso("acme").await, app.create_company("rival").await);
    let sam = app.add_member(&acme, "sam", "admin").await;
    let session = app.link_sso(&sam, &provider, "sam").await;
    app.anon.create_ticket(&acme, "At work").await;
    let elsewhere = sam.create_ticket(&rival, "Private").await;
    for _ in 0..40 {
        rival.owner.reply(&elsewhere, "Private").await;
    }
    app.settle().await;
    assert_eq!(session.list("/api/v1/notifications?limit=1").await.as_array().unwrap().len(), 1);
}
