use serde_json::json;

use crate::harness::{TestApp, assert_has, column};

const PAGE: &str = "/app/tickets/1";

#[tokio::test]
async fn saving_changes_only_what_was_typed_and_a_conflict_is_shown_by_its_field() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    for (key, datatype) in [("count", "number"), ("note", "text"), ("paid", "boolean")] {
        acme.owner
            .post("/api/v1/field-definitions", json!({"key": key, "label": key, "datatype": datatype}))
            .await
            .is(201);
    }
    let odd = json!({"title": "Two\nlines", "description": "\na\r\nb", "tags": ["a, b"], "custom_fields": {"note": "\nx\r\n", "count": 1.5}});
    let (ticket, browser) =
        (app.anon.create_ticket_with(&acme, odd.clone()).await, app.signed_in_browser(&acme.owner).await);
    let page = browser.get(PAGE).await;
    acme.owner.patch(&ticket.v1_path, json!({"priority": "urgent", "category": "Theirs"})).await.is(200);
    browser.submit(&page, "#wording", &[("external_id", "X-1")]).await.is(200);
    browser.submit(&page, "#details", &[("custom_fields.paid", "true")]).await.is(200);
    let saved = acme.owner.get(&ticket.v1_path).await.is(200);
    assert_has(&saved, odd);
    assert_has(
        &saved,
        json!({"priority": "urgent", "category": "Theirs", "external_id": "X-1", "custom_fields": {"paid": true}}),
    );

    let clash = browser.submit(&page, "#details", &[("priority", "low"), ("tags", "x, y")]).await.is(422);
    assert!(clash.text("#details-priority-error").ends_with("It is now “Urgent”."));
    assert_eq!(
        ["priority", "tags", "custom_fields.paid"].map(|name| clash.value("#details", name)),
        ["low", "x, y", "true"]
    );
    browser.submit(&clash, "#details", &[]).await.is(200);
    assert_has(
        &acme.owner.get(&ticket.v1_path).await.is(200),
        json!({"priority": "low", "tags": ["x", "y"]}),
    );
}

#[tokio::test]
async fn each_button_of_a_ticket_does_what_it_says() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let (helper, browser) =
        (app.add_member(&acme, "helper", "agent").await, app.signed_in_browser(&acme.owner).await);
    let typed = [
        ("email", "kim@example.com"),
        ("title", "Help"),
        ("description", "See https://example.com/a, not javascript://x"),
    ];
    let page = browser.send_form("/app/new", "ticket", &typed).await;
    assert_eq!(
        (page.url.as_str(), page.attributes(".prose a", "href")),
        (PAGE, vec!["https://example.com/a".to_owned()])
    );
    let read = async || acme.owner.get("/api/v1/tickets/1").await.is(200);
    let created = read().await;

    browser.submit(&page, "#properties .inline", &[]).await;
    browser.submit(&page, "#collaborator", &[("person", &helper.uuid)]).await;
    for _ in 0..2 {
        browser.submit(&page, "#composer", &[("body", "Once")]).await.is(200);
    }
    let edit = browser.get(PAGE).await.attributes("a[href*=edit]", "href");
    assert_eq!(
        browser.send_form(&edit[0], "revise", &[("body", "Twice")]).await.texts(".staff .prose"),
        ["Twice"]
    );
    assert!(browser.submit(&browser.get(PAGE).await, ".staff .inline", &[]).await.texts(".staff").is_empty());
    let resolved = browser.send_form(PAGE, "resolved", &[("resolution", "Fixed")]).await;
    assert_has(
        &read().await,
        json!({"channel": "console", "status": "resolved", "current_assignee_id": acme.owner.uuid, "resolution": {"resolution_text": "Fixed"}}),
    );
    assert!(
        resolved.text("#history").contains("added helper as a collaborator")
            && resolved.text("#history").contains("Status: Open → Resolved")
    );
    browser.submit(&resolved, "#heading > .actions > .inline", &[]).await;
    browser.press(PAGE, "/link").await;
    assert!(read().await["status"] == "open" && read().await["public_id"] != created["public_id"]);

    app.settle().await;
    let helping = app.signed_in_browser(&helper).await;
    assert!(helping.get("/app").await.text("#bell").contains("unread"));
    assert_eq!(helping.submit(&helping.get("/app/notifications").await, ".news form", &[]).await.url, PAGE);
    assert_eq!(helping.press("/app/notifications", "/read").await.text("#bell"), "Notifications");
    let left = helping.submit(&helping.get(PAGE).await, "#collaborators .inline", &[]).await;
    assert!(left.url == "/app" && left.text("#toast").contains("no longer among yours"));
    assert!(
        browser
            .get("/app/audit?ticket=%231")
            .await
            .text("table")
            .contains("removed helper as a collaborator")
    );
    assert_eq!(browser.get("/app/dashboard?days=1").await.texts(".tiles dd b")[..3], ["1", "1", "0"]);
    browser.press(PAGE, "1/delete").await;
    assert_eq!(column(&acme.owner.list("/api/v1/tickets").await, "id"), json!([]));
}

#[tokio::test]
async fn a_customer_with_an_account_sees_no_note_and_a_long_conversation_is_paged() {
    let app = TestApp::start().await;
    let (acme, sam) = (app.create_company("acme").await, app.create_account("sam").await);
    let ticket = sam.create_ticket(&acme, "Help").await;
    let note = acme.owner.note(&ticket, "For staff").await;
    app.attach(&acme.owner, &ticket, "For staff.pdf", Some(&note)).await;
    for _ in 0..20 {
        acme.owner.reply(&ticket, &"<".repeat(65_000)).await;
    }
    let (browser, mut next, mut replies) =
        (app.signed_in_browser(&sam).await, Some(format!("/app/tickets/{}", ticket.uuid)), 0);
    while let Some(url) = next {
        let page = browser.get(&url).await.is(200);
        assert!(
            page.response.bytes.len() < 5_000_000
                && !page.response.text().contains("For staff")
                && !page.text("main").contains("note")
        );
        replies += page.texts(".staff").len();
        next = page.attributes("a[href*=before]", "href").pop();
    }
    assert_eq!(replies, 20);
}
