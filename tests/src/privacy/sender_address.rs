//! Bounces of sign-in links go to the address that Deskless sends from, so no company may receive mail there.

use serde_json::{Value, json};

use crate::harness::{PASSWORD, TestApp, text};
use crate::mail::{mail_to, raw_message};

fn sending_from_desk(options: &mut deskless_local::Options) {
    options.environment.set("DESKLESS_MAIL_FROM", "Help <Desk+bounces@deskless.localhost>");
}

#[tokio::test]
async fn no_company_can_take_the_senders_name() {
    let app = TestApp::start_with(sending_from_desk).await;
    let company = app.create_company("desk").await;
    let stored = company.owner.get("/api/v1/companies/desk").await.is(200);
    assert!(text(&stored["mail_address"]).starts_with("desk-"), "{stored}");
    let refused = company.owner.patch("/api/v1/companies/desk", json!({"mail_name": "DESK"})).await.is(422);
    assert_eq!(refused["errors"], json!({"mail_name": ["This name is reserved."]}));
}

#[tokio::test]
async fn a_name_that_was_taken_before_it_became_the_senders_gets_only_answers_to_its_own_mail() {
    let earlier = TestApp::start().await;
    let company = earlier.create_company("desk").await;
    earlier.create_superuser().await;
    company.owner.create_ticket_with(&company, json!({"requester_email": "sam@example.com"})).await;
    let acknowledgement = mail_to(&earlier.take_mails().await, "sam@example.com").clone();

    let app = earlier.restart_with(sending_from_desk).await;
    let (owner, root) = (
        app.anon.sign_in_v1(&company.owner.email).await,
        app.anon.sign_in("root@example.com", PASSWORD).await,
    );
    let route = async |recipient: &str| {
        let path = format!("/api/v1/inbound-mail?recipient={}", recipient.replace('+', "%2B"));
        root.send("POST", &path, raw_message("sam@example.com", "Help", "", "Hi")).await
    };
    for recipient in ["desk@deskless.localhost", "DESK+bounces@deskless.localhost"] {
        route(recipient).await.is(422);
    }
    assert_eq!(route(&acknowledgement.reply_to).await.is(200)["outcome"], "comment");

    let rename = async |name: &str| owner.patch("/api/v1/companies/desk", json!({"mail_name": name})).await;
    assert_eq!(rename("desk").await.is(200)["mail_address"], Value::Null);
    let page = app.signed_in_browser(&owner).await.get("/app/settings/mail").await;
    assert!(page.text("main").contains("new mail to it does not reach you"));
    assert_eq!(rename("bikes").await.is(200)["mail_address"], "bikes@deskless.localhost");
    rename("desk").await.is(422);
    route("desk@deskless.localhost").await.is(422);
}
