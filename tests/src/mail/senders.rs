//! Whom a mailed ticket is for, and where it goes.

use serde_json::{Value, json};

use super::{mail_to, raw_message};
use crate::harness::{TestApp, TestCompany, assert_has, column, text};

const ADA: &str = "Ada Reed <ada@example.com>";
const FORWARD: &str = "Yours, please.\n\n---------- Forwarded message ---------\nFrom: Ada Reed <ada@example.com>\n\
    Date: Mon, 3 May 2027 at 09:00\nSubject: Wheel\n\nIt wobbles.";

async fn start() -> (TestApp, TestCompany) {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    acme.configure(json!({"email": "help@acme.example"})).await;
    (app, acme)
}

async fn customers_text(app: &TestApp, ticket: &Value) -> String {
    let mut shown = String::new();
    for list in ["", "/comments", "/events"] {
        shown += &app
            .anon
            .get(&format!("/api/v1/tickets/{}{list}", text(&ticket["public_id"])))
            .await
            .is(200)
            .to_string();
    }
    shown
}

#[tokio::test]
async fn the_requester_is_the_person_behind_a_form_or_a_group_and_never_a_list_or_the_company() {
    let (app, acme) = start().await;
    let reply_to = format!("Reply-To: {ADA}");
    let group = format!("To: help@acme.example\nReply-To: help@acme.example\nX-Original-From: {ADA}");
    for (from, headers, requester) in [
        ("Forms <robot@forms.example>", reply_to.as_str(), json!("ada@example.com")),
        ("help@acme.example", &reply_to, json!("ada@example.com")),
        ("Ada via Help <help@acme.example>", &group, json!("ada@example.com")),
        (
            ADA,
            "Reply-To: riders@lists.example\nList-Post: <mailto:riders@lists.example>",
            json!("ada@example.com"),
        ),
        (ADA, "Reply-To: help@acme.example", json!("ada@example.com")),
        (ADA, "Reply-To: noreply@example.com\nX-Original-From: eve@example.com", json!("ada@example.com")),
        ("help@acme.example", "", Value::Null),
    ] {
        let ticket = acme.owner.create_ticket_by_mail(raw_message(from, "Hello", headers, "Hi")).await;
        assert_eq!(ticket["requester"]["email"], requester, "{from} {headers}");
        assert_eq!(ticket["mail"]["from"], json!((from != ADA).then_some(from)));
        assert!(!customers_text(&app, &ticket).await.contains("robot@"));
    }
    assert_eq!(app.items_of_type("person").await.len(), 2);
    let browser = app.signed_in_browser(&acme.owner).await;
    assert!(browser.get("/app/tickets/1").await.text("#entry-opening").contains("robot@forms.example"));
    assert!(browser.get("/app/tickets/7").await.text(".mail-notice").contains("mailed to nobody"));
}

#[tokio::test]
async fn an_owner_who_tries_the_desk_from_the_address_that_the_company_started_with_gets_an_answer() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    acme.configure(json!({"email": acme.owner.email})).await;
    let ticket = acme.owner.create_ticket_by_mail(raw_message(&acme.owner.email, "Test", "", "Hi")).await;
    assert_eq!(ticket["requester"]["email"], acme.owner.email);
}

#[tokio::test]
async fn reply_to_does_not_get_a_stranger_onto_a_ticket_and_staff_see_what_the_mail_referred_to() {
    let (app, acme) = start().await;
    let owner = &acme.owner;
    let first =
        owner.create_ticket_by_mail(raw_message(ADA, "Key", "Message-ID: <key@example.com>", "Lost.")).await;
    for (from, headers) in [("noreply@evil.example", "Reply-To: ada@example.com"), ("a.reed@example.com", "")]
    {
        let headers = format!("In-Reply-To: <key@example.com>\n{headers}");
        let second = owner.create_ticket_by_mail(raw_message(from, "Re: Key", &headers, "Urgent.")).await;
        assert_eq!(second["mail"]["related_ticket_id"], first["id"]);
        assert!(!customers_text(&app, &second).await.contains(&text(&first["id"])));
    }
    assert_eq!(owner.list_for_ticket(&first, "comments").await, json!([]));
    let page = app.signed_in_browser(owner).await.get("/app/tickets/3").await;
    assert_eq!(page.texts("#ticket-summary a"), ["#1"]);
}

#[tokio::test]
async fn a_nameless_contact_gets_the_name_that_they_write_under_and_keeps_it() {
    let (_app, acme) = start().await;
    for (from, headers, name) in [
        ("gil@example.com", "", ""),
        ("robot@forms.example", "Reply-To: Fool <gil@example.com>", ""),
        ("Gil Moss <gil@example.com>", "", "Gil Moss"),
        ("G. <gil@example.com>", "", "Gil Moss"),
    ] {
        let ticket = acme.owner.create_ticket_by_mail(raw_message(from, "Hello", headers, "Hi")).await;
        assert_eq!(ticket["requester"]["name"], name);
    }
}

#[tokio::test]
async fn a_mailbox_leads_to_its_department_and_is_neither_participant_nor_recipient() {
    let (app, acme) = start().await;
    let owner = &acme.owner;
    let billing = owner.create_department("Billing", &[]).await;
    let mailbox = json!({"address": "billing@acme.example", "department_id": billing});
    let mailbox = owner.post("/api/v1/mailboxes", mailbox).await.is(201);
    owner.post("/api/v1/mailboxes", json!({"address": "BILLING@acme.example"})).await.is(409);
    let raw = raw_message(ADA, "Invoice", "To: help@acme.example, Billing+eu@acme.example", "Hi");
    let ticket = owner.create_ticket_by_mail(raw.clone()).await;
    assert_eq!(
        owner.post_inbound_mail(format!("Delivered-To: billing@acme.example\r\n{raw}")).await["outcome"],
        "duplicate"
    );
    assert_has(
        &ticket,
        json!({"department_id": billing, "mailbox_id": mailbox["id"], "participant_ids": []}),
    );
    assert_eq!(mail_to(&app.take_mails().await, "ada@example.com").sender, "acme@deskless.localhost");

    owner.create_ticket_with(&acme, json!({"requester_email": "billing@acme.example"})).await;
    assert!(app.take_mails().await.is_empty());
}

#[tokio::test]
async fn a_colleagues_forward_is_the_customers_ticket_at_once_with_proof_and_by_one_click_without() {
    let (app, acme) = start().await;
    let owner = &acme.owner;
    let pat = app.add_member(&acme, "pat", "agent").await;
    let browser = app.signed_in_browser(owner).await;
    let forward = |from: &str, result: &str| {
        raw_message(from, "Fwd: Wheel", &format!("Authentication-Results: mx.example; {result}"), FORWARD)
    };
    let proven = owner.create_ticket_by_mail(forward(&pat.email, "dmarc=pass header.from=example.com")).await;

    let unproven = owner.create_ticket_by_mail(forward(&pat.email, "dkim=pass header.d=evil.example")).await;
    assert_has(
        &unproven,
        json!({"requester": {"email": pat.email}, "mail": {"original_sender": "ada@example.com"}}),
    );
    assert!(browser.press("/app/tickets/2", "/original-sender").await.texts(".mail-notice").is_empty());
    let confirmed = owner.get("/api/v1/tickets/2").await.is(200);

    for ticket in [proven, confirmed] {
        let requester = json!({"name": "Ada Reed", "email": "ada@example.com"});
        assert_has(&ticket, json!({"title": "Wheel", "description": "It wobbles.", "requester": requester}));
        let comments = owner.list_for_ticket(&ticket, "comments").await;
        assert_has(&comments[0], json!({"body": "Yours, please.", "visibility": "internal"}));
        assert!(!customers_text(&app, &ticket).await.contains("Yours"));
    }
    assert!(app.take_mails().await.iter().all(|mail| mail.to != "ada@example.com"));

    let strangers = owner.create_ticket_by_mail(forward("kim@example.com", "dmarc=pass")).await;
    assert_has(
        &strangers,
        json!({"requester": {"email": "kim@example.com"}, "mail": {"original_sender": null}}),
    );
    owner.post("/api/v1/tickets/3/original-sender", json!({})).await.is(409);
}

#[tokio::test]
async fn erasure_removes_an_address_from_a_tickets_sender_and_from_the_mail_lists() {
    let (app, acme) = start().await;
    let owner = &acme.owner;
    let own = owner.create_ticket_by_mail(raw_message(ADA, "Mine", "", "Hi")).await;
    owner.create_ticket_by_mail(raw_message(ADA, "For Kim", "Reply-To: kim@example.com", "Hi")).await;
    let sent_id = mail_to(&app.take_mails().await, "ada@example.com").header("Message-ID");
    owner.post_inbound_mail(super::bounce(&sent_id, "ada@example.com", "5.1.1")).await;
    for list in ["/api/v1/blocked-senders", "/api/v1/trusted-senders"] {
        owner.post(list, json!({"address": "ada@example.com"})).await.is(201);
        owner.post(list, json!({"domain": "other.example"})).await.is(201);
    }
    owner.post(&format!("/api/v1/users/{}/erase", text(&own["requester_id"])), json!({})).await.is(204);
    app.settle_fully().await;
    assert_eq!(app.find_stored_text("ada@example.com").await, Vec::<String>::new());
    assert_eq!(column(&owner.list("/api/v1/blocked-senders").await, "domain"), json!(["other.example"]));
}
