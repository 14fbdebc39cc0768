//! Which answers of a provider sign someone in.

use std::time::Duration;

use base64::prelude::*;
use futures::future::join_all;
use serde_json::{Value, json};

use crate::harness::{IdentityProvider, Response, TestApp, TestCompany, statuses, text};

/// A company whose owner is linked to the provider's user `olive`.
async fn linked_company(app: &TestApp) -> (TestCompany, IdentityProvider) {
    let (acme, provider) = app.create_company_with_sso("acme").await;
    app.link_sso(&acme.owner, &provider, "olive").await;
    (acme, provider)
}

async fn start(app: &TestApp) -> Value {
    app.start_sso(json!({"company": "acme"})).await.is(200)
}

#[track_caller]
fn assert_fails(response: Response, cause: &str) {
    let problem = response.is(401);
    assert_eq!(problem["code"], "sso_failed");
    assert!(text(&problem["detail"]).contains(cause), "{problem}");
}

#[tokio::test]
async fn a_token_with_a_wrong_issuer_audience_or_nonce_or_that_has_expired_is_refused() {
    let app = TestApp::start_allowing_loopback().await;
    let (acme, provider) = linked_company(&app).await;
    for (mut claims, cause) in [
        (json!({"iss": "https://other.example"}), "Invalid issuer"),
        (json!({"iss": format!("{}/", provider.issuer)}), "Invalid issuer"),
        (json!({"aud": "another client"}), "Invalid audiences"),
        (json!({"aud": ["deskless", "another client"]}), "Invalid audiences"),
        (json!({"azp": "another client"}), "issued to another client"),
        (json!({"nonce": "another"}), "nonce mismatch"),
        (json!({"nonce": null}), "missing nonce"),
        (json!({"exp": app.now().seconds() - 1}), "expired"),
    ] {
        claims["sub"] = "olive".into();
        assert_fails(app.try_sso(&acme, &provider, claims).await, cause);
    }
    assert_fails(app.try_sso(&acme, &provider, json!({"sub": ""})).await, "no subject");
    let unusual = json!({"sub": "olive", "aud": ["deskless"], "email_verified": "true", "updated_at": "2026-01-01T00:00:00Z"});
    assert_eq!(app.try_sso(&acme, &provider, unusual).await.is(200)["user"]["id"], acme.owner.uuid);
}

#[tokio::test]
async fn a_token_that_is_unsigned_altered_or_signed_by_an_algorithm_that_the_provider_does_not_list_is_refused()
 {
    let app = TestApp::start_allowing_loopback().await;
    let (_, provider) = linked_company(&app).await;
    let as_olive = |token: &str| {
        let payload = BASE64_URL_SAFE_NO_PAD.decode(token.split('.').nth(1).unwrap()).unwrap();
        String::from_utf8(payload).unwrap().replace("mallory", "olive")
    };
    let unsigned = |token: String| {
        let [header, payload] =
            [r#"{"alg":"none"}"#, &as_olive(&token)].map(|part| BASE64_URL_SAFE_NO_PAD.encode(part));
        format!("{header}.{payload}.")
    };
    let altered = |token: String| {
        token.replace(token.split('.').nth(1).unwrap(), &BASE64_URL_SAFE_NO_PAD.encode(as_olive(&token)))
    };
    let symmetric = |token: String| {
        let key = jsonwebtoken::EncodingKey::from_secret(crate::harness::CLIENT_SECRET.repeat(2).as_bytes())
            .unwrap();
        let claims: Value = serde_json::from_str(&as_olive(&token)).unwrap();
        jsonwebtoken::encode(&jsonwebtoken::Header::default(), &claims, &key).unwrap()
    };
    let rewrites: [(&dyn Fn(String) -> String, _); 3] =
        [(&unsigned, "No signature"), (&altered, "Signature verification failed"), (&symmetric, "HS256")];
    for (rewrite, cause) in rewrites {
        let confirmation = provider.confirmation_with(&start(&app).await, json!({"sub": "mallory"}), rewrite);
        assert_fails(app.confirm_sso(confirmation).await, cause);
    }
}

#[tokio::test]
async fn a_rotated_key_works_at_once_and_the_withdrawn_one_stops() {
    let app = TestApp::start_allowing_loopback().await;
    let (acme, provider) = linked_company(&app).await;
    let with_former_key = provider.confirmation(&start(&app).await, json!({"sub": "olive"}));
    provider.rotate_key();
    assert_fails(app.confirm_sso(with_former_key).await, "No matching key");
    app.try_sso(&acme, &provider, json!({"sub": "olive"})).await.is(200);
}

#[tokio::test]
async fn a_code_signs_in_once_and_only_in_the_flow_that_asked_for_it() {
    let app = TestApp::start_allowing_loopback().await;
    let (_, provider) = linked_company(&app).await;
    let stolen = provider.confirmation(&start(&app).await, json!({"sub": "olive"}));
    let own = provider.confirmation(&start(&app).await, json!({"sub": "mallory"}));
    let with = |name: &str, value: &Value| {
        let mut changed = own.clone();
        changed[name] = value.clone();
        app.confirm_sso(changed)
    };
    provider.take_requests();
    assert_fails(with("state", &stolen["state"]).await, "another attempt");
    assert_fails(with("iss", &json!("https://other.example")).await, "another attempt");
    assert_fails(with("flow_token", &own["state"]).await, "expired or was already used");
    assert_eq!(provider.take_requests(), [""; 0]);
    assert_fails(with("code", &stolen["code"]).await, "invalid_grant");

    let attempts = join_all((0..3).map(|_| app.confirm_sso(stolen.clone()))).await;
    assert_eq!(statuses(&attempts), [200, 401, 401]);
    assert_fails(app.confirm_sso(stolen).await, "already used");
}

#[tokio::test]
async fn a_flow_ends_after_ten_minutes_and_with_its_provider() {
    let app = TestApp::start_allowing_loopback().await;
    let (acme, provider) = linked_company(&app).await;
    let slow = provider.confirmation(&start(&app).await, json!({"sub": "olive"}));
    app.advance_clock(Duration::from_mins(10));
    assert_fails(app.confirm_sso(slow).await, "expired");

    let overtaken = provider.confirmation(&start(&app).await, json!({"sub": "olive"}));
    let other = IdentityProvider::start().await;
    acme.owner.put("/api/v1/sso", other.settings()).await.is(200);
    other.take_requests();
    assert_fails(app.confirm_sso(overtaken).await, "expired");
    assert_eq!(other.take_requests(), [""; 0]);
}

#[tokio::test]
async fn the_client_secret_goes_in_the_body_if_the_provider_takes_it_only_there() {
    let app = TestApp::start_allowing_loopback().await;
    let (acme, provider) = linked_company(&app).await;
    provider.set_metadata("token_endpoint_auth_methods_supported", json!(["client_secret_post"]));
    app.try_sso(&acme, &provider, json!({"sub": "olive"})).await.is(200);
    acme.owner.patch("/api/v1/sso", json!({"client_secret": "outdated"})).await.is(200);
    assert_fails(app.try_sso(&acme, &provider, json!({"sub": "olive"})).await, "invalid_client");
}

#[tokio::test]
async fn a_broken_token_endpoint_is_named_as_the_cause() {
    let app = TestApp::start_allowing_loopback().await;
    let (acme, provider) = linked_company(&app).await;
    for (status, body, cause) in [
        (307, String::new(), "redirect"),
        (200, " ".repeat(300_000), "larger than 256 KiB"),
        (200, json!({"access_token": "a", "token_type": "Bearer"}).to_string(), "no ID token"),
        (500, "<html>".to_owned(), "no ID token"),
    ] {
        provider.answer_with("/token", status, body);
        assert_fails(app.try_sso(&acme, &provider, json!({"sub": "olive"})).await, cause);
    }
    assert!(!provider.take_requests().contains(&"/elsewhere".to_owned()));
}
