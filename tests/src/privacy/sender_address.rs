//! Bounces of sign-in links go to the address that the desk sends from, so no company may receive there.

use serde_json::{Value, json};

use crate::harness::{Desk, PASSWORD, text};
use crate::mail::{message, to};

fn sending_from_desk(options: &mut deskless_local::Options) {
    options.environment.set("DESKLESS_MAIL_FROM", "Help <Desk+bounces@deskless.localhost>");
}

#[tokio::test]
async fn no_company_can_take_the_senders_name() {
    let desk = Desk::start_with(sending_from_desk).await;
    let team = desk.team("desk").await;
    let company = team.owner.get("/api/v1/companies/desk").await.is(200);
    assert!(text(&company["mail_address"]).starts_with("desk-"), "{company}");
    let refused = team.owner.patch("/api/v1/companies/desk", json!({"mail_name": "DESK"})).await.is(422);
    assert_eq!(refused["errors"], json!({"mail_name": ["This name is reserved."]}));
}

#[tokio::test]
async fn a_name_that_was_taken_before_it_became_the_senders_gets_only_answers_to_its_own_mail() {
    let earlier = Desk::start().await;
    let team = earlier.team("desk").await;
    earlier.superuser().await;
    team.owner.file_with(&team, json!({"requester_email": "sam@example.com"})).await;
    let acknowledgement = to(&earlier.mails().await, "sam@example.com").clone();

    let desk = earlier.restart_with(sending_from_desk).await;
    let (owner, root) =
        (desk.anon.login(&team.owner.email).await, desk.anon.sign_in("root@example.com", PASSWORD).await);
    let route = async |recipient: &str| {
        let path = format!("/api/v1/inbound-mail?recipient={}", recipient.replace('+', "%2B"));
        root.send("POST", &path, message("sam@example.com", "Help", "", "Hi")).await
    };
    for recipient in ["desk@deskless.localhost", "DESK+bounces@deskless.localhost"] {
        route(recipient).await.is(422);
    }
    assert_eq!(route(&acknowledgement.reply_to).await.is(200)["outcome"], "comment");

    let rename = async |name: &str| owner.patch("/api/v1/companies/desk", json!({"mail_name": name})).await;
    assert_eq!(rename("desk").await.is(200)["mail_address"], Value::Null);
    let page = desk.browser_of(&owner).await.get("/app/settings/mail").await;
    assert!(page.text("main").contains("new mail to it does not reach you"));
    assert_eq!(rename("bikes").await.is(200)["mail_address"], "bikes@deskless.localhost");
    rename("desk").await.is(422);
    route("desk@deskless.localhost").await.is(422);
}
