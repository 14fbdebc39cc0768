//! Erasing someone, and then searching the whole table and bucket for them.

use serde_json::{Value, json};

use crate::harness::{Client, Mail, PASSWORD, SmtpServer, TestApp, TestCompany, assert_has, column, text};
use crate::mail::{mail_to, raw_message};

const NAME: &str = "Zebulon Quixote";
const ADDRESS: &str = "zq@erased.example";
const FORMER_ADDRESS: &str = "zq@former.example";
/// The `From` header, as this person's mail program writes it.
const FROM: &str = "\"Quixote, Zebulon\" <ZQ@erased.example>";
const KIM: &str = "kim@example.com";

async fn assert_nowhere(app: &TestApp, words: &[&str]) {
    for word in words {
        assert_eq!(app.find_stored_text(word).await, [""; 0], "{word}");
    }
}

async fn erase(admin: &Client, person: &Client) {
    admin.post(&format!("{}/erase", person.user_path()), json!({})).await.is(204);
}

fn bounce_naming_the_person(sent: &Mail) -> String {
    let report = format!("Final-Recipient: rfc822; {}\nStatus: 5.1.1\n\nTo: {NAME} <{}>", sent.to, sent.to);
    raw_message(
        "MAILER-DAEMON@mx.example",
        "Undelivered Mail Returned to Sender",
        &format!("To: {}", sent.reply_to),
        &report,
    )
}

/// A contact who has used the widget, the portal, mail and Cc, and was imported and invited.
async fn contact_on_every_channel(app: &TestApp, acme: &TestCompany) -> Client {
    let owner = &acme.owner;
    let registration = json!({"company_id": acme.uuid, "email": FORMER_ADDRESS, "name": NAME});
    app.anon.post("/users/register", registration).await.is(201);
    owner.create_ticket_by_mail(raw_message(FORMER_ADDRESS, "From before", "", "Hello.")).await;
    owner.post_inbound_mail(raw_message(FORMER_ADDRESS, "Newsletter", "Precedence: bulk", "Buy.")).await;
    let moving = app.sign_in_contact(acme, FORMER_ADDRESS).await;
    moving.patch("/api/v1/me", json!({"email": ADDRESS})).await.is(200);
    let contact =
        app.anon.with_tokens(&app.anon.follow_link(app.take_mail().await.token()).await.is(200)).await;

    owner
        .post("/api/v1/field-definitions", json!({"key": "billing", "label": "Billing", "datatype": "email"}))
        .await
        .is(201);
    let keyed = contact.with_header("idempotency-key", "1");
    let by_widget = keyed.create_ticket_with(acme, json!({"custom_fields": {"billing": ADDRESS}})).await;
    app.attach(&contact, &by_widget, &format!("{NAME} CV.pdf"), None).await;
    let photo = contact.start_upload(&by_widget, &format!("{NAME}.png"), 1, None).await.is(201);
    app.upload(&photo, b"x").await.is(200);
    contact.complete_upload(&by_widget, &photo).await.is(200);
    for title in ["Kept", "Deleted"] {
        let form = [("name", NAME), ("email", ADDRESS), ("title", title), ("description", "Hello.")];
        app.browser().send_form("/help/acme", "request", &form).await.is(200);
    }
    owner.delete(&format!("/api/v1/tickets/{}", owner.find_tickets("").await[0])).await.is(204);

    app.take_mails().await;
    owner.create_ticket_by_mail(raw_message(FROM, "By mail", "", "Hello.")).await;
    let acknowledgement = mail_to(&app.take_mails().await, ADDRESS).clone();
    owner.post_inbound_mail(acknowledgement.compose_reply(FROM, "", "More.")).await;
    owner
        .post_inbound_mail(acknowledgement.compose_reply(FROM, "Auto-Submitted: auto-replied", "I am away."))
        .await;
    owner.post_inbound_mail(bounce_naming_the_person(&acknowledgement)).await;

    let copied =
        owner.create_ticket_by_mail(raw_message(KIM, "With a copy", &format!("Cc: {FROM}"), "Hello.")).await;
    owner
        .patch(&format!("/api/v1/tickets/{}", copied["number"]), json!({"participant_ids": []}))
        .await
        .is(200);
    owner.post_inbound_mail(raw_message(FROM, "Newsletter", "Precedence: bulk", "Buy.")).await;
    owner
        .post_inbound_mail(raw_message(KIM, "Newsletter", &format!("Precedence: bulk\nCc: {FROM}"), "Buy."))
        .await;

    let comments = json!([{"body": "Hello.", "author_name": NAME}]);
    let past = json!({"external_id": "1", "title": "Past", "description": "Hello.", "requester_email": ADDRESS, "comments": comments});
    owner.post("/api/v1/imports", json!({"tickets": [past]})).await.is(200);
    for _ in 0..2 {
        owner.post("/api/v1/invitations", json!({"email": ADDRESS})).await.is(201);
    }
    app.take_mails().await;
    let withdrawn = &owner.list("/api/v1/invitations").await[0];
    owner.delete(&format!("/api/v1/invitations/{}", text(&withdrawn["id"]))).await.is(204);
    contact
}

#[tokio::test]
async fn nothing_is_left_of_a_contact_who_used_every_channel_and_nothing_of_others_is_lost() {
    for is_deleted_first in [false, true] {
        let app = TestApp::start().await;
        let acme = app.create_company("acme").await;
        let owner = &acme.owner;
        let bystanders = owner.create_ticket_by_mail(raw_message(KIM, "Unrelated", "", "Hello.")).await;
        owner.post_inbound_mail(raw_message(KIM, "Unrelated", "Precedence: bulk", "Buy.")).await;
        let contact = contact_on_every_channel(&app, &acme).await;
        let (tickets, held) =
            (owner.find_tickets("").await, app.find_stored_text("quixote").await.join("\n"));
        for kind in ["person", "comment", "set_aside", "attachment", "event", "object"] {
            assert!(held.lines().any(|place| place.starts_with(kind)), "no {kind} in {held}");
        }

        if is_deleted_first {
            owner.delete(&contact.user_path()).await.is(204);
            app.settle().await;
        }
        erase(owner, &contact).await;
        app.settle().await;
        assert_nowhere(&app, &["zebulon", "quixote", "erased.example", "former.example"]).await;

        assert_eq!(owner.find_tickets("").await, tickets);
        assert_eq!(
            column(&owner.list_for_ticket(&bystanders, "attachments").await, "filename"),
            json!(["original.eml"])
        );
        assert_eq!(column(&owner.list("/api/v1/inbound-mail").await, "subject"), json!(["Unrelated"]));
        let with_files = owner.list("/api/v1/tickets/3/attachments").await;
        assert_eq!(column(&with_files, "filename"), json!(["[erased].png"]));
        let by_mail = &owner.list("/api/v1/tickets?q=away").await[0];
        let texts = column(&owner.list_for_ticket(by_mail, "comments").await, "body");
        assert_eq!(texts[0], "More.");
        assert_eq!(texts[1], "An automatic reply, from [erased]: Re: By mail\n\nI am away.");

        app.settle_fully().await;
        let person = &app.items().await[&(format!("P#{}", contact.id), "PERSON".to_owned())];
        assert_eq!(person["erasure_hints"], Value::Null);
    }
}

#[tokio::test]
async fn an_account_that_erases_itself_goes_from_its_tickets_with_every_company_and_from_a_former_employers()
{
    let app = TestApp::start().await;
    let (acme, bank) = (app.create_company("acme").await, app.create_company("bank").await);
    let account = app.add_member(&acme, "zq", "admin").await;
    account.patch("/api/v1/me", json!({"name": NAME, "email": ADDRESS})).await.is(200);
    app.take_mails().await;
    app.anon.create_ticket(&acme, "Worked on").await;
    let notification = mail_to(&app.take_mails().await, ADDRESS).clone();
    acme.owner.post_inbound_mail(notification.compose_reply(FROM, "", "A note.")).await;
    account.post("/api/v1/me/leave", json!({})).await.is(204);

    account.create_ticket(&bank, "Filed").await;
    let acknowledgement = mail_to(&app.take_mails().await, ADDRESS).clone();
    bank.owner.post_inbound_mail(acknowledgement.compose_reply(FROM, "", "More.")).await;
    bank.owner.post_inbound_mail(bounce_naming_the_person(&acknowledgement)).await;
    assert_eq!(app.object_count(), 3);

    account.post("/api/v1/me/erase", json!({"password": PASSWORD})).await.is(204);
    app.settle().await;
    assert_nowhere(&app, &["zebulon", "quixote", "erased.example"]).await;
}

#[tokio::test]
async fn erasing_an_account_that_only_typed_an_address_deletes_no_mail_or_file_of_others() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let ticket = acme.owner.create_ticket_by_mail(raw_message(KIM, "Help", "", "Hello.")).await;
    acme.owner.post_inbound_mail(raw_message(KIM, "Newsletter", "Precedence: bulk", "Buy.")).await;
    let impostor = app.add_member(&acme, "kim", "user").await;
    let own = impostor.create_ticket(&acme, "Mine").await;
    app.attach(&acme.owner, &own, "Staff's evidence against kim", None).await;
    impostor.post("/api/v1/me/erase", json!({"password": PASSWORD})).await.is(204);
    app.settle_fully().await;
    assert_eq!(
        column(&acme.owner.list_for_ticket(&ticket, "attachments").await, "filename"),
        json!(["original.eml"])
    );
    assert_eq!(app.object_count(), 3);
}

#[tokio::test]
async fn an_admins_erasure_changes_nothing_in_the_persons_former_company() {
    let app = TestApp::start().await;
    let (acme, rival) = (app.create_company("acme").await, app.create_company("rival").await);
    let account = app.add_member(&acme, "sam", "admin").await;
    app.take_mails().await;
    app.anon.create_ticket(&acme, "Worked on").await;
    let notification = mail_to(&app.take_mails().await, &account.email).clone();
    acme.owner.post_inbound_mail(notification.compose_reply(&account.email, "", "A note.")).await;
    account.post("/api/v1/me/leave", json!({})).await.is(204);

    rival.owner.assign_role(&account, "agent").await.is(200);
    erase(&rival.owner, &account).await;
    app.settle_fully().await;
    assert_eq!(app.object_count(), 1);
}

#[tokio::test]
async fn the_note_about_a_refused_mail_loses_its_recipient_and_a_message_keeps_its_text() {
    let server = SmtpServer::start().await;
    let app = TestApp::start_with_smtp(&server).await;
    let acme = app.create_company("acme").await;
    let description = "Write to nobody@example.com.";
    let ticket = acme
        .owner
        .create_ticket_with(
            &acme,
            json!({"requester_email": "nobody@example.com", "description": description}),
        )
        .await;
    app.settle_failing("no such user").await;
    let requester = text(&acme.owner.get(&ticket.v1_path).await.is(200)["requester_id"]);
    acme.owner.post(&format!("/api/v1/users/{requester}/erase"), json!({})).await.is(204);
    app.settle().await;

    let note = text(&acme.owner.list(&ticket.subpath("comments")).await[0]["body"]);
    assert!(note.starts_with("The acknowledgement could not be mailed to [erased]: "), "{note}");
    assert_eq!(acme.owner.get(&ticket.v1_path).await.is(200)["description"], description);
}

#[tokio::test]
async fn erasure_leaves_the_tickets_and_nothing_of_the_person() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let (account, contact) =
        (app.add_member(&acme, "private", "agent").await, app.anon.create_contact(&acme, "private").await);
    let mut tickets = Vec::new();
    for person in [&account, &contact] {
        person.patch("/api/v1/me", json!({"name": "Private Person", "phone": "private-555"})).await.is(200);
        tickets.push(person.create_ticket(&acme, "Still readable").await);
    }
    app.anon.request_password_reset(&account.email).await;
    app.settle().await;

    acme.owner.delete(&contact.user_path()).await.is(204);
    for (person, ticket) in [&account, &contact].into_iter().zip(&tickets) {
        acme.owner.post(&format!("{}/erase", person.user_path()), json!({})).await.is(204);
        person.me().await.is(401);
        assert_has(
            &acme.owner.get(&ticket.path).await.is(200),
            json!({"title": "Still readable", "user": person.id}),
        );
    }
    app.settle().await;
    let items = app.items().await;
    assert!(!format!("{items:?}").to_lowercase().contains("private"));
    assert_eq!(items.keys().filter(|(pk, _)| *pk == format!("P#{}", account.id)).count(), 1);
}
