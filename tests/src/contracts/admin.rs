use serde_json::json;

use crate::harness::{Client, PASSWORD, TestApp, column};

fn user(person: &Client) -> String {
    format!("/users/{}", person.uuid)
}

#[tokio::test]
async fn an_admin_updates_resets_and_deletes_a_user() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let (owner, sam) = (&acme.owner, app.add_member(&acme, "sam", "agent").await);

    let updated = owner
        .patch(&user(&sam), json!({"name": "Sam Lee", "email": "lee@example.com", "role": "ADMIN"}))
        .await
        .is(200);
    assert_eq!(
        updated,
        json!({"id": sam.uuid, "email": "lee@example.com", "name": "Sam Lee", "role": "ADMIN", "tenantId": acme.uuid})
    );
    assert_eq!(owner.get(&format!("/users/{}", sam.id)).await.is(200), updated);
    assert_eq!(column(&owner.get("/users").await.is(200), "id"), json!([owner.uuid, sam.uuid]));

    let success = json!({"success": true});
    assert_eq!(
        owner
            .post(&format!("{}/reset-password", user(&sam)), json!({"password": "from the owner"}))
            .await
            .is(201),
        success
    );
    sam.me().await.is(401);
    let sam = app.anon.sign_in("lee@example.com", "from the owner").await;
    assert_eq!(owner.delete(&user(&sam)).await.is(200), success);
    owner.get(&user(&sam)).await.is(404);
}

#[tokio::test]
async fn errors_have_the_documented_shape() {
    let app = TestApp::start().await;
    let (acme, rival) = (app.create_company("acme").await, app.create_company("rival").await);
    let (owner, sam) = (&acme.owner, app.add_member(&acme, "sam", "agent").await);
    let error = |status: u16, message| json!({"statusCode": status, "message": message});

    assert_eq!(app.anon.get("/users/me").await.is(401), error(401, "Unauthorized"));
    assert_eq!(owner.delete(&user(&rival.owner)).await.is(403), error(403, "Forbidden resource"));
    assert_eq!(
        owner.post(&format!("{}/reset-password", user(owner)), json!({"password": PASSWORD})).await.is(403)["statusCode"],
        403
    );
    for unknown in ["/users/550e8400-e29b-41d4-a716-446655440000", "/users/nobody"] {
        assert_eq!(owner.patch(unknown, json!({})).await.is(404), error(404, "Not Found"));
    }
    for (caller, path) in [(owner, &*user(&sam)), (&sam, "/users/me")] {
        assert_eq!(
            caller.patch(path, json!({"email": rival.owner.email})).await.is(400),
            error(400, "Email already in use")
        );
    }
    let bad = owner.patch(&user(&sam), json!({"role": "KING"})).await.is(400);
    assert_eq!(bad, error(400, "role: \"KING\" is not a valid choice. Choose one of: USER, ADMIN."));
    let wrong =
        sam.post("/users/me/change-password", json!({"oldPassword": "wrong", "newPassword": PASSWORD})).await;
    assert_eq!(wrong.is(401), error(401, "Unauthorized"));
}

#[tokio::test]
async fn writing_the_role_already_shown_changes_nothing() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let (sam, root) = (app.add_member(&acme, "sam", "agent").await, app.create_superuser().await);
    for (person, written, role) in [
        (&sam, "USER", "agent"),
        (&sam, "ADMIN", "admin"),
        (&sam, "USER", "user"),
        (&acme.owner, "ADMIN", "owner"),
    ] {
        root.patch(&user(person), json!({"role": written})).await.is(200);
        assert_eq!(person.me().await.is(200)["role"], role);
    }
    assert_eq!(sam.patch("/users/me", json!({"role": "ADMIN"})).await.is(200)["role"], "USER");
}

#[tokio::test]
async fn a_name_reads_back_as_it_was_written() {
    let app = TestApp::start().await;
    let sam = app.create_account("sam").await;
    let longest = format!("{} {}", "a b".repeat(50), "é".repeat(150));
    for name in ["Cher", "Mary Jane  van Dyke", " Padded ", "Trailing ", "田中 太郎", &longest] {
        assert_eq!(sam.patch("/users/me", json!({"name": name})).await.is(200)["name"], name);
    }
    sam.patch(&sam.profile_path(), json!({"first_name": "Sam", "last_name": "van Lee"})).await.is(200);
    assert_eq!(
        sam.get("/users/me").await.is(200),
        json!({"id": sam.uuid, "email": sam.email, "name": "Sam van Lee", "role": "USER", "tenantId": null})
    );
    sam.patch("/users/me", json!({"name": "x".repeat(151)})).await.is(400);
}

#[tokio::test]
async fn changing_ones_own_password_keeps_this_session_only() {
    let app = TestApp::start().await;
    let sam = app.create_account("sam").await;
    let other = app.anon.sign_in_v1(&sam.email).await;
    let changed = sam
        .post("/users/me/change-password", json!({"oldPassword": PASSWORD, "newPassword": "a new password"}))
        .await;
    assert_eq!(changed.is(201), json!({"success": true}));
    assert_eq!(
        [
            sam.me().await.status,
            sam.refresh_session().await.status,
            other.me().await.status,
            other.refresh_session().await.status
        ],
        [200, 200, 401, 401]
    );
}
