//! Where the secrets of a second factor are kept, and what they survive.

use base64::prelude::*;
use deskless_auth::totp::TotpSecret;
use serde_json::{Value, json};

use crate::harness::lambda_runtime::{invoke_with, sample};
use crate::harness::{PASSWORD, TestApp};

#[tokio::test]
async fn no_secret_is_stored_readably_and_deleting_the_person_removes_the_record() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let sam = app.add_member(&acme, "sam", "agent").await;
    let authenticator = app.set_up_two_factor(&sam).await;
    let mails = app.take_mails().await;

    let raw = TotpSecret::from_base32(&authenticator.secret).unwrap();
    let recovery_code = &authenticator.recovery_codes[0];
    for secret in [
        authenticator.secret.clone(),
        BASE64_URL_SAFE_NO_PAD.encode(raw.expose_bytes()),
        recovery_code.clone(),
        recovery_code.replace('-', ""),
    ] {
        assert_eq!(app.find_stored_text(&secret).await, [""; 0]);
        assert!(mails.iter().all(|mail| !mail.text.contains(&secret)));
    }
    let stored = app.items_of_type("two_factor").await.remove(0);
    assert_eq!(app.find_stored_text(stored["secret"]["S"].as_str().unwrap()).await.len(), 1);

    acme.owner.delete(&sam.user_path()).await.is(204);
    app.settle().await;
    assert!(app.items_of_type("two_factor").await.is_empty());
}

#[tokio::test]
async fn codes_work_in_a_new_stack_that_has_the_table_and_the_encryption_key_but_another_signing_key() {
    let old = TestApp::start().await;
    let sam = old.create_account("sam").await;
    let authenticator = old.set_up_two_factor(&sam).await;
    let key = std::fs::read_to_string(old.data.path().join("encryption.key")).unwrap();

    let new = TestApp::start_with(|options| options.environment.set("DESKLESS_ENCRYPTION_KEY", key)).await;
    new.restore(&old.items().await).await;
    new.anon.with_token(&sam.token).me().await.is(401);
    new.advance_clock(std::time::Duration::from_mins(2));
    new.try_sign_in(&sam, &authenticator.next_code(&new)).await.is(200);
}

#[tokio::test]
async fn without_the_key_recovery_codes_still_work_and_the_log_names_the_cause_and_no_secret() {
    let app = TestApp::start_with_exposed_engines().await;
    let sam = app.create_account("sam").await;
    let authenticator = app.set_up_two_factor(&sam).await;
    let code = authenticator.next_code(&app);
    let other_key = "another key of at least 32 characters";
    for (key, otp, status, logged) in [
        (other_key, &code, 500, "DESKLESS_ENCRYPTION_KEY is not the key"),
        ("", &code, 500, "DESKLESS_ENCRYPTION_KEY is not set"),
        (other_key, &authenticator.recovery_codes[0], 200, "/token/"),
    ] {
        let mut event: Value = serde_json::from_str(&sample("auth/token")).unwrap();
        event["body"] = json!({"email": sam.email, "password": PASSWORD, "otp": otp}).to_string().into();
        event["isBase64Encoded"] = false.into();
        let variables = [("DESKLESS_ENCRYPTION_KEY", key), ("DESKLESS_LOG", "trace")];
        let invocation = invoke_with(&app, "auth", event.to_string(), &variables).await;
        assert_eq!(invocation.response["statusCode"], status);
        assert!(invocation.log.contains(logged), "{}", invocation.log);
        for secret in [&authenticator.secret, &authenticator.recovery_codes[0], other_key, PASSWORD] {
            assert!(!invocation.log.contains(secret), "{}", invocation.log);
        }
    }
}
