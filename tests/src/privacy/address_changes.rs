use serde_json::json;

use crate::harness::{Client, Desk, assert_has};
use crate::mail::{message, to};

const OWN: &str = "mallory@example.net";

/// Asks for a new address at `path`, and gives the token that is mailed to it.
async fn ask_for_change(desk: &Desk, caller: &Client, path: &str) -> String {
    desk.mails().await;
    caller.patch(path, json!({"email": OWN})).await.is(200);
    to(&desk.mails().await, OWN).token().to_owned()
}

#[tokio::test]
async fn a_typed_address_cannot_be_moved_once_its_owner_has_turned_up_by_any_channel() {
    let desk = Desk::start().await;
    let acme = desk.team("acme").await;
    for channel in ["form", "staff", "mail", "cc", "import", "link"] {
        let mallory = desk.anon.contact(&acme, channel).await;
        let token = ask_for_change(&desk, &mallory, "/api/v1/me").await;
        let victim = &*mallory.email;
        match channel {
            "form" => drop(desk.anon.file_with(&acme, json!({"requester_email": victim})).await),
            "staff" => drop(acme.owner.file_with(&acme, json!({"requester_email": victim})).await),
            "mail" => drop(acme.owner.opened_by(message(victim, "Help", "", "Private.")).await),
            "cc" => drop(
                acme.owner
                    .opened_by(message("kim@example.com", "Help", &format!("Cc: {victim}"), "Hi"))
                    .await,
            ),
            "import" => {
                let past =
                    json!({"external_id": "1", "title": "T", "description": "D", "requester_email": victim});
                acme.owner.post("/api/v1/imports", json!({"tickets": [past]})).await.is(200);
            }
            _ => drop(desk.sign_in_contact(&acme, victim).await),
        }
        assert_eq!(desk.anon.follow_link(&token).await.status, 422, "{channel}");
        assert_has(
            &acme.owner.get(&mallory.user()).await.is(200),
            json!({"email": victim, "pending_email": null}),
        );
    }
}

#[tokio::test]
async fn the_owners_answer_to_a_ticket_filed_in_their_name_ends_the_typed_sign_in() {
    let desk = Desk::start().await;
    let acme = desk.team("acme").await;
    let mallory = desk.anon.contact(&acme, "sam").await;
    let bait = mallory.file(&acme, "Please confirm your details").await;
    let acknowledgement = to(&desk.mails().await, &mallory.email).clone();
    mallory.set_status(&bait, "closed").await.is(200);

    acme.owner.opened_by(acknowledgement.answer(&mallory.email, "", "My details are private.")).await;
    mallory.get("/api/v1/tickets").await.is(401);
}

#[tokio::test]
async fn signing_out_cancels_the_change_that_that_sign_in_asked_for_and_no_other() {
    let desk = Desk::start().await;
    let acme = desk.team("acme").await;
    let email = desk.anon.contact(&acme, "sam").await.email;
    let (shared, own) =
        (desk.sign_in_contact(&acme, &email).await, desk.sign_in_contact(&acme, &email).await);
    let token = ask_for_change(&desk, &shared, "/api/v1/me").await;
    shared.sign_out().await;
    desk.anon.follow_link(&token).await.is(422);
    assert_eq!(own.me().await.is(200)["pending_email"], json!(null));

    let token = ask_for_change(&desk, &own, "/api/v1/me").await;
    desk.sign_in_contact(&acme, &email).await.sign_out().await;
    assert_eq!(desk.anon.follow_link(&token).await.is(200)["user"]["email"], OWN);
}

#[tokio::test]
async fn an_admins_change_ends_with_their_role_or_key_and_can_be_asked_for_again() {
    let desk = Desk::start().await;
    let acme = desk.team("acme").await;
    let (ada, sam) = (desk.hire(&acme, "ada", "admin").await, desk.anon.contact(&acme, "sam").await);
    let token = ask_for_change(&desk, &ada, &sam.user()).await;
    acme.owner.give_role(&ada, "agent").await.is(200);
    desk.anon.follow_link(&token).await.is(422);

    let (program, key_path) = acme.owner.api_key("admin").await;
    let token = ask_for_change(&desk, &program, &sam.user()).await;
    acme.owner.delete(&key_path).await.is(204);
    desk.anon.follow_link(&token).await.is(422);

    let token = ask_for_change(&desk, &acme.owner, &sam.user()).await;
    desk.anon.follow_link(&token).await.is(200);
}
