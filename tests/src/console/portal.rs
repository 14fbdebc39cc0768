use std::time::Duration;

use serde_json::json;

use crate::harness::{Socket, TestApp, assert_has, column};

const FORM: &str = "/help/acme";

fn request<'a>(email: &'a str, title: &'a str) -> [(&'a str, &'a str); 4] {
    [("name", "Kim"), ("email", email), ("title", title), ("description", "Please help.")]
}

#[tokio::test]
async fn typing_an_address_opens_only_the_ticket_just_created() {
    let app = TestApp::start().await;
    app.create_company("acme").await;
    let (kim, stranger) = (app.browser(), app.browser());
    let own = kim.send_form(FORM, "request", &request("kim@example.com", "Private")).await.is(200);
    stranger.send_form("/help/ACME/", "request", &request("Kim@Example.com", "Borrowed")).await.is(200);
    stranger.send_form(FORM, "request", &request("", "Nameless")).await.is(200);
    assert_eq!(stranger.get("/help/acme/tickets").await.texts("td a"), ["Nameless", "Borrowed"]);
    assert!(stranger.get(&own.url).await.is(200).texts("#composer").is_empty());
    let csrf = stranger.get(FORM).await.value("#request", "csrf");
    stranger.submit(&own, "#composer", &[("csrf", &csrf), ("body", "Hello")]).await.is(403);

    app.take_mails().await;
    stranger.send_form("/help/acme/sign-in", "sign-in", &[("email", "kim@example.com")]).await;
    let link = app.take_mail().await.link().replace(&app.stack.url, "");
    app.browser().get(&link).await.is(200);
    assert_eq!(kim.send_form(&link, "link", &[]).await.texts("td a"), ["Borrowed", "Private"]);
    assert!(stranger.send_form(&link, "link", &[]).await.is(422).text(".alert").contains("already used"));
    assert!(kim.press(&own.url, "/close").await.text("#foot").contains("closed"));
    assert_eq!(kim.get("/app").await.url, "/app/sign-in");
}

#[tokio::test]
async fn a_guests_reply_counts_as_the_customers_until_the_guest_expires() {
    let app = TestApp::start_with_long_lived_tokens().await;
    let (acme, guest) = (app.create_company("acme").await, app.browser());
    let form = guest.get(FORM).await;
    // This simulates a double click, in which the first response and its cookie never arrive.
    let (action, fields) = form.form("#request", &request("kim@example.com", "Help"));
    let cookie = format!("deskless_form={}", guest.cookie(FORM, "deskless_form"));
    app.browser().request("POST", &action, &fields, &[("cookie", &cookie)]).await.is(303);
    let page = guest.submit(&form, "#request", &request("kim@example.com", "Help")).await;
    assert_eq!(column(&acme.owner.list("/api/v1/tickets").await, "channel"), json!(["portal"]));

    acme.owner
        .post(
            "/api/v1/sla-policies",
            json!({"name": "All", "targets": {"high": {"first_response_minutes": 60}}}),
        )
        .await
        .is(201);
    acme.owner.patch("/api/v1/tickets/1", json!({"priority": "high"})).await.is(200);
    acme.owner.patch("/api/v1/tickets/1", json!({"status": "resolved"})).await.is(200);
    guest.submit(&page, "#composer", &[("body", "Not yet.")]).await.is(200);
    guest.submit(&page, "#composer", &[("body", "A note"), ("visibility", "internal")]).await.is(403);
    assert_has(
        &acme.owner.get("/api/v1/tickets/1").await.is(200),
        json!({"status": "open", "sla": {"first_response": {"met_at": null}}}),
    );

    app.advance_clock(Duration::from_hours(25));
    let late = guest.submit(&page, "#composer", &[("body", "Hello?")]).await.is(403);
    assert!(late.text(".banner").contains("Hello?") && late.text(".conversation").contains("Not yet."));
    guest.submit(&form, "#request", &request("", "Again")).await.is(200);
}

#[tokio::test]
async fn the_form_has_the_companys_fields_and_a_refusal_makes_nobody() {
    let app = TestApp::start().await;
    let (acme, browser) = (app.create_company("acme").await, app.browser());
    let kind = acme.owner.post("/api/v1/issue-types", json!({"key": "bug", "label": "Bug"})).await.is(201);
    for field in [
        json!({"key": "seats", "datatype": "number", "enum_options": ["1", "2.0"]}),
        json!({"key": "due", "datatype": "date", "required": true}),
    ] {
        let mut field = field;
        field["label"] = field["key"].clone();
        acme.owner.post("/api/v1/field-definitions", field).await.is(201);
    }
    let before = app.items_of_type("person").await.len();
    let typed = [
        &request("kim", "Help")[..],
        &[("issue_type", kind["id"].as_str().unwrap()), ("custom_fields.seats", "2")],
    ]
    .concat();
    let page = browser.send_form(FORM, "request", &typed).await.is(422);
    assert_eq!(page.attributes("[aria-invalid]", "name"), ["email", "custom_fields.due"]);
    assert_eq!(app.items_of_type("person").await.len(), before);
    browser
        .submit(&page, "#request", &[("email", "kim@example.com"), ("custom_fields.due", "2027-01-31")])
        .await
        .is(200);
    assert_has(
        &acme.owner.list("/api/v1/tickets").await[0],
        json!({"issue_type": "bug", "custom_fields": {"seats": 2, "due": "2027-01-31"}}),
    );
}

#[tokio::test]
async fn a_link_shows_and_streams_the_public_conversation_until_it_is_replaced() {
    let app = TestApp::start().await;
    let (acme, browser) = (app.create_company("acme").await, app.browser());
    let (helper, ticket) =
        (app.add_member(&acme, "helper", "agent").await, app.anon.create_ticket(&acme, "Help").await);
    let url = format!("{FORM}/tickets/{}", ticket.public_id);
    app.create_company("rival").await;
    app.settle().await;
    let csrf = [("csrf".to_owned(), browser.get(FORM).await.value("#request", "csrf"))];
    let socket_url = browser.request("POST", &format!("{url}/socket"), &csrf, &[]).await.text();
    let mut socket = Socket::open(&socket_url).await.unwrap();
    assert_eq!(socket.request("subscribe", &format!("ticket.{}", ticket.uuid)).await["event"], "subscribed");
    for channel in [
        format!("company.{}.tickets", acme.uuid),
        format!("ticket.{}", app.anon.create_ticket(&acme, "Other").await.uuid),
    ] {
        assert_eq!(socket.request("subscribe", &channel).await["event"], "refused");
    }

    let (note, reply) =
        (acme.owner.note(&ticket, "For staff").await, acme.owner.reply(&ticket, "For you").await);
    let hidden = app.attach(&acme.owner, &ticket, "For staff.pdf", Some(&note)).await;
    app.attach(&acme.owner, &ticket, "For you.pdf", Some(&reply)).await;
    acme.owner.add_collaborator(&ticket, &helper).await.is(201);
    app.settle().await;
    assert_eq!(socket.received_events().await, ["ticket: attachment.added", "ticket: ticket.replied"]);
    let page = browser.get(&url).await;
    assert!(!page.response.text().contains("For staff") && !page.response.text().contains("helper"));
    assert_eq!(browser.get(&page.attributes(".files a", "href")[0]).await.response.text(), "For you.pdf");
    browser.get(&format!("{url}/files/{}", hidden["id"].as_str().unwrap())).await.is(404);
    browser.get(&url.replace("acme", "rival")).await.is(404);
    browser.get(&format!("{FORM}/tickets/{}", ticket.uuid)).await.is(404);

    acme.owner.post(&ticket.subpath("public-id"), json!({})).await.is(200);
    acme.owner.reply(&ticket, "More").await;
    app.settle().await;
    assert!(socket.received_events().await.is_empty());
    browser.get(&url).await.is(404);
}
