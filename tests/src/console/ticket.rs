use std::time::Duration;

use serde_json::json;

use crate::harness::{TestApp, assert_has, column};

const PAGE: &str = "/app/tickets/1";

/// The selector of the form whose button has this keyboard shortcut.
fn form_with_key(key: &str) -> String {
    format!("form:has([data-key='{key}'])")
}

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
    browser.submit(&page, "#edit-ticket", &[("external_id", "X-1")]).await.is(200);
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

    browser.submit(&page, &form_with_key("m"), &[]).await;
    browser.submit(&page, "#collaborator", &[("person", &helper.uuid)]).await;
    for _ in 0..2 {
        browser.submit(&page, "#composer", &[("body", "Once")]).await.is(200);
    }
    let edit = browser.get(PAGE).await.attributes("a[href*=edit]", "href");
    assert_eq!(
        browser.send_form(&edit[0], "edit-comment", &[("body", "Twice")]).await.texts(".staff .prose"),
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
            && resolved.text("#history").contains("changed the status to Resolved")
    );
    browser.submit(&resolved, &form_with_key("o"), &[]).await;
    browser.press(PAGE, "/link").await;
    assert!(read().await["status"] == "open" && read().await["public_id"] != created["public_id"]);

    app.settle().await;
    let helping = app.signed_in_browser(&helper).await;
    assert!(helping.get("/app").await.text("#bell").contains("unread"));
    assert_eq!(
        helping.submit(&helping.get("/app/notifications").await, ".notification-list form", &[]).await.url,
        PAGE
    );
    assert_eq!(helping.press("/app/notifications", "/read").await.text("#bell"), "Notifications");
    let left = helping.submit(&helping.get(PAGE).await, "#collaborators .inline", &[]).await;
    assert!(left.url == "/app" && left.text("#toast").contains("no longer see that ticket"));
    assert!(
        browser
            .get("/app/audit?ticket=%231")
            .await
            .text("table")
            .contains("removed helper as a collaborator")
    );
    assert_eq!(browser.get("/app/reports?days=1").await.texts("#backlog .tiles b")[0], "1");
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
        // A reply from a page of earlier messages could miss a newer one.
        assert_eq!(page.texts("#composer").is_empty(), url.contains("before="));
        assert!(page.texts("#foot > .none").is_empty(), "the ticket is open");
        replies += page.texts(".staff").len();
        next = page.attributes("a[href*=before]", "href").pop();
    }
    assert_eq!(replies, 20);
}

#[tokio::test]
async fn waiting_and_snoozing_show_in_the_header_and_the_history() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let ticket = app.anon.create_ticket(&acme, "Help").await;
    let browser = app.signed_in_browser(&acme.owner).await;
    let press = async |key| browser.submit(&browser.get(PAGE).await, &form_with_key(key), &[]).await.is(200);

    let waiting = press("W").await;
    assert_eq!(waiting.texts("#heading .badge"), ["Open", "Waiting on a third party"]);
    assert_eq!(waiting.text("#toast"), "#1 is waiting on a third party.");
    assert_eq!(press("q").await.texts("#heading .badge"), ["Open"]);

    for (typed, message) in
        [("soon", "Choose a date and a time."), ("2001-01-01T09:00", "Choose a time in the future.")]
    {
        let refused = browser.send_form(PAGE, "snooze", &[("snoozed_until", typed)]).await.is(422);
        assert_eq!(refused.text("#snooze .error"), message);
        assert_eq!(refused.value("#snooze", "snoozed_until"), typed);
    }
    let in_india = [("snoozed_until", "2099-01-01T09:00"), ("utc_offset", "+05:30")];
    let snoozed = browser.send_form(PAGE, "snooze", &in_india).await.is(200);
    assert_eq!(snoozed.texts("#heading .badge"), ["Open", "Snoozed until 2099-01-01 03:30 UTC"]);
    press("S").await;
    acme.owner.patch(&ticket.v1_path, json!({"requester_email": "kim@example.com"})).await.is(200);

    let history = press("e").await.text("#history");
    for words in [
        "Waiting on a third party",
        "stopped waiting",
        "Snoozed until 2099-01-01 03:30 UTC",
        "ended the snooze",
        "changed the requester to kim@example.com",
        "changed the status to Resolved",
    ] {
        assert!(history.contains(words), "{words}: {history}");
    }
}

#[tokio::test]
async fn the_second_of_two_who_take_a_ticket_is_told_and_marking_unread_leaves_the_ticket() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let ada = app.add_member(&acme, "ada", "admin").await;
    let ticket = app.anon.create_ticket(&acme, "Help").await;
    let (first, second) = (app.signed_in_browser(&ada).await, app.signed_in_browser(&acme.owner).await);
    let stale = second.get(&format!("{PAGE}?priority=medium")).await;
    let taken = first.submit(&first.get(PAGE).await, &form_with_key("m"), &[]).await;
    assert!(taken.text("#history").contains("ada took the ticket"));
    let refused = second.submit(&stale, &form_with_key("m"), &[]).await.is(422);
    assert!(refused.text(".banner").contains("Someone else changed this"));

    assert_eq!(second.submit(&stale, &form_with_key("u"), &[]).await.url, "/app?priority=medium");
    assert_has(
        &acme.owner.get(&ticket.v1_path).await.is(200),
        json!({"current_assignee_id": ada.uuid, "unread": true}),
    );
}

#[tokio::test]
async fn a_timer_gives_its_deadline_and_runs_only_while_its_clock_does() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let targets = json!({"medium": {"first_response_minutes": 600, "resolution_minutes": 1200}});
    acme.owner.post("/api/v1/sla-policies", json!({"name": "All", "targets": targets})).await.is(201);
    let ticket = app.anon.create_ticket(&acme, "Help").await;
    let browser = app.signed_in_browser(&acme.owner).await;
    let page_after = async |edit| {
        acme.owner.patch(&ticket.v1_path, edit).await.is(200);
        browser.get(PAGE).await
    };
    app.advance_clock(Duration::from_mins(1));

    let running = browser.get(PAGE).await;
    assert_eq!(running.texts("#timers .badge"), ["Reply in 9h", "Resolve in 19h"]);
    assert_eq!(running.attributes("#timers time", "datetime").len(), 2);
    assert_eq!(
        running.attributes("#rows [data-due]", "data-due"),
        running.attributes("#timers time", "datetime")[..1]
    );
    let waiting = page_after(json!({"waiting_on": "customer"})).await;
    assert_eq!(waiting.texts("#timers .badge"), ["Reply in 9h", "SLA paused"]);
    let resolved = page_after(json!({"status": "resolved"})).await;
    assert_eq!(resolved.texts("#timers .badge"), ["SLA ended", "SLA met"]);
}

#[tokio::test]
async fn the_parameter_of_a_live_update_is_in_no_form_or_link() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    acme.owner.reply(&app.anon.create_ticket(&acme, "Help").await, "Hello").await;
    let browser = app.signed_in_browser(&acme.owner).await;
    for (query, kept) in [("?live=ticket", ""), ("?priority=low&live=ticket", "?priority=low")] {
        let page = browser.get(&format!("{PAGE}{query}")).await.is(200);
        assert_eq!(page.value("#details", "back"), format!("{PAGE}{kept}"));
        assert!(!page.response.text().contains("live=ticket") && !page.response.text().contains("live%3D"));
    }
}

#[tokio::test]
async fn a_message_that_the_page_did_not_show_holds_resolving_and_closing() {
    let app = TestApp::start().await;
    let (acme, sam) = (app.create_company("acme").await, app.create_account("sam").await);
    let browser = app.signed_in_browser(&acme.owner).await;
    for status in ["resolved", "closed"] {
        let ticket = sam.create_ticket(&acme, "Help").await;
        let page = browser.get(&format!("/app/tickets/{}", ticket.uuid)).await;
        sam.reply(&ticket, "Stop, wrong address!").await;
        let form = format!("#{status}");

        let held = browser.submit(&page, &form, &[("resolution", "All done")]).await.is(409);

        assert!(held.text("dialog[open] blockquote").contains("Stop, wrong address!"));
        assert_eq!(held.value(&form, "resolution"), "All done");
        assert_eq!(acme.owner.read(&ticket).await["status"], "open");
        acme.owner.note(&ticket, "One's own message holds nothing").await;
        browser.submit(&held, &form, &[]).await.is(200);
        assert_eq!(acme.owner.read(&ticket).await["status"], status);
    }
}

#[tokio::test]
async fn sending_a_reply_and_resolving_each_take_three_round_trips() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let ticket = app.anon.create_ticket(&acme, "Help").await;
    let browser = app.signed_in_browser(&acme.owner).await;
    for (form, typed) in [("#composer".to_owned(), &[("body", "Hello")][..]), (form_with_key("e"), &[])] {
        let (action, fields) = browser.get(PAGE).await.form(&form, typed);
        let (response, cost) = app.proxy.measure(browser.request("POST", &action, &fields, &[])).await;
        assert_eq!(response.status, 303);
        assert!(cost.round_trips <= 3, "{form}: {cost:?}");
    }
    assert_has(&acme.owner.read(&ticket).await, json!({"status": "resolved", "unread": false}));
}

#[tokio::test]
async fn a_new_or_deleted_message_holds_every_way_to_resolve() {
    let app = TestApp::start().await;
    let (acme, sam) = (app.create_company("acme").await, app.create_account("sam").await);
    let browser = app.signed_in_browser(&acme.owner).await;
    let macro_without_text = [("actions.status", "resolved")];
    for (form, typed) in
        [(&*form_with_key("e"), &[][..]), ("#resolved", &[]), ("#composer", &macro_without_text)]
    {
        for is_deleted in [false, true] {
            let ticket = sam.create_ticket(&acme, "Help").await;
            let last_seen = acme.owner.note(&ticket, "Seen").await;
            let page = browser.get(&format!("/app/tickets/{}", ticket.uuid)).await;
            match is_deleted {
                true => acme.owner.delete(&ticket.item_path("comments", &last_seen)).await.is(204),
                false => sam.reply(&ticket, "Wait!").await,
            };
            browser.submit(&page, form, typed).await.is(409);
            assert_eq!(acme.owner.read(&ticket).await["status"], "open", "{form}");
        }
    }
}

#[tokio::test]
async fn removing_someone_from_cc_keeps_whoever_joined_meanwhile() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let ticket = app.create_account("sam").await.create_ticket(&acme, "Help").await;
    let copy_to = async |address| {
        acme.owner.post(&ticket.subpath("comments"), json!({"body": "Hello", "cc": [address]})).await.is(201)
    };
    copy_to("kim@example.com").await;
    let browser = app.signed_in_browser(&acme.owner).await;
    let page = browser.get(PAGE).await;
    copy_to("lee@example.com").await;

    let saved = browser.submit(&page, "form:has([name=remove_participant])", &[]).await.is(200);

    let lee = acme.owner.list("/api/v1/users?search=lee").await;
    assert_eq!(json!(saved.attributes("[name=remove_participant]", "value")), column(&lee, "id"));
}

#[tokio::test]
async fn a_superuser_is_offered_no_merging_or_blocking_on_another_companys_ticket() {
    let app = TestApp::start().await;
    let (acme, root) = (app.create_company("acme").await, app.create_superuser().await);
    root.post("/api/v1/companies", json!({"name": "Own"})).await.is(201);
    let ticket = app.create_account("sam").await.create_ticket(&acme, "Help").await;
    for (person, expected) in [(&acme.owner, 2), (&root, 0)] {
        let page =
            app.signed_in_browser(person).await.get(&format!("/app/tickets/{}", ticket.uuid)).await.is(200);
        assert_eq!(page.texts("a[href^='/app/merge'], form[action*=blocked-senders]").len(), expected);
    }
}

#[tokio::test]
async fn adding_a_tag_leaves_one_with_a_comma_whole() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let ticket = app.anon.create_ticket(&acme, "Help").await;
    acme.owner.edit(&ticket, json!({"tags": ["Acme, Inc"]})).await;
    let browser = app.signed_in_browser(&acme.owner).await;
    let typed = format!("{}, vip", browser.get(PAGE).await.value("#details", "tags"));
    browser.send_form(PAGE, "details", &[("tags", &typed)]).await.is(200);
    assert_eq!(acme.owner.read(&ticket).await["tags"], json!(["Acme, Inc", "vip"]));
}
