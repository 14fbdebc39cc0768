use serde_json::json;

use crate::harness::{Client, TestApp, assert_has};
use crate::mail::{mail_to, raw_message};

const OWN: &str = "mallory@example.net";

/// Requests a new address at `path`, and returns the token that is mailed to it.
async fn ask_for_change(app: &TestApp, caller: &Client, path: &str) -> String {
    app.take_mails().await;
    caller.patch(path, json!({"email": OWN})).await.is(200);
    mail_to(&app.take_mails().await, OWN).token().to_owned()
}

#[tokio::test]
async fn an_unverified_address_cannot_be_moved_once_its_owner_has_appeared_by_any_channel() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    for channel in ["form", "staff", "mail", "cc", "import", "link"] {
        let mallory = app.anon.create_contact(&acme, channel).await;
        let token = ask_for_change(&app, &mallory, "/api/v1/me").await;
        let victim = &*mallory.email;
        match channel {
            "form" => drop(app.anon.create_ticket_with(&acme, json!({"requester_email": victim})).await),
            "staff" => drop(acme.owner.create_ticket_with(&acme, json!({"requester_email": victim})).await),
            "mail" => {
                drop(acme.owner.create_ticket_by_mail(raw_message(victim, "Help", "", "Private.")).await)
            }
            "cc" => drop(
                acme.owner
                    .create_ticket_by_mail(raw_message(
                        "kim@example.com",
                        "Help",
                        &format!("Cc: {victim}"),
                        "Hi",
                    ))
                    .await,
            ),
            "import" => {
                let past =
                    json!({"external_id": "1", "title": "T", "description": "D", "requester_email": victim});
                acme.owner.post("/api/v1/imports", json!({"tickets": [past]})).await.is(200);
            }
            _ => drop(app.sign_in_contact(&acme, victim).await),
        }
        assert_eq!(app.anon.follow_link(&token).await.status, 422, "{channel}");
        assert_has(
            &acme.owner.get(&mallory.user_path()).await.is(200),
            json!({"email": victim, "pending_email": null}),
        );
    }
}

#[tokio::test]
async fn the_owners_answer_to_a_ticket_created_in_their_name_ends_the_unverified_session() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let mallory = app.anon.create_contact(&acme, "sam").await;
    let bait = mallory.create_ticket(&acme, "Please confirm your details").await;
    let acknowledgement = mail_to(&app.take_mails().await, &mallory.email).clone();
    mallory.set_status(&bait, "closed").await.is(200);

    acme.owner
        .create_ticket_by_mail(acknowledgement.compose_reply(&mallory.email, "", "My details are private."))
        .await;
    mallory.get("/api/v1/tickets").await.is(401);
}

#[tokio::test]
async fn signing_out_cancels_the_change_that_that_session_asked_for_and_no_other() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let email = app.anon.create_contact(&acme, "sam").await.email;
    let (shared, own) = (app.sign_in_contact(&acme, &email).await, app.sign_in_contact(&acme, &email).await);
    let token = ask_for_change(&app, &shared, "/api/v1/me").await;
    shared.sign_out().await;
    app.anon.follow_link(&token).await.is(422);
    assert_eq!(own.me().await.is(200)["pending_email"], json!(null));

    let token = ask_for_change(&app, &own, "/api/v1/me").await;
    app.sign_in_contact(&acme, &email).await.sign_out().await;
    assert_eq!(app.anon.follow_link(&token).await.is(200)["user"]["email"], OWN);
}

#[tokio::test]
async fn an_admins_change_ends_with_their_role_or_key_and_can_be_asked_for_again() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let (ada, sam) =
        (app.add_member(&acme, "ada", "admin").await, app.anon.create_contact(&acme, "sam").await);
    let token = ask_for_change(&app, &ada, &sam.user_path()).await;
    acme.owner.assign_role(&ada, "agent").await.is(200);
    app.anon.follow_link(&token).await.is(422);

    let (key_client, key_path) = acme.owner.create_api_key("admin").await;
    let token = ask_for_change(&app, &key_client, &sam.user_path()).await;
    acme.owner.delete(&key_path).await.is(204);
    app.anon.follow_link(&token).await.is(422);

    let token = ask_for_change(&app, &acme.owner, &sam.user_path()).await;
    app.anon.follow_link(&token).await.is(200);
}
