//! Bounces, auto-replies and other automatic mail are quarantined.

use std::time::Duration;

use serde_json::json;

use super::{mail_to, raw_message};
use crate::harness::{SAM, TestApp, assert_has, column, text};

const REPORT: &str = "Content-Type: multipart/report; report-type=delivery-status; boundary=b";

#[tokio::test]
async fn automatic_mail_is_quarantined_by_its_kind_and_never_answered() {
    let app = TestApp::start().await;
    let owner = app.create_company("acme").await.owner;
    let cases = [
        ("bounce", "MAILER-DAEMON", "Hello", "", ""),
        ("bounce", "Mail Delivery Subsystem <x@example.com>", "Hello", "", ""),
        ("bounce", SAM, "Hello", "Return-Path: <>", ""),
        ("bounce", SAM, "Hello", "X-Failed-Recipients: a@example.com", ""),
        ("bounce", SAM, "Hello", REPORT, "--b\n\nSorry.\n--b--"),
        ("bounce", "no-reply@carrier.example", "Mail error", "", "It could not be delivered."),
        ("bounce", SAM, "Notification", "", r#"{"notificationType": "Bounce"}"#),
        (
            "abuse_report",
            SAM,
            "FW: Help",
            &REPORT.replace("delivery-status", "feedback-report"),
            "--b\n\nSpam.\n--b--",
        ),
        ("auto_reply", SAM, "Hello", "Auto-Submitted: auto-replied (vacation)", ""),
        ("auto_reply", SAM, "Hello", "X-Autoreply: yes", ""),
        ("bounce", "list-admin@example.com", "Loop Alert", "X-MLServer: fml", ""),
        (
            "bounce",
            "relay@example.com",
            "Re: Help",
            "",
            "It could not be delivered: 550 5.1.1\nReceived: by x\nSubject: Help",
        ),
        ("automatic", SAM, "News", "Precedence: bulk", ""),
        ("automatic", SAM, "Alert", "Auto-Submitted: auto-generated", ""),
        ("own_mail", SAM, "Hello", "X-Deskless-Mail: yes", ""),
        ("own_mail", "other@deskless.localhost", "Hello", "", ""),
        ("spam", SAM, "Hello", "X-Spam-Flag: YES", ""),
        (
            "dmarc_failed",
            SAM,
            "Hello",
            "Authentication-Results: mx.example; spf=pass; dmarc=fail (p=reject)",
            "",
        ),
        ("no_sender", "undisclosed", "Hello", "", ""),
    ];
    for (reason, from, subject, headers, body) in cases {
        let raw = raw_message(from, subject, headers, body);
        assert_eq!(
            owner.post_inbound_mail(raw.clone()).await,
            json!({"outcome": "set_aside", "ticket_id": null, "reason": reason}),
            "{raw}"
        );
        assert_eq!(owner.post_inbound_mail(raw).await["outcome"], "duplicate");
    }
    assert_eq!(
        owner.send("POST", "/api/v1/inbound-mail?sender=", raw_message(SAM, "Hi", "", "")).await.is(200)["reason"],
        "bounce"
    );
    assert_eq!(owner.list("/api/v1/inbound-mail").await.as_array().unwrap().len(), cases.len() + 1);
    assert!(
        app.take_mails().await.is_empty()
            && owner.find_tickets("").await == json!([])
            && app.items_of_type("person").await.len() == 1
    );
}

#[tokio::test]
async fn a_person_who_only_sounds_like_a_program_gets_a_ticket() {
    let app = TestApp::start().await;
    let owner = app.create_company("acme").await.owner;
    let bounce = format!(
        "--b\n\nWhy this?\n--b\nContent-Type: message/rfc822\n\nFrom: MAILER-DAEMON\n{}\n\n--c\n\n550 5.1.1\n--c--\n--b--",
        REPORT.replace("=b", "=c")
    );
    for (from, subject, headers, body) in [
        (SAM, "Delivery failure", "", "My parcel could not be delivered."),
        ("admin@school.example", "Order 550", "", "Hello."),
        (SAM, "Automatic reply does not work", "", "Help."),
        (SAM, "Auto insurance: a question", "Auto-Submitted: no", "Help."),
        (
            SAM,
            "Fwd: Undelivered Mail Returned to Sender",
            "Content-Type: multipart/mixed; boundary=b",
            &*bounce,
        ),
        (SAM, "Redirected", "Resent-From: <help@acme.example>\nAuto-Submitted: auto-generated", "Help."),
        (
            "admin@shop.example",
            "Delivery question",
            "",
            "It could not be delivered to the following address.",
        ),
        (
            "noreply@acme.example",
            "Delivery problem",
            "Reply-To: kim@example.com",
            "My order was not delivered.",
        ),
        (
            SAM,
            "Error when I mail you",
            "",
            "I get: could not be delivered, 550 5.1.1\nReceived: by x\nSubject: Hi",
        ),
        (SAM, "Passed", "Authentication-Results: mx; dmarc=pass; arc=pass (i=1 dmarc=fail)", "Help."),
        (
            SAM,
            "By a rule",
            "X-MS-Exchange-Inbox-Rules-Loop: help@acme.example\nAuto-Submitted: auto-generated",
            "Help.",
        ),
        (SAM, "Through a group", "Precedence: list\nList-ID: <help.acme.example>", "Help."),
    ] {
        owner.create_ticket_by_mail(raw_message(from, subject, headers, body)).await;
    }
}

#[tokio::test]
async fn automatic_mail_on_a_ticket_is_shown_to_staff_and_changes_no_status() {
    let app = TestApp::start().await;
    let owner = app.create_company("acme").await.owner;
    let ticket = owner.create_ticket_by_mail(raw_message(SAM, "Help", "", "Please.")).await;
    let sent = mail_to(&app.take_mails().await, SAM).clone();
    let resolved = owner.patch("/api/v1/tickets/1", json!({"status": "resolved"})).await.is(200);
    app.take_mails().await;
    owner.take_notifications().await;
    let returned = format!(
        "--b\n\nNo such user.\n--b\nContent-Type: text/rfc822-headers\n\nMessage-ID: {}\n--b--",
        sent.header("Message-ID")
    );
    for (reason, raw) in [
        ("auto_reply", sent.compose_reply(SAM, "Auto-Submitted: auto-replied", "Away. Ask @acme.owner")),
        ("bounce", raw_message("MAILER-DAEMON@mx.example", "Undelivered", REPORT, &returned)),
        ("own_mail", sent.raw.clone()),
        ("spam", sent.compose_reply("spammer@example.com", "X-Spam-Flag: YES", "Buy.")),
    ] {
        assert_eq!(
            owner.post_inbound_mail(raw).await,
            json!({"outcome": "comment", "ticket_id": ticket["id"], "reason": reason})
        );
    }
    assert!(app.take_mails().await.is_empty());
    assert_eq!(
        (owner.get("/api/v1/tickets/1").await.is(200), owner.take_notifications().await),
        (resolved, vec!["mail.failed".to_owned()])
    );
    assert!(
        text(&owner.list_for_ticket(&ticket, "comments").await[1]["body"])
            .starts_with("A bounce, from MAILER-DAEMON@mx.example")
    );
    assert_eq!(
        app.anon.list(&format!("/api/v1/tickets/{}/comments", text(&ticket["public_id"]))).await,
        json!([])
    );
}

#[tokio::test]
async fn an_admin_releases_or_deletes_quarantined_mail_and_the_rest_expires() {
    let app = TestApp::start_with_long_lived_tokens().await;
    let owner = app.create_company("acme").await.owner;
    let raws = ["Kept", "Deleted", "Wanted"]
        .map(|subject| raw_message(SAM, subject, "X-Spam-Flag: YES", "<b>Really</b> a customer."));
    for raw in &raws {
        owner.post_inbound_mail(raw.clone()).await;
    }
    let quarantined = owner.list("/api/v1/inbound-mail").await;
    assert_has(&quarantined[0], json!({"subject": "Wanted", "from": SAM, "reason": "spam"}));
    assert_eq!(app.anon.get(&text(&quarantined[0]["download_url"])).await.text(), raws[2]);
    let browser = app.signed_in_browser(&owner).await;
    assert_eq!(browser.press("/app/settings/mail", "/release").await.text("h1"), "Wanted");
    browser.press("/app/settings/mail", "/delete").await.is(200);
    assert_eq!(owner.post_inbound_mail(raws[2].clone()).await["outcome"], "duplicate");
    assert!(app.take_mails().await.iter().all(|mail| mail.to != SAM));
    assert_eq!(
        (column(&owner.list("/api/v1/inbound-mail").await, "subject"), app.object_count()),
        (json!(["Kept"]), 2)
    );

    app.advance_clock(Duration::from_hours(30 * 24));
    app.settle().await;
    assert_eq!((app.items_of_type("set_aside").await.len(), app.object_count()), (0, 1));
    let requester = text(&owner.get("/api/v1/tickets/1").await.is(200)["requester_id"]);
    owner.patch(&format!("/api/v1/users/{requester}"), json!({"is_active": false})).await.is(200);
    assert_eq!(owner.post_inbound_mail(raw_message(SAM, "Again", "", "Hi")).await["reason"], "blocked");
    owner.delete("/api/v1/companies/acme").await.is(204);
    app.settle_fully().await;
    assert!(
        app.object_count() == 0
            && !format!("{:?}", app.items().await).contains(SAM)
            && app.items_of_type("trace").await.is_empty()
    );
}

/// Real mail is not part of the project. With `DESKLESS_BOUNCES` set to a folder of it, run `cargo test -- --ignored bounces`.
#[tokio::test]
#[ignore = "needs a folder of real bounces"]
async fn a_folder_of_real_bounces_opens_no_ticket_and_gets_no_answer() {
    let app = TestApp::start().await;
    let owner = app.create_company("acme").await.owner;
    let files = std::fs::read_dir(std::env::var("DESKLESS_BOUNCES").unwrap())
        .unwrap()
        .map(|file| file.unwrap().path());
    let files: Vec<_> =
        files.filter(|path| path.extension().is_some_and(|extension| extension == "eml")).collect();
    for path in &files {
        let received = owner.post_inbound_mail(std::fs::read(path).unwrap()).await;
        println!("{} {}", received["reason"], path.display());
        assert!(received["ticket_id"].is_null(), "{}", path.display());
    }
    assert!(!files.is_empty() && app.take_mails().await.is_empty());
}
