//! Erasing someone, and then searching the whole table and bucket for them.

use serde_json::{Value, json};

use crate::harness::{Client, Desk, PASSWORD, SmtpServer, Team, column, text};
use crate::mail::{message, to};

const NAME: &str = "Zebulon Quixote";
const ADDRESS: &str = "zq@erased.example";
const FORMER_ADDRESS: &str = "zq@former.example";
/// As their mail program writes it.
const FROM: &str = "\"Quixote, Zebulon\" <ZQ@erased.example>";
const KIM: &str = "kim@example.com";

async fn assert_nowhere(desk: &Desk, words: &[&str]) {
    for word in words {
        assert_eq!(desk.places_holding(word).await, [""; 0], "{word}");
    }
}

async fn erase(admin: &Client, person: &Client) {
    admin.post(&format!("{}/erase", person.user()), json!({})).await.is(204);
}

fn bounce(of: &crate::harness::Mail) -> String {
    let report = format!("Final-Recipient: rfc822; {}\nStatus: 5.1.1\n\nTo: {NAME} <{}>", of.to, of.to);
    message(
        "MAILER-DAEMON@mx.example",
        "Undelivered Mail Returned to Sender",
        &format!("To: {}", of.reply_to),
        &report,
    )
}

/// A contact who has used the widget, the portal, mail and Cc, and was imported and invited.
async fn contact_on_every_channel(desk: &Desk, acme: &Team) -> Client {
    let owner = &acme.owner;
    let registration = json!({"company_id": acme.uuid, "email": FORMER_ADDRESS, "name": NAME});
    desk.anon.post("/users/register", registration).await.is(201);
    owner.opened_by(message(FORMER_ADDRESS, "From before", "", "Hello.")).await;
    owner.hand_in(message(FORMER_ADDRESS, "Newsletter", "Precedence: bulk", "Buy.")).await;
    let moving = desk.sign_in_contact(acme, FORMER_ADDRESS).await;
    moving.patch("/api/v1/me", json!({"email": ADDRESS})).await.is(200);
    let contact = desk.anon.holding(&desk.anon.follow_link(desk.mail().await.token()).await.is(200)).await;

    owner
        .post("/api/v1/field-definitions", json!({"key": "billing", "label": "Billing", "datatype": "email"}))
        .await
        .is(201);
    let keyed = contact.with_header("idempotency-key", "1");
    let by_widget = keyed.file_with(acme, json!({"custom_fields": {"billing": ADDRESS}})).await;
    desk.attach(&contact, &by_widget, &format!("{NAME} CV.pdf"), None).await;
    let photo = contact.announce(&by_widget, &format!("{NAME}.png"), 1, None).await.is(201);
    desk.upload(&photo, b"x").await.is(200);
    contact.complete(&by_widget, &photo).await.is(200);
    for title in ["Kept", "Deleted"] {
        let form = [("name", NAME), ("email", ADDRESS), ("title", title), ("description", "Hello.")];
        desk.browser().send("/help/acme", "request", &form).await.is(200);
    }
    owner.delete(&format!("/api/v1/tickets/{}", owner.find("").await[0])).await.is(204);

    desk.mails().await;
    owner.opened_by(message(FROM, "By mail", "", "Hello.")).await;
    let acknowledgement = to(&desk.mails().await, ADDRESS).clone();
    owner.hand_in(acknowledgement.answer(FROM, "", "More.")).await;
    owner.hand_in(acknowledgement.answer(FROM, "Auto-Submitted: auto-replied", "I am away.")).await;
    owner.hand_in(bounce(&acknowledgement)).await;

    let copied = owner.opened_by(message(KIM, "With a copy", &format!("Cc: {FROM}"), "Hello.")).await;
    owner
        .patch(&format!("/api/v1/tickets/{}", copied["number"]), json!({"participant_ids": []}))
        .await
        .is(200);
    owner.hand_in(message(FROM, "Newsletter", "Precedence: bulk", "Buy.")).await;
    owner.hand_in(message(KIM, "Newsletter", &format!("Precedence: bulk\nCc: {FROM}"), "Buy.")).await;

    let comments = json!([{"body": "Hello.", "author_name": NAME}]);
    let past = json!({"external_id": "1", "title": "Past", "description": "Hello.", "requester_email": ADDRESS, "comments": comments});
    owner.post("/api/v1/imports", json!({"tickets": [past]})).await.is(200);
    for _ in 0..2 {
        owner.post("/api/v1/invitations", json!({"email": ADDRESS})).await.is(201);
    }
    desk.mails().await;
    let withdrawn = &owner.list("/api/v1/invitations").await[0];
    owner.delete(&format!("/api/v1/invitations/{}", text(&withdrawn["id"]))).await.is(204);
    contact
}

#[tokio::test]
async fn nothing_is_left_of_a_contact_who_used_every_channel_and_nothing_of_others_is_lost() {
    for is_deleted_first in [false, true] {
        let desk = Desk::start().await;
        let acme = desk.team("acme").await;
        let owner = &acme.owner;
        let bystanders = owner.opened_by(message(KIM, "Unrelated", "", "Hello.")).await;
        owner.hand_in(message(KIM, "Unrelated", "Precedence: bulk", "Buy.")).await;
        let contact = contact_on_every_channel(&desk, &acme).await;
        let (tickets, held) = (owner.find("").await, desk.places_holding("quixote").await.join("\n"));
        for kind in ["person", "comment", "set_aside", "attachment", "event", "object"] {
            assert!(held.lines().any(|place| place.starts_with(kind)), "no {kind} in {held}");
        }

        if is_deleted_first {
            owner.delete(&contact.user()).await.is(204);
            desk.settle().await;
        }
        erase(owner, &contact).await;
        desk.settle().await;
        assert_nowhere(&desk, &["zebulon", "quixote", "erased.example", "former.example"]).await;

        assert_eq!(owner.find("").await, tickets);
        assert_eq!(
            column(&owner.under(&bystanders, "attachments").await, "filename"),
            json!(["original.eml"])
        );
        assert_eq!(column(&owner.list("/api/v1/inbound-mail").await, "subject"), json!(["Unrelated"]));
        let with_files = owner.list("/api/v1/tickets/3/attachments").await;
        assert_eq!(column(&with_files, "filename"), json!(["[erased].png"]));
        let by_mail = &owner.list("/api/v1/tickets?q=away").await[0];
        let said = column(&owner.under(by_mail, "comments").await, "body");
        assert_eq!(said[0], "More.");
        assert_eq!(said[1], "An automatic reply, from [erased]: Re: By mail\n\nI am away.");

        desk.settle_fully().await;
        let person = &desk.items().await[&(format!("P#{}", contact.id), "PERSON".to_owned())];
        assert_eq!(person["erasure_hints"], Value::Null);
    }
}

#[tokio::test]
async fn an_account_that_erases_itself_goes_from_its_tickets_with_every_company_and_from_a_former_employers()
{
    let desk = Desk::start().await;
    let (acme, bank) = (desk.team("acme").await, desk.team("bank").await);
    let account = desk.hire(&acme, "zq", "admin").await;
    account.patch("/api/v1/me", json!({"name": NAME, "email": ADDRESS})).await.is(200);
    desk.mails().await;
    desk.anon.file(&acme, "Worked on").await;
    let notification = to(&desk.mails().await, ADDRESS).clone();
    acme.owner.hand_in(notification.answer(FROM, "", "A note.")).await;
    account.post("/api/v1/me/leave", json!({})).await.is(204);

    account.file(&bank, "Filed").await;
    let acknowledgement = to(&desk.mails().await, ADDRESS).clone();
    bank.owner.hand_in(acknowledgement.answer(FROM, "", "More.")).await;
    bank.owner.hand_in(bounce(&acknowledgement)).await;
    assert_eq!(desk.objects(), 3);

    account.post("/api/v1/me/erase", json!({"password": PASSWORD})).await.is(204);
    desk.settle().await;
    assert_nowhere(&desk, &["zebulon", "quixote", "erased.example"]).await;
}

#[tokio::test]
async fn erasing_an_account_that_only_typed_an_address_deletes_no_mail_or_file_of_others() {
    let desk = Desk::start().await;
    let acme = desk.team("acme").await;
    let ticket = acme.owner.opened_by(message(KIM, "Help", "", "Hello.")).await;
    acme.owner.hand_in(message(KIM, "Newsletter", "Precedence: bulk", "Buy.")).await;
    let impostor = desk.hire(&acme, "kim", "user").await;
    let own = impostor.file(&acme, "Mine").await;
    desk.attach(&acme.owner, &own, "Staff's evidence against kim", None).await;
    impostor.post("/api/v1/me/erase", json!({"password": PASSWORD})).await.is(204);
    desk.settle_fully().await;
    assert_eq!(column(&acme.owner.under(&ticket, "attachments").await, "filename"), json!(["original.eml"]));
    assert_eq!(desk.objects(), 3);
}

#[tokio::test]
async fn an_admins_erasure_changes_nothing_in_the_persons_former_company() {
    let desk = Desk::start().await;
    let (acme, rival) = (desk.team("acme").await, desk.team("rival").await);
    let account = desk.hire(&acme, "sam", "admin").await;
    desk.mails().await;
    desk.anon.file(&acme, "Worked on").await;
    let notification = to(&desk.mails().await, &account.email).clone();
    acme.owner.hand_in(notification.answer(&account.email, "", "A note.")).await;
    account.post("/api/v1/me/leave", json!({})).await.is(204);

    rival.owner.give_role(&account, "agent").await.is(200);
    erase(&rival.owner, &account).await;
    desk.settle_fully().await;
    assert_eq!(desk.objects(), 1);
}

#[tokio::test]
async fn the_note_about_a_refused_mail_loses_its_recipient_and_a_message_keeps_its_text() {
    let server = SmtpServer::start().await;
    let desk = Desk::start_with(|options| options.environment.set("DESKLESS_SMTP_URL", &server.url)).await;
    let acme = desk.team("acme").await;
    let description = "Write to nobody@example.com.";
    let ticket = acme
        .owner
        .file_with(&acme, json!({"requester_email": "nobody@example.com", "description": description}))
        .await;
    desk.settle_failing("no such user").await;
    let requester = text(&acme.owner.get(&ticket.v1).await.is(200)["requester_id"]);
    acme.owner.post(&format!("/api/v1/users/{requester}/erase"), json!({})).await.is(204);
    desk.settle().await;

    let note = text(&acme.owner.list(&ticket.at("comments")).await[0]["body"]);
    assert!(note.starts_with("The acknowledgement could not be mailed to [erased]: "), "{note}");
    assert_eq!(acme.owner.get(&ticket.v1).await.is(200)["description"], description);
}
