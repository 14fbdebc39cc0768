//! A company stops writing to an address that bounced or complained.

use serde_json::json;

use super::{bounce, mail_to, raw_message};
use crate::harness::{PASSWORD, SAM, SmtpServer, TestApp, assert_has, column, text};

const NOBODY: &str = "nobody@example.com";
const SUPPRESSIONS: &str = "/api/v1/suppressions";

#[tokio::test]
async fn an_address_that_the_mail_server_does_not_know_gets_no_more_mail_until_staff_clear_it() {
    let server = SmtpServer::start().await;
    let app = TestApp::start_with_smtp(&server).await;
    let acme = app.create_company("acme").await;
    let agent = app.add_member(&acme, "agent", "agent").await;
    let fields = json!({"requester_email": NOBODY, "current_assignee_id": agent.uuid});
    let ticket = acme.owner.create_ticket_with(&acme, fields).await;
    app.settle_failing("no such user").await;
    assert_has(&acme.owner.list(SUPPRESSIONS).await[0], json!({"address": NOBODY, "reason": "bounce"}));
    agent.get(SUPPRESSIONS).await.is(403);
    assert_eq!(
        column(&agent.list(&format!("{SUPPRESSIONS}?address=NOBODY@example.com")).await, "address"),
        json!([NOBODY])
    );

    agent.reply(&ticket, "Hello?").await;
    app.settle().await;
    let note = text(&agent.list(&ticket.subpath("comments")).await[2]["body"]);
    assert!(
        note.starts_with("The reply could not be mailed to nobody@example.com: the address is suppressed"),
        "{note}"
    );

    let browser = app.signed_in_browser(&agent).await;
    assert!(
        browser
            .get("/app/tickets/1")
            .await
            .text(".mail-notice")
            .starts_with("nobody@example.com gets no mail")
    );
    assert!(
        browser
            .submit(&browser.get("/app/tickets/1").await, ".mail-notice form", &[])
            .await
            .texts(".mail-notice")
            .is_empty()
    );
    agent.reply(&ticket, "Hello again?").await;
    app.settle_failing("no such user").await;
}

#[tokio::test]
async fn only_a_hard_bounce_of_our_own_mail_suppresses_its_recipient_and_only_for_that_company() {
    let app = TestApp::start().await;
    let (acme, rival) = (app.create_company("acme").await, app.create_company("rival").await);
    let owner = &acme.owner;
    owner.create_ticket_by_mail(raw_message(SAM, "Help", "Message-ID: <own@client.example>", "Hi")).await;
    let sent_id = mail_to(&app.take_mails().await, SAM).header("Message-ID");
    for (message_id, recipient, status) in [
        ("<invented@deskless.localhost>", SAM, "5.1.1"),
        ("<own@client.example>", SAM, "5.1.1"),
        (&sent_id, "kim@example.com", "5.1.1"),
        (&sent_id, SAM, "4.4.1"),
        (&sent_id, SAM, "5.2.2"),
    ] {
        owner.post_inbound_mail(bounce(message_id, recipient, status)).await;
        assert_eq!(owner.list(SUPPRESSIONS).await, json!([]), "{message_id} {recipient} {status}");
    }
    rival.owner.post_inbound_mail(bounce(&sent_id, SAM, "5.1.1")).await;
    owner.post_inbound_mail(bounce(&sent_id, SAM, "5.1.1")).await;
    assert_eq!(column(&owner.list(SUPPRESSIONS).await, "address"), json!([SAM]));

    owner.post("/api/v1/tickets/1/comments", json!({"body": "Hello?"})).await.is(201);
    owner.post("/api/v1/invitations", json!({"email": SAM})).await.is(201);
    rival.owner.create_ticket_with(&rival, json!({"requester_email": SAM})).await;
    assert!(mail_to(&app.take_mails().await, SAM).header("From").contains("rival@"));
    let sam = app.sign_in_contact(&acme, SAM).await;

    sam.delete(&format!("{SUPPRESSIONS}/{}", text(&owner.list(SUPPRESSIONS).await[0]["id"]))).await.is(403);
}

#[tokio::test]
async fn a_complaint_suppresses_the_recipient_though_the_report_hides_them() {
    let app = TestApp::start().await;
    let owner = app.create_company("acme").await.owner;
    owner.create_ticket_by_mail(raw_message(SAM, "Help", "", "Hi")).await;
    let sent_id = mail_to(&app.take_mails().await, SAM).header("Message-ID");
    let report = format!(
        "--b\n\nA user complained.\n--b\nContent-Type: message/feedback-report\n\nFeedback-Type: abuse\n\
         Original-Rcpt-To: redacted@example.com\n\n--b\nContent-Type: text/rfc822-headers\n\nMessage-ID: {sent_id}\n--b--"
    );
    let headers = "Content-Type: multipart/report; report-type=feedback-report; boundary=b";
    owner.post_inbound_mail(raw_message("feedback@provider.example", "Report", headers, &report)).await;
    assert_has(&owner.list(SUPPRESSIONS).await[0], json!({"address": SAM, "reason": "complaint"}));
}

#[tokio::test]
async fn the_bounce_of_an_invitation_counts_though_it_comes_to_the_address_of_no_company() {
    let app = TestApp::start().await;
    let (owner, root) = (app.create_company("acme").await.owner, app.create_superuser().await);
    owner.post("/api/v1/invitations", json!({"email": NOBODY})).await.is(201);
    let sent_id = mail_to(&app.take_mails().await, NOBODY).header("Message-ID");
    let to_sender = "/api/v1/inbound-mail?recipient=no-reply@deskless.localhost";

    root.send("POST", to_sender, bounce("<invented@deskless.localhost>", NOBODY, "5.1.1")).await.is(422);
    assert_eq!(owner.list(SUPPRESSIONS).await, json!([]));
    root.send("POST", to_sender, bounce(&sent_id, NOBODY, "5.1.1")).await.is(422);
    assert_eq!(column(&owner.list(SUPPRESSIONS).await, "address"), json!([NOBODY]));
}

#[tokio::test]
async fn erasing_ones_own_account_lifts_the_suppression_of_its_address_unless_a_contact_has_that_too() {
    for (has_contact, expected) in [(false, json!([])), (true, json!([SAM]))] {
        let app = TestApp::start().await;
        let (acme, account) = (app.create_company("acme").await, app.create_account("sam").await);
        if has_contact {
            app.anon.create_contact(&acme, "sam").await;
        }
        let ticket = account.create_ticket(&acme, "Help").await;
        app.take_mails().await;
        acme.owner.reply(&ticket, "Hello").await;
        let sent_id = mail_to(&app.take_mails().await, SAM).header("Message-ID");
        acme.owner.post_inbound_mail(bounce(&sent_id, SAM, "5.1.1")).await;
        assert_eq!(column(&acme.owner.list(SUPPRESSIONS).await, "address"), json!([SAM]));

        account.post("/api/v1/me/erase", json!({"password": PASSWORD})).await.is(204);
        app.settle_fully().await;
        assert_eq!(column(&acme.owner.list(SUPPRESSIONS).await, "address"), expected);
    }
}
