//! Which mail gets in: a person's whatever its wording, and that of trusted senders.

use std::time::Duration;

use serde_json::json;

use super::{mail_to, raw_message};
use crate::harness::{SAM, TestApp, assert_has, text};

const ALERTS: &str = "Monitor <alerts@monitor.example>";
const AUTOMATIC: &str = "Auto-Submitted: auto-generated";

#[tokio::test]
async fn in_doubt_mail_is_a_ticket_and_gets_no_acknowledgement() {
    let app = TestApp::start().await;
    let owner = app.create_company("acme").await.owner;
    for (from, subject, headers) in [
        (SAM, "Automatische Antwort: Hilfe", ""),
        (SAM, "Out of Office", ""),
        (SAM, "Undeliverable: my parcel", ""),
        ("noreply@shop.example", "Form", "Reply-To: sam@example.com\nPrecedence: junk"),
        (
            SAM,
            "Saddle",
            "Precedence: bulk\nList-Post: <mailto:riders@lists.example>\nList-Unsubscribe: <https://x.example>",
        ),
        (SAM, "Lax", "Authentication-Results: mx.example; dmarc=fail (p=NONE)"),
    ] {
        let ticket = owner.create_ticket_by_mail(raw_message(from, subject, headers, "Please help.")).await;
        assert_has(
            &ticket,
            json!({"requester": {"email": SAM}, "mail": {"is_unverified": subject == "Lax"}}),
        );
        assert!(app.take_mails().await.iter().all(|mail| mail.to != SAM), "{subject}");
    }
    let page = app.signed_in_browser(&owner).await.get("/app/tickets/6").await;
    assert_eq!(page.text("#entry-opening .badge"), "Unverified sender");
}

#[tokio::test]
async fn a_reaction_or_an_automatic_reply_reopens_nothing_even_from_a_trusted_sender() {
    let app = TestApp::start().await;
    let owner = app.create_company("acme").await.owner;
    owner.post("/api/v1/trusted-senders", json!({"address": SAM})).await.is(201);
    owner.create_ticket_by_mail(raw_message(SAM, "Help", "", "Please.")).await;
    let sent = mail_to(&app.take_mails().await, SAM).clone();
    owner.patch("/api/v1/tickets/1", json!({"status": "resolved"})).await.is(200);
    for (reason, headers) in
        [("reaction", "Content-Disposition: reaction"), ("auto_reply", "Subject: Automatic reply: Help")]
    {
        let received = owner.post_inbound_mail(sent.compose_reply(SAM, headers, "👍")).await;
        assert_has(&received, json!({"outcome": "comment", "reason": reason}));
    }
    assert_eq!(owner.get("/api/v1/tickets/1").await.is(200)["status"], "resolved");
}

#[tokio::test]
async fn releasing_can_trust_the_sender_but_never_for_a_virus_a_forgery_or_our_own_mail() {
    let app = TestApp::start().await;
    let owner = app.create_company("acme").await.owner;
    let post = async |from, headers: &str| {
        owner.post_inbound_mail(raw_message(from, "Disk full", headers, "90%")).await
    };
    let release_latest = async || {
        let id = text(&owner.list("/api/v1/inbound-mail").await[0]["id"]);
        owner.post(&format!("/api/v1/inbound-mail/{id}/release"), json!({"trust_sender": true})).await
    };
    for _ in 0..2 {
        assert_eq!(post(ALERTS, AUTOMATIC).await["reason"], "automatic");
    }
    release_latest().await.is(200);
    let browser = app.signed_in_browser(&owner).await;
    let page = browser.get("/app/settings/mail").await;
    assert_eq!(browser.submit(&page, "form:has([name=trust_sender])", &[]).await.text("h1"), "Disk full");
    assert_eq!(post(ALERTS, AUTOMATIC).await["outcome"], "ticket");
    assert!(app.take_mails().await.iter().all(|mail| mail.to == owner.email));

    for (reason, header) in [
        ("virus", "X-Virus-Status: Infected"),
        ("dmarc_failed", "Authentication-Results: mx.example; dmarc=fail (p=reject)"),
        ("own_mail", "X-Deskless-Mail: yes"),
    ] {
        assert_eq!(post(ALERTS, &format!("Auto-Submitted: auto-replied\n{header}")).await["reason"], reason);
        release_latest().await.is(422);
    }
    let page = browser.get("/app/settings/mail").await;
    let warnings = page.attributes("form[action$='/release'][data-confirm]", "data-confirm");
    assert!(warnings.len() == 1 && warnings[0].contains("virus"), "{warnings:?}");
    assert_eq!(
        post("eve@evil.example", "X-Spam-Flag: YES\nReply-To: alerts@monitor.example").await["reason"],
        "spam"
    );
}

#[tokio::test]
async fn a_blocked_address_or_domain_is_quarantined_even_on_its_own_ticket() {
    let app = TestApp::start().await;
    let owner = app.create_company("acme").await.owner;
    owner.create_ticket_by_mail(raw_message(SAM, "Help", "", "Please.")).await;
    let sent = mail_to(&app.take_mails().await, SAM).clone();
    let browser = app.signed_in_browser(&owner).await;
    browser.press("/app/tickets/1", "/blocked-senders").await.is(200);
    let domain = owner.post("/api/v1/blocked-senders", json!({"domain": "Spam.example"})).await.is(201);
    owner.post("/api/v1/blocked-senders", json!({"address": "not an address"})).await.is(422);
    for raw in [
        sent.compose_reply("SAM@example.com", "", "More."),
        raw_message("x@news.spam.example", "Buy", "", ""),
        raw_message("robot@forms.example", "Buy", "Reply-To: x@spam.example", ""),
    ] {
        assert_has(&owner.post_inbound_mail(raw).await, json!({"outcome": "set_aside", "reason": "blocked"}));
    }
    owner.create_ticket_by_mail(raw_message("x@notspam.example", "Hello", "", "")).await;
    owner.delete(&format!("/api/v1/blocked-senders/{}", text(&domain["id"]))).await.is(204);
    owner.create_ticket_by_mail(raw_message("x@spam.example", "Hello", "", "")).await;
}

#[tokio::test]
async fn admins_see_a_count_of_the_quarantine_and_get_one_mail_a_day() {
    let app = TestApp::start_with_long_lived_tokens().await;
    let acme = app.create_company("acme").await;
    let (owner, agent) = (&acme.owner, app.add_member(&acme, "agent", "agent").await);
    app.take_mails().await;
    for subject in ["Cheap pills", "More pills"] {
        owner.post_inbound_mail(raw_message(SAM, subject, "X-Spam-Flag: YES", "")).await;
    }
    let link = "#pages a[href='/app/settings/mail']";
    assert_eq!(app.signed_in_browser(owner).await.get("/app").await.texts(link), ["Quarantine 2"]);
    assert!(app.signed_in_browser(&agent).await.get("/app").await.texts(link).is_empty());
    assert!(app.take_mails().await.is_empty());

    app.advance_clock(Duration::from_hours(24));
    let summary = app.take_mail().await;
    assert!(
        summary.to == owner.email
            && summary.text.contains("Suspected spam: 2")
            && !summary.raw.contains("pills")
    );
    app.replay(app.stream_records().await).await;
    app.advance_clock(Duration::from_hours(24));
    assert!(app.take_mails().await.is_empty());
}
