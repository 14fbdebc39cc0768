use std::sync::atomic::Ordering;
use std::time::Duration;

use mail_parser::{MessageParser, MimeHeaders};
use serde_json::json;

use super::{message, to};
use crate::harness::{Desk, SmtpServer, column, text};

const SAM: &str = "sam@example.com";

#[tokio::test]
async fn a_customer_gets_each_public_step_once_and_no_note() {
    let desk = Desk::start().await;
    let (acme, sam) = (desk.team("acme").await, desk.account("sam").await);
    let ticket = sam.file(&acme, "Help").await;
    let note = acme.owner.note(&ticket, "Secret").await;
    desk.attach(&acme.owner, &ticket, "Secret.pdf", Some(&note)).await;
    sam.reply(&ticket, "My own words").await;
    acme.owner.reply(&ticket, "Ours").await;
    acme.owner.patch(&ticket.v1, json!({"status": "resolved", "resolution_text": "Fixed"})).await.is(200);
    let mails = desk.mails().await;
    acme.owner.set_status(&ticket, "closed").await.is(200);
    desk.replay(desk.stream_records().await).await;
    assert!(desk.mails().await.is_empty());
    let mut leads: Vec<_> =
        mails.iter().filter(|mail| mail.to == SAM).map(|mail| mail.text.lines().next().unwrap()).collect();
    leads.sort_unstable();
    assert_eq!(
        leads,
        [
            "We have your request, and will get back to you. Its number is #1.",
            "Your request #1 is resolved.",
            "acme.owner wrote:"
        ]
    );
    assert!(mails.iter().all(|mail| !mail.raw.contains("Secret")));
}

#[tokio::test]
async fn users_text_adds_no_header_and_no_markup() {
    let desk = Desk::start().await;
    let acme = desk.team("acme").await;
    let hostile = "\"A\" <b>é</b>,\r\nBcc: spy@example.com\r\n\r\n.\r\n";
    acme.owner.patch(&acme.path(), json!({"name": hostile})).await.is(200);
    acme.owner.patch("/api/v1/me", json!({"name": hostile})).await.is(200);
    let ticket = desk
        .anon
        .file_with(&acme, json!({"title": hostile, "description": hostile, "requester_email": SAM}))
        .await;
    acme.owner.reply(&ticket, hostile).await;
    let mails = desk.mails().await;
    assert_eq!(mails.len(), 3);
    for mail in mails {
        let parsed = MessageParser::new().parse(&mail.raw).unwrap();
        assert!(
            parsed.bcc().is_none()
                && parsed.from().unwrap().iter().count() == 1
                && parsed.reply_to().unwrap().iter().count() == 1
        );
        assert!(
            mail.subject.contains("\"A\" <b>é</b>, Bcc: spy@example.com .")
                && !mail.html.contains("<b>")
                && mail.html.contains("&#60;b&#62;é")
        );
    }
}

#[tokio::test]
async fn a_reply_waits_for_the_files_that_it_was_said_to_have() {
    let desk = Desk::start().await;
    let acme = desk.team("acme").await;
    let ticket = acme.owner.file_with(&acme, json!({"requester_email": SAM})).await;
    desk.mails().await;
    let reply =
        acme.owner.post(&ticket.at("comments"), json!({"body": "Attached.", "file_count": 2})).await.is(201);
    desk.attach(&acme.owner, &ticket, "Отчёт май.pdf", Some(&reply)).await;
    assert!(desk.mails().await.is_empty());
    let large = acme.owner.announce(&ticket, "large.pdf", 8_000_000, Some(&reply)).await.is(201);
    desk.upload(&large, &vec![0; 8_000_000]).await.is(200);
    acme.owner.complete(&ticket, &large).await.is(200);
    desk.advance(Duration::from_secs(5));
    let mail = desk.mail().await;
    let parsed = MessageParser::new().parse(&mail.raw).unwrap();
    let files: Vec<_> =
        parsed.attachments().map(|file| (file.attachment_name().unwrap(), file.contents())).collect();
    assert!(
        files == [("Отчёт май.pdf", "Отчёт май.pdf".as_bytes())]
            && mail.text.contains("large.pdf is too large")
    );

    acme.owner.post(&ticket.at("comments"), json!({"body": "Never mind.", "file_count": 1})).await.is(201);
    desk.advance(Duration::from_mins(5));
    assert!(desk.mail().await.text.contains("Never mind."));
}

#[tokio::test]
async fn staff_can_turn_their_mail_off_and_automatic_mail_is_capped() {
    let desk =
        Desk::start_with(|options| options.environment.set("DESKLESS_NOTIFICATION_MAILS_PER_HOUR", "3"))
            .await;
    let owner = desk.team("acme").await.owner;
    for n in 0..12 {
        owner
            .opened_by(message(SAM, &format!("We got your mail {n}"), "", "A responder that hides it."))
            .await;
    }
    let mails = desk.mails().await;
    assert_eq!(
        [SAM, &owner.email].map(|address| mails.iter().filter(|mail| mail.to == address).count()),
        [10, 3]
    );
    owner.post("/api/v1/tickets/1/comments", json!({"body": "A person's words."})).await.is(201);
    assert_eq!(desk.mail().await.to, SAM);

    desk.advance(Duration::from_mins(61));
    let owner = desk.anon.login(&owner.email).await;
    assert_eq!(
        owner.patch("/api/v1/me", json!({"email_notifications": false})).await.is(200)["email_notifications"],
        false
    );
    owner.opened_by(message("noreply@shop.example", "Unattended", "", "Hi")).await;
    assert!(desk.mails().await.is_empty());
    desk.browser_of(&owner)
        .await
        .send("/app/profile", "profile", &[("email_notifications", "on")])
        .await
        .is(200);
    owner.opened_by(message("kim@example.com", "Hello", "", "Hi")).await;
    assert_eq!(to(&desk.mails().await, &owner.email).subject, "[#14] Hello");
}

#[tokio::test]
async fn a_failure_is_retried_and_ends_up_on_the_ticket() {
    let server = SmtpServer::start().await;
    let desk = Desk::start_with(|options| {
        options.environment.set("DESKLESS_SMTP_URL", &server.url);
        options.environment.set("DESKLESS_TICKETING_ACCESS_SECONDS", "10000000");
    })
    .await;
    let acme = desk.team("acme").await;
    let refused = acme.owner.file_with(&acme, json!({"requester_email": "nobody@example.com"})).await;
    desk.settle_failing("no such user").await;
    let note = &acme.owner.list(&refused.at("comments")).await[0];
    assert!(
        note["visibility"] == "internal"
            && text(&note["body"]).contains("nobody@example.com: permanent error (550): no such user"),
        "{note}"
    );
    assert_eq!(acme.owner.news().await, ["mail.failed"]);

    server.busy_for.store(1000, Ordering::SeqCst);
    let delayed = acme.owner.file_with(&acme, json!({"title": "Findable", "requester_email": SAM})).await;
    desk.settle_failing("try later").await;
    assert_eq!(
        (acme.owner.find("q=findable").await, acme.owner.list(&delayed.at("comments")).await),
        (json!([2]), json!([]))
    );
    for _ in 1..28 {
        desk.advance(Duration::from_mins(65));
        desk.settle_failing("try later").await;
    }
    desk.advance(Duration::from_hours(3));
    desk.settle().await;
    assert_eq!(column(&acme.owner.list(&delayed.at("comments")).await, "author_name"), json!(["Deskless"]));
    assert_eq!(server.busy_for.load(Ordering::SeqCst), 1000 - 28);
}

#[tokio::test]
async fn a_reply_arrives_without_a_file_that_the_carrier_refuses_and_at_a_domain_in_ascii() {
    let server = SmtpServer::start().await;
    let desk = Desk::start_with(|options| options.environment.set("DESKLESS_SMTP_URL", &server.url)).await;
    let acme = desk.team("acme").await;
    let ticket = acme.owner.file_with(&acme, json!({"requester_email": "sam@bücher.example"})).await;
    let reply = acme.owner.reply(&ticket, "Run this.").await;
    desk.attach(&acme.owner, &ticket, "setup.exe", Some(&reply)).await;
    desk.settle().await;
    let mail = server.received().into_iter().find(|mail| mail.text.contains("Run this.")).unwrap();
    assert!(mail.text.contains("The files could not be mailed"), "{}", mail.text);
    assert_eq!(mail.to, "sam@xn--bcher-kva.example");
}
