use std::sync::atomic::Ordering;
use std::time::Duration;

use mail_parser::{MessageParser, MimeHeaders};
use serde_json::json;

use super::{mail_to, raw_message};
use crate::harness::{SAM, SmtpServer, TestApp, column, set_long_lived_tokens, text};

#[tokio::test]
async fn a_customer_gets_each_public_step_once_and_no_note() {
    let app = TestApp::start().await;
    let (acme, sam) = (app.create_company("acme").await, app.create_account("sam").await);
    let ticket = sam.create_ticket(&acme, "Help").await;
    let note = acme.owner.note(&ticket, "Secret").await;
    app.attach(&acme.owner, &ticket, "Secret.pdf", Some(&note)).await;
    sam.reply(&ticket, "My own words").await;
    acme.owner.reply(&ticket, "Ours").await;
    acme.owner
        .patch(&ticket.v1_path, json!({"status": "resolved", "resolution_text": "Fixed"}))
        .await
        .is(200);
    let mails = app.take_mails().await;
    acme.owner.set_status(&ticket, "closed").await.is(200);
    app.replay(app.stream_records().await).await;
    assert!(app.take_mails().await.is_empty());
    let mut leads: Vec<_> =
        mails.iter().filter(|mail| mail.to == SAM).map(|mail| mail.text.lines().next().unwrap()).collect();
    leads.sort_unstable();
    assert_eq!(
        leads,
        [
            "Ours",
            "We have your request, and will get back to you. Its number is #1.",
            "Your request #1 is resolved.",
        ]
    );
    assert!(mails.iter().all(|mail| !mail.raw.contains("Secret")));
}

#[tokio::test]
async fn users_text_adds_no_header_and_no_markup() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let hostile = "\"A\" <b>é</b>,\r\nBcc: spy@example.com\r\n\r\n.\r\n";
    acme.owner.patch(&acme.path(), json!({"name": hostile})).await.is(200);
    acme.owner.patch("/api/v1/me", json!({"name": hostile})).await.is(200);
    let ticket = app
        .anon
        .create_ticket_with(&acme, json!({"title": hostile, "description": hostile, "requester_email": SAM}))
        .await;
    acme.owner.reply(&ticket, hostile).await;
    let mails = app.take_mails().await;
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
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let ticket = acme.owner.create_ticket_with(&acme, json!({"requester_email": SAM})).await;
    app.take_mails().await;
    let reply = acme
        .owner
        .post(&ticket.subpath("comments"), json!({"body": "Attached.", "file_count": 2}))
        .await
        .is(201);
    app.attach(&acme.owner, &ticket, "Отчёт май.pdf", Some(&reply)).await;
    assert!(app.take_mails().await.is_empty());
    let large = acme.owner.start_upload(&ticket, "large.pdf", 8_000_000, Some(&reply)).await.is(201);
    app.upload(&large, &vec![0; 8_000_000]).await.is(200);
    acme.owner.complete_upload(&ticket, &large).await.is(200);
    app.advance_clock(Duration::from_secs(5));
    let mail = app.take_mail().await;
    let parsed = MessageParser::new().parse(&mail.raw).unwrap();
    let files: Vec<_> =
        parsed.attachments().map(|file| (file.attachment_name().unwrap(), file.contents())).collect();
    assert!(
        files == [("Отчёт май.pdf", "Отчёт май.pdf".as_bytes())]
            && mail.text.contains("large.pdf is too large")
    );

    acme.owner
        .post(&ticket.subpath("comments"), json!({"body": "Never mind.", "file_count": 1}))
        .await
        .is(201);
    app.advance_clock(Duration::from_mins(5));
    assert!(app.take_mail().await.text.contains("Never mind."));
}

#[tokio::test]
async fn staff_can_turn_their_mail_off_and_automatic_mail_is_capped() {
    let app =
        TestApp::start_with(|options| options.environment.set("DESKLESS_NOTIFICATION_MAILS_PER_HOUR", "3"))
            .await;
    let owner = app.create_company("acme").await.owner;
    for n in 0..12 {
        owner
            .create_ticket_by_mail(raw_message(
                SAM,
                &format!("We got your mail {n}"),
                "",
                "A responder that hides it.",
            ))
            .await;
    }
    let mails = app.take_mails().await;
    assert_eq!(
        [SAM, &owner.email].map(|address| mails.iter().filter(|mail| mail.to == address).count()),
        [10, 3]
    );
    owner.post("/api/v1/tickets/1/comments", json!({"body": "A person's words."})).await.is(201);
    assert_eq!(app.take_mail().await.to, SAM);

    app.advance_clock(Duration::from_mins(61));
    let owner = app.anon.sign_in_v1(&owner.email).await;
    assert_eq!(
        owner.patch("/api/v1/me", json!({"email_notifications": false})).await.is(200)["email_notifications"],
        false
    );
    owner.create_ticket_by_mail(raw_message("noreply@shop.example", "Unattended", "", "Hi")).await;
    assert!(app.take_mails().await.is_empty());
    app.signed_in_browser(&owner)
        .await
        .send_form("/app/profile", "profile", &[("email_notifications", "on")])
        .await
        .is(200);
    owner.create_ticket_by_mail(raw_message("kim@example.com", "Hello", "", "Hi")).await;
    assert_eq!(mail_to(&app.take_mails().await, &owner.email).subject, "[#14] Hello");
}

#[tokio::test]
async fn a_failure_is_retried_and_ends_up_on_the_ticket() {
    let server = SmtpServer::start().await;
    let app = TestApp::start_with(|options| {
        options.environment.set("DESKLESS_SMTP_URL", &server.url);
        set_long_lived_tokens(options);
    })
    .await;
    let acme = app.create_company("acme").await;
    let refused =
        acme.owner.create_ticket_with(&acme, json!({"requester_email": "nobody@example.com"})).await;
    app.settle_failing("no such user").await;
    let note = &acme.owner.list(&refused.subpath("comments")).await[0];
    assert!(
        note["visibility"] == "internal"
            && text(&note["body"]).contains("nobody@example.com: permanent error (550): no such user"),
        "{note}"
    );
    assert_eq!(acme.owner.take_notifications().await, ["mail.failed"]);

    server.busy_for.store(1000, Ordering::SeqCst);
    let delayed =
        acme.owner.create_ticket_with(&acme, json!({"title": "Findable", "requester_email": SAM})).await;
    app.settle_failing("try later").await;
    assert_eq!(
        (acme.owner.find_tickets("q=findable").await, acme.owner.list(&delayed.subpath("comments")).await),
        (json!([2]), json!([]))
    );
    for _ in 1..28 {
        app.advance_clock(Duration::from_mins(65));
        app.settle_failing("try later").await;
    }
    app.advance_clock(Duration::from_hours(3));
    app.settle().await;
    assert_eq!(
        column(&acme.owner.list(&delayed.subpath("comments")).await, "author_name"),
        json!(["Deskless"])
    );
    assert_eq!(server.busy_for.load(Ordering::SeqCst), 1000 - 28);
}

#[tokio::test]
async fn attempts_that_crash_are_repeated_with_backoff_and_then_given_up() {
    let server = SmtpServer::start().await;
    let app = TestApp::start_with(|options| {
        options.environment.set("DESKLESS_SMTP_URL", &server.url);
        set_long_lived_tokens(options);
    })
    .await;
    let acme = app.create_company("acme").await;
    // The first three attempts fail as usual, and meanwhile the ticket's other jobs finish.
    server.busy_for.store(3, Ordering::SeqCst);
    let ticket = acme.owner.create_ticket_with(&acme, json!({"requester_email": SAM})).await;
    for _ in 0..3 {
        app.settle_failing("try later").await;
        app.advance_clock(Duration::from_mins(10));
    }
    let crash_after_taking_the_lease = async |times, minutes_apart| {
        for _ in 0..times {
            app.proxy.stop_after_writes(1);
            app.stack.settle().await.unwrap();
            app.advance_clock(Duration::from_mins(minutes_apart));
        }
        app.proxy.clear_faults();
    };

    crash_after_taking_the_lease(10, 3).await;
    assert_eq!(server.received().len(), 3, "at 0, 6 and 15 minutes");
    app.advance_clock(Duration::from_mins(3));
    crash_after_taking_the_lease(22, 65).await;
    app.settle_failing("did not finish").await;
    app.advance_clock(Duration::from_hours(3));
    app.settle().await;
    assert_eq!(server.received().len(), 25);
    assert_eq!(
        column(&acme.owner.list(&ticket.subpath("comments")).await, "author_name"),
        json!(["Deskless"])
    );
}

#[tokio::test]
async fn a_reply_arrives_without_a_file_that_the_mail_server_refuses_and_at_a_domain_in_ascii() {
    let server = SmtpServer::start().await;
    let app = TestApp::start_with_smtp(&server).await;
    let acme = app.create_company("acme").await;
    let ticket = acme.owner.create_ticket_with(&acme, json!({"requester_email": "sam@bücher.example"})).await;
    let reply = acme.owner.reply(&ticket, "Run this.").await;
    app.attach(&acme.owner, &ticket, "setup.exe", Some(&reply)).await;
    app.settle().await;
    let mail = server.received().into_iter().find(|mail| mail.text.contains("Run this.")).unwrap();
    assert!(mail.text.contains("The files could not be mailed"), "{}", mail.text);
    assert_eq!(mail.to, "sam@xn--bcher-kva.example");
}
