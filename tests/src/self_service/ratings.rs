//! Satisfaction ratings.

use std::time::Duration;

use serde_json::{Value, json};

use crate::harness::{Client, Mail, SAM, TestApp, TestCompany, TestTicket, assert_has, column, text};
use crate::mail::{mail_to, raw_message};

impl Client {
    pub async fn rate(&self, ticket: &TestTicket, rating: Value) -> crate::harness::Response {
        self.post(&ticket.subpath("satisfaction"), rating).await
    }
}

impl Mail {
    fn rating_links(&self) -> Vec<&str> {
        self.text.split_whitespace().filter(|word| word.contains("/rating?")).collect()
    }

    fn rating_token(&self) -> &str {
        self.rating_links()[0].split(['=', '&']).nth(1).unwrap()
    }
}

async fn company_with_ratings(app: &TestApp) -> TestCompany {
    let acme = app.create_company("acme").await;
    acme.configure(json!({"satisfaction_enabled": true})).await;
    acme
}

/// Resolves a new ticket of Sam's, and returns it with the email that says so.
async fn resolved_ticket(app: &TestApp, acme: &TestCompany) -> (TestTicket, Mail) {
    let ticket = acme.owner.create_ticket_with(acme, json!({"requester_email": SAM})).await;
    app.take_mails().await;
    acme.owner.edit(&ticket, json!({"status": "resolved"})).await;
    (ticket, app.take_mail().await)
}

#[tokio::test]
async fn only_the_requester_rates_and_only_for_14_days_after_the_resolution() {
    let app = TestApp::start_with_long_lived_tokens().await;
    let (acme, sam) = (app.create_company("acme").await, app.create_account("sam").await);
    let ticket = sam.create_ticket(&acme, "Help").await;
    let refusal = async || text(&sam.rate(&ticket, json!({"score": 4})).await.is(409)["code"]);
    assert_eq!(refusal().await, "ratings_off");
    acme.configure(json!({"satisfaction_enabled": true})).await;
    assert_eq!(refusal().await, "not_ratable");

    acme.owner.edit(&ticket, json!({"status": "resolved"})).await;
    acme.owner.rate(&ticket, json!({"score": 5})).await.is(403);
    let by_link = format!("/api/v1/tickets/{}", ticket.public_id);
    app.anon.post(&format!("{by_link}/satisfaction"), json!({"score": 5})).await.is(403);
    for score in [json!(0), json!(6), json!(2.5), json!("good"), json!(null)] {
        let problem = sam.rate(&ticket, json!({"score": score, "comment": "é".repeat(2001)})).await.is(422);
        assert_eq!(crate::harness::keys(&problem["errors"]), ["comment", "score"]);
    }
    let first = sam.rate(&ticket, json!({"score": 2, "comment": "Slow <b>"})).await.is(201);
    assert_eq!(sam.rate(&ticket, json!({"score": 2, "comment": "Slow <b>"})).await.is(201), first);
    for reader in [&sam, &acme.owner] {
        assert_eq!(reader.read(&ticket).await["satisfaction"], first);
    }
    assert_eq!(app.anon.get(&by_link).await.is(200)["satisfaction"], json!(null));
    let console = app.signed_in_browser(&acme.owner).await.get("/app/tickets/1").await;
    assert_eq!(console.texts("#rating .badge, #rating .prose"), ["2 of 5 · Bad", "Slow <b>"]);

    acme.owner.edit(&ticket, json!({"status": "closed"})).await;
    app.advance_clock(Duration::from_hours(14 * 24 - 1));
    assert_has(&sam.rate(&ticket, json!({"score": 4})).await.is(201), json!({"score": 4, "comment": ""}));
    app.advance_clock(Duration::from_hours(1));
    assert_eq!(refusal().await, "not_ratable");
    let kinds = column(&acme.owner.list(&ticket.subpath("events")).await, "type");
    assert_eq!(kinds.as_array().unwrap().iter().filter(|kind| *kind == "ticket.rated").count(), 2);
    for (query, found) in [
        ("satisfaction=4,5", json!([1])),
        ("satisfaction=2", json!([])),
        ("rated_before=2020-01-01", json!([])),
    ] {
        assert_eq!(acme.owner.find_tickets(query).await, found, "{query}");
    }
}

#[tokio::test]
async fn opening_a_rating_link_records_nothing_and_the_link_opens_nothing_else() {
    let app = TestApp::start().await;
    let acme = company_with_ratings(&app).await;
    let (ticket, mail) = resolved_ticket(&app, &acme).await;
    let (other, _) = resolved_ticket(&app, &acme).await;
    let (browser, links, before) = (app.browser(), mail.rating_links(), app.items().await);
    assert_eq!((links.len(), mail.html.matches("/rating?").count()), (5, 5));
    let page = browser.get(links[3]).await.is(200);
    assert_eq!(page.value("#rating", "score"), "4");
    assert_eq!(app.items().await, before);

    let page = browser.submit(&page, "#rating", &[("comment", "Quick")]).await.is(200);
    assert!(page.text(".rating").starts_with("Thank you"));
    assert_has(&acme.owner.read(&ticket).await["satisfaction"], json!({"score": 4, "comment": "Quick"}));
    let by_token = json!({"score": 5, "token": mail.rating_token()});
    app.anon.rate(&other, by_token.clone()).await.is(404);
    app.anon.follow_link(mail.rating_token()).await.is(422);
    app.anon.rate(&ticket, by_token.clone()).await.is(201);

    // A later resolution has a link of its own.
    acme.owner.edit(&ticket, json!({"status": "open"})).await;
    acme.owner.edit(&ticket, json!({"status": "resolved"})).await;
    app.anon.rate(&ticket, by_token).await.is(422);
    browser.get(links[0]).await.is(422);
}

#[tokio::test]
async fn only_the_requesters_copy_of_a_final_reply_asks_and_only_if_the_company_wants_it() {
    let app = TestApp::start().await;
    let acme = company_with_ratings(&app).await;
    let ticket = acme.owner.create_ticket_with(&acme, json!({"requester_email": SAM})).await;
    app.take_mails().await;
    let reply = json!({"body": "Done", "cc": ["kim@example.com"], "bcc": ["boss@example.com"], "ticket": {"status": "resolved"}});
    acme.owner.post(&ticket.subpath("comments"), reply).await.is(201);
    let mails = app.take_mails().await;
    let links_to = |address| mail_to(&mails, address).rating_links().len();
    assert_eq!([SAM, "kim@example.com", "boss@example.com"].map(links_to), [5, 0, 0]);

    let token = mail_to(&mails, SAM).rating_token();
    app.anon.rate(&ticket, json!({"score": 1, "comment": "Rude", "token": token})).await.is(201);
    let kim = app.sign_in_contact(&acme, "kim@example.com").await;
    assert_eq!(kim.read(&ticket).await["satisfaction"], json!(null));
    kim.rate(&ticket, json!({"score": 5})).await.is(403);
    acme.owner.edit(&ticket, json!({"requester_email": "kim@example.com"})).await;
    assert_eq!(kim.read(&ticket).await["satisfaction"], json!(null));
    app.anon.rate(&ticket, json!({"score": 1, "token": token})).await.is(422);

    acme.configure(json!({"satisfaction_enabled": false})).await;
    assert_eq!(resolved_ticket(&app, &acme).await.1.rating_links(), [""; 0]);
}

#[tokio::test]
async fn a_rating_link_that_comes_back_in_any_mail_stops_working() {
    let app = TestApp::start().await;
    let acme = company_with_ratings(&app).await;
    let quotations: [fn(&Mail) -> String; 4] = [
        |mail| mail.compose_reply(SAM, "Auto-Submitted: auto-replied", &format!("Away.\n\n{}", mail.text)),
        |mail| {
            let (start, end) = mail.rating_token().split_at(30);
            raw_message(SAM, "Broken across lines", "", &format!("> {start}\n> {end}"))
        },
        |mail| {
            let parts = format!("--b\n\nHello\n--b\nContent-Type: text/html\n\n{}\n--b--", mail.html);
            raw_message(SAM, "Only in the HTML", "Content-Type: multipart/alternative; boundary=b", &parts)
        },
        |mail| {
            let parts = format!(
                "--b\n\nSee\n--b\nContent-Type: message/rfc822\n\n{}\n--b--",
                mail.raw.replace('\r', "")
            );
            raw_message(SAM, "Attached", "Content-Type: multipart/mixed; boundary=b", &parts)
        },
    ];
    for quote in quotations {
        let (ticket, mail) = resolved_ticket(&app, &acme).await;
        let rating = json!({"score": 3, "token": mail.rating_token()});
        acme.owner.post_inbound_mail(mail.compose_reply(SAM, "Auto-Submitted: auto-replied", "Away.")).await;
        app.anon.rate(&ticket, rating.clone()).await.is(201);
        acme.owner.post_inbound_mail(quote(&mail)).await;
        acme.owner.rate(&ticket, rating).await.is(422);
    }
}

#[tokio::test]
async fn the_portal_asks_the_requester_and_a_bad_rating_can_start_a_rule() {
    let app = TestApp::start().await;
    let acme = company_with_ratings(&app).await;
    let owner = &acme.owner;
    owner
        .create_rule(
            "Bad",
            "ticket.updated",
            json!([["satisfaction", "changed_to", 1]]),
            json!({"status": "open"}),
        )
        .await;
    owner
        .create_rule(
            "Good",
            "ticket.updated",
            json!([["satisfaction", "at_least", 4]]),
            json!({"add_tags": ["praise"]}),
        )
        .await;
    let guest = app.browser();
    let page =
        guest.send_form("/help/acme", "request", &[("title", "Help"), ("description", "Please")]).await;
    assert_eq!(page.text("#satisfaction"), "");
    owner.patch("/api/v1/tickets/1", json!({"status": "resolved"})).await.is(200);
    assert!(app.browser().get(&page.url).await.text("#satisfaction").contains("sign in"));

    let refused = guest.send_form(&page.url, "rating", &[("comment", "Kept")]).await.is(422);
    assert_eq!(
        (refused.text(".scores .error"), refused.value("#rating", "comment")),
        ("This field is required.".into(), "Kept".into())
    );
    for (score, expected) in
        [("1", json!({"status": "open", "tags": []})), ("5", json!({"tags": ["praise"]}))]
    {
        guest.send_form(&page.url, "rating", &[("score", score)]).await.is(200);
        assert_has(&owner.get("/api/v1/tickets/1").await.is(200), expected);
        owner.patch("/api/v1/tickets/1", json!({"status": "resolved"})).await.is(200);
    }
}

#[tokio::test]
async fn erasing_the_requester_removes_their_comment_and_keeps_the_score() {
    let app = TestApp::start().await;
    let acme = company_with_ratings(&app).await;
    let (ticket, mail) = resolved_ticket(&app, &acme).await;
    app.anon
        .rate(&ticket, json!({"score": 5, "comment": "Call me on 555-0199", "token": mail.rating_token()}))
        .await
        .is(201);
    let requester = text(&acme.owner.read(&ticket).await["requester_id"]);
    acme.owner.post(&format!("/api/v1/users/{requester}/erase"), json!({})).await.is(204);
    app.settle_fully().await;
    assert_has(&acme.owner.read(&ticket).await["satisfaction"], json!({"score": 5, "comment": ""}));
    for personal in ["555-0199", SAM] {
        assert_eq!(app.find_stored_text(personal).await, [""; 0]);
    }
}

#[tokio::test]
async fn a_link_thanks_in_the_contacts_language_even_if_a_rule_reopens_the_ticket() {
    let app = TestApp::start().await;
    let acme = company_with_ratings(&app).await;
    let condition = json!({"field": "satisfaction", "op": "changed_to", "value": 1});
    let rule =
        json!({"name": "Reopen", "on": "ticket.updated", "all": [condition], "actions": {"status": "open"}});
    acme.owner.post("/api/v1/rules", rule).await.is(201);
    let (ticket, mail) = resolved_ticket(&app, &acme).await;
    let sam = format!("/api/v1/users/{}", text(&acme.owner.read(&ticket).await["requester"]["id"]));
    acme.owner.patch(&sam, json!({"language": "de"})).await.is(200);

    let browser = app.browser().with_languages("ja");
    let page = browser.get(&format!("/help/acme/rating?token={}&score=1", mail.rating_token())).await.is(200);
    assert_eq!(page.attributes("html", "lang"), ["de"]);
    assert!(browser.submit(&page, "#rating", &[]).await.is(200).text("h1").starts_with("Vielen Dank"));
    assert_has(&acme.owner.read(&ticket).await, json!({"status": "open", "satisfaction": {"score": 1}}));
}
