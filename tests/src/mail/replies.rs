//! What the console's composer sends, and how the emails are worded.

use std::time::Duration;

use serde_json::{Value, json};

use super::{mail_to, raw_message};
use crate::harness::{Client, SAM, TestApp, assert_has};

const PAGE: &str = "/app/tickets/1";

#[tokio::test]
async fn a_markdown_reply_is_formatted_and_a_text_reply_is_not() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let ticket = acme.owner.create_ticket_with(&acme, json!({"requester_email": SAM})).await;
    let browser = app.signed_in_browser(&acme.owner).await;
    app.take_mails().await;
    let body = "**Try** [this](https://a.example) <img src=x>\nجهاز X2 جاهز";

    browser.send_form(PAGE, "composer", &[("body", body)]).await.is(200);
    let mail = app.take_mail().await;
    assert!(mail.text.contains("Try this (https://a.example) <img src=x>"), "{}", mail.text);
    assert!(mail.html.contains("<strong>Try</strong>") && !mail.html.contains("<img"), "{}", mail.html);
    assert!(mail.html.contains(r#"<div dir="auto">جهاز X2 جاهز"#), "{}", mail.html);

    acme.owner.reply(&ticket, body).await;
    let mail = app.take_mail().await;
    assert!(mail.text.contains("**Try**") && mail.html.contains("**Try**"));
    assert!(mail.html.contains(r#"<div dir="auto">جهاز X2 جاهز"#), "{}", mail.html);

    let edit = browser.get(PAGE).await.attributes("a[href*='edit=']", "href").remove(0);
    browser.send_form(&edit, "edit-comment", &[("body", "**Edited**")]).await.is(200);
    let portal = app.browser().get(&format!("/help/acme/tickets/{}", ticket.public_id)).await;
    assert_eq!(portal.texts("div.prose strong"), ["Edited"]);
}

#[tokio::test]
async fn a_reply_that_changes_the_ticket_sends_one_mail() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let ticket = acme.owner.create_ticket_with(&acme, json!({"requester_email": SAM})).await;
    let browser = app.signed_in_browser(&acme.owner).await;
    let stored = async || acme.owner.get(&ticket.v1_path).await.is(200);
    app.take_mails().await;

    let note = [("body", "A note"), ("visibility", "internal"), ("then", "resolve")];
    browser.send_form(PAGE, "composer", &note).await.is(200);
    browser.send_form(PAGE, "composer", &[("body", " "), ("then", "resolve")]).await.is(422);
    browser.send_form(PAGE, "composer", &[("body", "Which one?"), ("then", "wait")]).await.is(200);
    assert_has(&stored().await, json!({"status": "open", "waiting_on": "customer"}));
    assert!(!app.take_mail().await.text.contains("resolved"));

    let page = browser.send_form(PAGE, "composer", &[("body", "Fixed."), ("then", "resolve")]).await.is(200);
    assert!(
        page.text("#toast").contains("#1 is resolved") && page.texts("#composer [data-advance]").is_empty()
    );
    assert_has(&stored().await, json!({"status": "resolved", "waiting_on": null}));
    let mail = app.take_mail().await;
    for part in [&mail.text, &mail.html] {
        assert!(part.contains("Fixed.") && part.contains("is resolved."), "{part}");
    }
    acme.owner.reply(&ticket, "One more thing.").await;
    assert!(!app.take_mail().await.text.contains("resolved"));

    acme.owner.set_status(&ticket, "open").await.is(200);
    let closing = json!({"body": "Bye.", "ticket": {"status": "closed", "resolution_text": "A new cable."}});
    acme.owner.post(&ticket.subpath("comments"), closing).await.is(201);
    let text = app.take_mail().await.text;
    assert!(["Bye.", "#1 is closed.", "A new cable."].iter().all(|part| text.contains(part)), "{text}");
}

#[tokio::test]
async fn staff_are_told_who_wrote_about_what_and_which_status_was_set() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let admin = app.add_member(&acme, "maya", "admin").await;
    app.take_mails().await;
    acme.owner.create_ticket_by_mail(raw_message("Sam Lee <sam@example.com>", "No sound", "", "Hi")).await;
    let mails = app.take_mails().await;
    let text = &mail_to(&mails, &acme.owner.email).text;
    assert!(text.starts_with("New ticket from Sam Lee (sam@example.com): No sound"), "{text}");

    acme.owner.patch("/api/v1/tickets/1", json!({"current_assignee_id": acme.owner.uuid})).await.is(200);
    admin.patch("/api/v1/tickets/1", json!({"status": "in_progress"})).await.is(200);
    let text = app.take_mail().await.text;
    assert!(text.starts_with("maya changed the status to in progress."), "{text}");
    let page = app.signed_in_browser(&acme.owner).await.get("/app/notifications").await;
    assert_eq!(
        page.texts(".notification-list button bdi"),
        ["maya changed the status to in progress", "New ticket from Sam Lee"]
    );
}

#[tokio::test]
async fn a_customers_sign_in_link_comes_from_the_company() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    acme.owner.patch(&acme.path(), json!({"name": "Anvils"})).await.is(200);
    acme.owner.create_ticket_with(&acme, json!({"requester_email": SAM})).await;
    app.take_mails().await;
    app.anon.post("/api/v1/auth/link", json!({"company": "acme", "email": SAM})).await.is(202);
    let from = app.take_mail().await.header("From");
    assert!(from.starts_with("Anvils <") && !from.contains("acme@"), "{from}");
}

#[tokio::test]
async fn a_reply_reads_like_a_persons_mail() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let owner = &acme.owner;
    acme.configure(json!({"name": "Anvils"})).await;
    owner.patch("/api/v1/me", json!({"name": "Pat Lee"})).await.is(200);
    let question = "It is dark.\n\nOn 3 May 2026 at 10:00, Al <al@example.com> wrote:\n> Older words";
    let raw = raw_message("Sam Roe <sam@example.com>", "AW: Re: Lamp", "Cc: kim@example.com", question);
    owner.create_ticket_by_mail(raw).await;
    app.take_mails().await;
    let comment = async |body| owner.post("/api/v1/tickets/1/comments", body).await.is(201);
    comment(json!({"body": "Secret", "visibility": "internal"})).await;
    comment(json!({"body": "See https://help.example/lamp?a=1&b=2."})).await;

    let mails = app.take_mails().await;
    let mail = mail_to(&mails, SAM);
    assert_eq!((mail.subject.as_str(), mail.header("Cc")), ("Re: Lamp", "kim@example.com".to_owned()));
    assert_eq!(mail_to(&mails, "kim@example.com").header("Cc"), SAM);
    assert_eq!(mail.sender_name, "Pat Lee (Anvils)");
    let text = mail.text.replace("\r\n", "\n");
    assert!(
        text.starts_with("See https://") && text.ends_with(", Sam Roe wrote:\n> It is dark.\n"),
        "{text}"
    );
    assert!(mail.html.contains(r#"<a href="https://help.example/lamp?a=1&#38;b=2">"#), "{}", mail.html);
    assert!(mail.html.contains("<blockquote") && !mail.raw.contains("Secret"));

    owner.post_inbound_mail(mail.compose_reply("Sam Roe <sam@example.com>", "", "Still dark.")).await;
    assert_eq!(mail_to(&app.take_mails().await, "kim@example.com").sender_name, "Sam Roe via Anvils");
    comment(json!({"body": "A new bulb, then."})).await;
    assert!(mail_to(&app.take_mails().await, SAM).text.trim_end().ends_with("> Still dark."));
}

#[tokio::test]
async fn an_agent_writes_first_and_gets_the_answer() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let agent = app.add_member(&acme, "pat", "agent").await;
    app.take_mails().await;
    let fields =
        json!({"title": "Recall", "description": "Please bring it in.", "outbound": true, "file_count": 1});
    let mut to_sam = fields.clone();
    to_sam["requester_email"] = SAM.into();
    let create = async |client: &Client, fields: &Value| {
        let mut fields = fields.clone();
        fields["company"] = "acme".into();
        client.post("/api/v1/tickets", fields).await.status
    };
    assert_eq!(create(&app.anon, &to_sam).await, 401);
    assert_eq!(create(&app.create_account("kim").await, &fields).await, 403);
    assert_eq!(create(&agent, &fields).await, 422);
    assert_eq!(create(&agent, &to_sam).await, 201);
    let ticket = agent.get("/api/v1/tickets/1").await.is(200);
    assert_has(
        &ticket,
        json!({"outbound": true, "needs_reply_since": null, "current_assignee_id": agent.uuid}),
    );
    assert!(app.take_mails().await.is_empty(), "it waits for its file");

    app.advance_clock(Duration::from_mins(5));
    let mail = app.take_mail().await;
    assert_eq!([&mail.to, &mail.subject, &mail.sender_name], [SAM, "Recall", "pat (ACME)"]);
    assert!(mail.text.starts_with("Please bring it in.") && mail.header("Auto-Submitted").is_empty());
    let portal = app.browser().get(mail.link()).await;
    assert_eq!(portal.text("#entry-opening.staff strong"), "pat");

    acme.owner.post_inbound_mail(mail.compose_reply(SAM, "", "On Friday.")).await;
    assert!(agent.get("/api/v1/tickets/1").await.is(200)["needs_reply_since"].is_string());
    let sam = app.sign_in_contact(&acme, SAM).await;
    sam.patch("/api/v1/tickets/1", json!({"description": "You get a refund."})).await.is(403);
}

#[tokio::test]
async fn writing_first_is_not_counted_as_a_first_response_in_time() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let owner = &acme.owner;
    let targets = json!({"medium": {"first_response_minutes": 60, "resolution_minutes": 480}});
    owner.post("/api/v1/sla-policies", json!({"name": "Usual", "targets": targets})).await.is(201);
    for outbound in [true, false] {
        let fields = json!({"requester_email": SAM, "outbound": outbound});
        let ticket = owner.create_ticket_with(&acme, fields).await;
        let sla = &owner.read(&ticket).await["sla"];
        assert_eq!((sla["first_response"].is_null(), sla["resolution"].is_null()), (outbound, false));
    }
}
