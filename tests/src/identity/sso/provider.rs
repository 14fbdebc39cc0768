//! Setting up a company's provider.

use serde_json::json;

use crate::harness::{CLIENT_SECRET, Client, IdentityProvider, TestApp, column, keys, text};

const SSO: &str = "/api/v1/sso";
const DISCOVERY: &str = "/.well-known/openid-configuration";

async fn assert_issuer_refused(owner: &Client, issuer: &str, cause: &str) {
    let body = json!({"issuer": issuer, "client_id": "a", "client_secret": "b"});
    let errors = &owner.put(SSO, body).await.is(422)["errors"];
    assert!(text(&errors["issuer"]).contains(cause), "{issuer}: {errors}");
}

#[tokio::test]
async fn the_secret_is_stored_encrypted_never_shown_and_not_sent_to_a_new_issuer() {
    let app = TestApp::start_allowing_loopback().await;
    let (acme, provider) = (app.create_company("acme").await, IdentityProvider::start().await);
    acme.owner.get(SSO).await.is(404);
    assert_eq!(
        keys(&acme.owner.patch(SSO, json!({})).await.is(422)["errors"]),
        ["client_id", "client_secret", "issuer"]
    );

    let pasted = json!({"issuer": format!(" {}{DISCOVERY}\n", provider.issuer), "client_id": "deskless ", "client_secret": CLIENT_SECRET});
    let saved = acme.owner.put(SSO, pasted).await.is(200);
    let redirect_uri = format!("{}/app/sso/callback/{}", app.stack.url, acme.uuid);
    assert_eq!(
        saved,
        json!({"issuer": provider.issuer, "client_id": "deskless", "required": false, "redirect_uri": redirect_uri})
    );
    assert_eq!(acme.owner.put(SSO, saved.clone()).await.is(200), saved);
    app.link_sso(&acme.owner, &provider, "olive").await;
    assert_eq!(app.find_stored_text(CLIENT_SECRET).await, [""; 0]);

    let other = IdentityProvider::start().await;
    assert_eq!(
        keys(&acme.owner.patch(SSO, json!({"issuer": other.issuer})).await.is(422)["errors"]),
        ["client_secret"]
    );
    acme.owner.patch(SSO, json!({"client_secret": "renewed"})).await.is(200);
    acme.owner.delete(SSO).await.is(204);
    app.start_sso(json!({"company": "acme"})).await.is(422);
    let audit = acme.owner.list("/api/v1/audit").await;
    assert_eq!(
        column(&audit, "type").as_array().unwrap()[..4],
        ["sso_provider.deleted", "sso_provider.updated", "person.sso_linked", "sso_provider.created"]
    );
    assert_eq!(audit[1]["changes"], json!([{"field": "client_secret", "from": null, "to": null}]));
}

/// The private addresses here are refused by their spelling, so nothing is called.
#[tokio::test]
async fn an_issuer_must_be_a_public_https_address() {
    let app = TestApp::start().await;
    let (owner, provider) = (app.create_company("acme").await.owner, IdentityProvider::start().await);
    for (issuer, cause) in [
        (&*provider.issuer, "public address"),
        (&provider.issuer.replace("127.0.0.1", "localhost"), "public address"),
        (&provider.issuer.replace("127.0.0.1", "2130706433"), "public address"),
        ("http://provider.invalid", "https"),
        ("https://user:secret@provider.invalid", "no user name"),
        ("https://provider.invalid/?tenant=1", "no query"),
        ("provider.invalid", "https"),
        ("https://provider.invalid", "the name does not exist"),
    ] {
        assert_issuer_refused(&owner, issuer, cause).await;
    }
    assert_eq!(provider.take_requests(), [""; 0]);
}

#[tokio::test]
async fn discovery_follows_no_redirect_reads_a_bounded_answer_and_checks_what_it_names() {
    let app = TestApp::start_allowing_loopback().await;
    let (owner, provider) = (app.create_company("acme").await.owner, IdentityProvider::start().await);
    for (name, value, cause) in [
        ("issuer", json!(format!("{}/", provider.issuer)), "unexpected issuer"),
        ("authorization_endpoint", json!("javascript:alert(1)"), "https"),
        ("token_endpoint", json!("http://provider.invalid/token"), "https"),
        ("token_endpoint", json!(null), "no token endpoint"),
        ("jwks_uri", json!("http://provider.invalid/keys"), "https"),
    ] {
        let former = provider.set_metadata(name, value);
        assert_issuer_refused(&owner, &provider.issuer, cause).await;
        provider.set_metadata(name, former);
    }
    for (path, status, body, cause) in [
        (DISCOVERY, 302, String::new(), "redirect"),
        (DISCOVERY, 404, "an inner detail".to_owned(), "404"),
        (DISCOVERY, 200, "<html>".to_owned(), "Failed to parse"),
        ("/keys", 200, " ".repeat(300_000), "larger than 256 KiB"),
    ] {
        provider.answer_with(path, status, body);
        assert_issuer_refused(&owner, &provider.issuer, cause).await;
    }
    assert!(!provider.take_requests().contains(&"/elsewhere".to_owned()));
    owner.get(SSO).await.is(404);
}

#[tokio::test]
async fn deleting_the_company_leaves_no_link() {
    let app = TestApp::start_allowing_loopback().await;
    let (acme, provider) = app.create_company_with_sso("acme").await;
    let session = app.link_sso(&acme.owner, &provider, "olive").await;
    acme.owner.delete("/api/v1/companies/acme").await.is(204);
    session.me().await.is(401);
    acme.owner.patch("/api/v1/me", json!({"name": "Olive"})).await.is(200);
    app.settle_fully().await;
    for text in ["#SSO", "sso_link\"", &provider.issuer] {
        assert_eq!(app.find_stored_text(text).await, [""; 0], "{text}");
    }
}
