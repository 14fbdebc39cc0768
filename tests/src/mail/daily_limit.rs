//! The limit on what a company sends in a day.

use std::time::Duration;

use serde_json::json;

use crate::harness::{Fault, Mail, SAM, TestApp, TestCompany, assert_has, set_long_lived_tokens};

/// The clock is moved to the start of a day, so that no test runs past midnight.
async fn start(limit: &str) -> (TestApp, TestCompany) {
    let app = TestApp::start_with(|options| {
        options.environment.set("DESKLESS_MAIL_DAILY_LIMIT", limit);
        set_long_lived_tokens(options);
        let now = options.clock.now();
        options.clock.advance(now.next_midnight().since(now));
    })
    .await;
    let acme = app.create_company("acme").await;
    (app, acme)
}

fn count(mails: &[Mail], words: &str) -> usize {
    mails.iter().filter(|mail| mail.text.starts_with(words)).count()
}

#[tokio::test]
async fn automatic_mail_gets_half_and_a_reply_over_the_limit_waits_visibly_for_the_next_day() {
    let (app, acme) = start("4").await;
    let owner = &acme.owner;
    let mut tickets = Vec::new();
    for _ in 0..3 {
        tickets.push(owner.create_ticket_with(&acme, json!({"requester_email": SAM})).await);
    }
    assert_eq!(count(&app.take_mails().await, "We have your request"), 2);

    let ticket = &tickets[0];
    let public_path = format!("/api/v1/tickets/{}", ticket.public_id);
    for _ in 0..3 {
        owner.reply(ticket, "Hello").await;
    }
    let customers_view = app.anon.get(&public_path).await;
    assert_eq!(app.take_mails().await.len(), 2);
    assert_eq!(owner.read(ticket).await["delayed_emails"], 1);
    assert_has(
        &owner.get("/api/v1/mail-quota").await.is(200),
        json!({"daily_limit": 4, "sent": 4, "automatic": 2}),
    );
    let browser = app.signed_in_browser(owner).await;
    assert!(
        browser
            .get("/app/tickets/1")
            .await
            .text(".mail-notice")
            .starts_with("An email of this ticket is waiting")
    );
    assert!(browser.get("/app/settings/mail").await.text("dl").contains("4 of 4"));
    let now = app.anon.get(&public_path).await;
    assert_eq!((now.header("etag"), now.text()), (customers_view.header("etag"), customers_view.text()));

    app.advance_clock(Duration::from_hours(24));
    assert!(app.take_mail().await.text.contains("Hello"));
    assert_eq!(owner.read(ticket).await["delayed_emails"], 0);
}

#[tokio::test]
async fn only_a_superuser_raises_the_limit_and_waiting_replies_then_leave_in_order() {
    let (app, acme) = start("1").await;
    let ticket = acme.owner.create_ticket_with(&acme, json!({"requester_email": SAM})).await;
    acme.owner.reply(&ticket, "Hello").await;
    assert_eq!(app.take_mails().await.len(), 1);
    for step in 1..=8 {
        acme.owner.reply(&ticket, &step.to_string()).await;
    }
    assert!(app.take_mails().await.is_empty());

    acme.owner.patch("/api/v1/companies/acme", json!({"daily_mail_limit": 1})).await.is(200);
    acme.owner.patch("/api/v1/companies/acme", json!({"daily_mail_limit": null})).await.is(403);
    let root = app.signed_in_browser(&app.create_superuser().await).await;
    root.send_form("/app/settings/all-companies/acme", "company", &[("daily_mail_limit", "50")])
        .await
        .is(200);
    let mut steps = String::new();
    for _ in 1..=8 {
        steps.extend(app.take_mails().await.iter().map(|mail| &mail.text[..1]));
        app.advance_clock(Duration::from_secs(2));
    }
    assert_eq!(steps, "12345678");
}

#[tokio::test]
async fn a_new_company_of_the_same_founder_starts_no_new_count() {
    let (app, acme) = start("2").await;
    let owner = &acme.owner;
    owner.create_ticket_with(&acme, json!({"requester_email": SAM})).await;
    assert_eq!(app.take_mails().await.len(), 1);
    owner.delete("/api/v1/companies/acme").await.is(204);
    app.settle_fully().await;

    owner.post("/api/v1/companies", json!({"name": "Again"})).await.is(201);
    owner
        .post("/api/v1/tickets", json!({"title": "Hi", "description": "Hi", "requester_email": SAM}))
        .await
        .is(201);
    assert!(app.take_mails().await.is_empty());
    app.anon.request_password_reset(&owner.email).await;
    assert_eq!(app.take_mail().await.to, owner.email);
}

#[tokio::test]
async fn a_failure_to_count_an_email_does_not_show_it_as_over_the_limit() {
    let (app, acme) = start("10").await;
    let ticket = acme.owner.create_ticket_with(&acme, json!({"requester_email": SAM})).await;
    app.take_mails().await;
    acme.owner.reply(&ticket, "Hello").await;
    app.proxy.inject("UpdateItem", Fault::ServerError, usize::MAX);
    app.settle_failing("a mail was not sent").await;
    app.proxy.clear_faults();
    assert_eq!(acme.owner.read(&ticket).await["delayed_emails"], 0);

    app.advance_clock(Duration::from_mins(2));
    assert!(app.take_mail().await.text.contains("Hello"));
}
