//! Setting up, replacing and removing a second factor.

use std::time::Duration;

use serde_json::json;

use crate::harness::process::command;
use crate::harness::{Authenticator, PASSWORD, TestApp, WRONG_CODE, assert_has, column, keys, text};

const SETUP: &str = "/api/v1/me/two-factor";
const CONFIRM: &str = "/api/v1/me/two-factor/confirm";
const RENEW: &str = "/api/v1/me/two-factor/recovery-codes";
const REMOVE: &str = "/api/v1/me/two-factor/remove";

#[tokio::test]
async fn setting_it_up_ends_the_other_sessions_keeps_api_keys_and_is_mailed() {
    let app = TestApp::start().await;
    let owner = app.create_company("acme").await.owner;
    let (other, (key, _)) = (app.anon.sign_in_v1(&owner.email).await, owner.create_api_key("admin").await);
    assert_eq!(
        keys(&owner.post(SETUP, json!({"password": "not mine"})).await.is(422)["errors"]),
        ["password"]
    );
    key.post(SETUP, json!({"password": PASSWORD})).await.is(403);

    let setup = owner.post(SETUP, json!({"password": PASSWORD})).await.is(200);
    let authenticator = Authenticator::new(&text(&setup["secret"]));
    let url = format!(
        "otpauth://totp/Deskless:acme.owner%40example.com?secret={}&issuer=Deskless",
        authenticator.secret
    );
    assert_eq!(setup["otpauth_url"], url);
    let code = json!({"code": authenticator.next_code(&app)});
    assert_eq!(other.post(CONFIRM, code.clone()).await.is(409)["code"], "no_two_factor_setup");
    assert_eq!(keys(&owner.post(CONFIRM, json!({"code": WRONG_CODE})).await.is(422)["errors"]), ["code"]);
    assert_eq!(owner.me().await.is(200)["two_factor_enabled"], false);
    owner.post(CONFIRM, code.clone()).await.is(200);
    owner.post(CONFIRM, code).await.is(409);

    assert_eq!(
        owner.get(SETUP).await.is(200),
        json!({"enabled": true, "required": false, "recovery_codes_left": 10})
    );
    other.me().await.is(401);
    other.refresh_session().await.is(401);
    owner.refresh_session().await.is(200);
    key.get("/api/v1/tickets").await.is(200);
    let mail = app.take_mail().await;
    assert_eq!((&*mail.to, &*mail.subject), (&*owner.email, "Two-factor sign-in was set up"));
}

#[tokio::test]
async fn a_setup_expires() {
    let app = TestApp::start_with_long_lived_tokens().await;
    let sam = app.create_account("sam").await;
    let setup = sam.post(SETUP, json!({"password": PASSWORD})).await.is(200);
    app.advance_clock(Duration::from_mins(30));
    sam.post(CONFIRM, json!({"code": Authenticator::new(&text(&setup["secret"])).next_code(&app)}))
        .await
        .is(409);
}

#[tokio::test]
async fn changing_a_second_factor_needs_the_password_and_a_code() {
    let app = TestApp::start().await;
    let sam = app.create_account("sam").await;
    let authenticator = app.set_up_two_factor(&sam).await;
    for route in [SETUP, RENEW, REMOVE] {
        assert_eq!(
            sam.post(route, json!({"password": PASSWORD})).await.is(401)["code"],
            "two_factor_required"
        );
        sam.post(route, json!({"password": PASSWORD, "otp": WRONG_CODE})).await.is(401);
        sam.post(route, json!({"password": "not mine", "otp": authenticator.next_code(&app)})).await.is(422);
    }
    assert_has(&sam.get(SETUP).await.is(200), json!({"enabled": true, "recovery_codes_left": 10}));
}

#[tokio::test]
async fn the_former_app_works_until_the_new_one_is_confirmed() {
    let app = TestApp::start().await;
    let sam = app.create_account("sam").await;
    let former = app.set_up_two_factor(&sam).await;
    let setup = sam.post(SETUP, json!({"password": PASSWORD, "otp": former.recovery_codes[0]})).await.is(200);
    let new = Authenticator::new(&text(&setup["secret"]));
    app.try_sign_in(&sam, &former.next_code(&app)).await.is(200);
    app.try_sign_in(&sam, &new.next_code(&app)).await.is(401);

    sam.post(CONFIRM, json!({"code": new.next_code(&app)})).await.is(200);
    app.try_sign_in(&sam, &former.next_code(&app)).await.is(401);
    app.try_sign_in(&sam, &former.recovery_codes[1]).await.is(401);
    app.try_sign_in(&sam, &new.next_code(&app)).await.is(200);
}

#[tokio::test]
async fn renewing_the_recovery_codes_voids_the_former_ones() {
    let app = TestApp::start().await;
    let sam = app.create_account("sam").await;
    let former = app.set_up_two_factor(&sam).await.recovery_codes;
    app.take_mails().await;
    let renewed = sam.post(RENEW, json!({"password": PASSWORD, "otp": former[0]})).await.is(200);
    app.try_sign_in(&sam, &former[1]).await.is(401);
    app.try_sign_in(&sam, &text(&renewed["recovery_codes"][9])).await.is(200);
    assert_eq!(app.take_mail().await.subject, "Your recovery codes were renewed");
}

#[tokio::test]
async fn removing_it_ends_the_other_sessions_and_is_mailed_even_after_a_flood_of_reset_links() {
    let app = TestApp::start().await;
    let sam = app.create_account("sam").await;
    let authenticator = app.set_up_two_factor(&sam).await;
    let other =
        app.anon.with_tokens(&app.try_sign_in(&sam, &authenticator.next_code(&app)).await.is(200)).await;
    for _ in 0..11 {
        app.anon.request_password_reset(&sam.email).await;
    }
    app.take_mails().await;

    sam.post(REMOVE, json!({"password": PASSWORD, "otp": authenticator.next_code(&app)})).await.is(204);
    other.me().await.is(401);
    assert_eq!(sam.post(REMOVE, json!({"password": PASSWORD})).await.is(409)["code"], "no_two_factor");
    app.try_sign_in(&sam, "").await.is(200);
    assert_eq!(app.take_mail().await.subject, "Two-factor sign-in was removed");
    assert!(app.items_of_type("two_factor").await.is_empty());
}

#[tokio::test]
async fn an_admin_removes_a_lost_factor_only_where_they_could_reset_the_password() {
    let app = TestApp::start().await;
    let (acme, rival) = (app.create_company("acme").await, app.create_company("rival").await);
    let (ada, bob) =
        (app.add_member(&acme, "ada", "admin").await, app.add_member(&acme, "bob", "admin").await);
    let (sam, shared) =
        (app.add_member(&acme, "sam", "agent").await, app.add_member(&acme, "kim", "agent").await);
    shared.create_ticket(&rival, "Elsewhere").await;
    for (person, status) in
        [(&ada, 403), (&bob, 403), (&acme.owner, 403), (&shared, 403), (&rival.owner, 404)]
    {
        app.set_up_two_factor(person).await;
        ada.delete(&format!("{}/two-factor", person.user_path())).await.is(status);
        app.try_sign_in(person, "").await.is(401);
    }
    app.set_up_two_factor(&sam).await;
    app.take_mails().await;

    ada.delete(&format!("{}/two-factor", sam.user_path())).await.is(204);
    sam.me().await.is(401);
    app.try_sign_in(&sam, "").await.is(200);
    assert_eq!(app.take_mail().await.to, sam.email);
    let audit = ada.list(&format!("/api/v1/audit?actor={}", ada.uuid)).await;
    assert_eq!(column(&audit, "type"), json!(["person.two_factor_removed", "person.two_factor_enabled"]));
}

#[tokio::test]
async fn the_operators_command_removes_an_owners_factor() {
    let app = TestApp::start().await;
    let owner = app.create_company("acme").await.owner;
    app.set_up_two_factor(&owner).await;
    app.take_mails().await;
    let remove = async |email: &str| {
        let mut command = command("deskless");
        let output =
            command.args(["remove-two-factor", "--email", email, "--data"]).arg(app.data.path()).output();
        let output = output.await.unwrap();
        (output.status.success(), String::from_utf8(output.stderr).unwrap())
    };

    assert_eq!(
        remove("no@example.com").await,
        (false, "error: no account has the address no@example.com\n".into())
    );
    assert_eq!(remove(&owner.email.to_uppercase()).await, (true, String::new()));
    assert_eq!(
        remove(&owner.email).await,
        (false, "error: This account does not use two-factor sign-in.\n".into())
    );
    let elsewhere = app.data.path().join("elsewhere");
    let mut misdirected = command("deskless");
    misdirected.args(["remove-two-factor", "--email", &owner.email, "--data"]).arg(&elsewhere);
    assert!(String::from_utf8(misdirected.output().await.unwrap().stderr).unwrap().contains("holds no desk"));
    assert!(!elsewhere.exists());
    owner.me().await.is(401);
    let owner = app.anon.sign_in_v1(&owner.email).await;
    // The command's clock is behind the test's, so its entry need not be the newest.
    let audit = owner.list("/api/v1/audit").await;
    let removal = audit.as_array().unwrap().iter().find(|entry| entry["type"] == "person.two_factor_removed");
    assert_has(removal.unwrap(), json!({"actor_id": null, "subject_id": owner.uuid}));
    assert_eq!(app.take_mail().await.subject, "Two-factor sign-in was removed");
}
