//! The console's pages for macros, rules, merging and spam, without scripts.

use serde_json::json;

use crate::harness::{TestApp, assert_has, column, text};

const RULES: &str = "/app/settings/rules";

#[tokio::test]
async fn a_rule_from_the_api_survives_being_saved_from_its_form() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let owner = &acme.owner;
    let create =
        async |list: &str, body| owner.post(&format!("/api/v1/{list}"), body).await.is(201)["id"].clone();
    let department = create("departments", json!({"name": "Billing"})).await;
    let mailbox = create("mailboxes", json!({"address": "billing@acme.example"})).await;
    for (key, datatype) in [("seats", "number"), ("order", "string")] {
        create("field-definitions", json!({"key": key, "label": key, "datatype": datatype})).await;
    }
    let conditions = json!([
        ["mailbox", "is", mailbox],
        ["mailbox", "contains", "billing"],
        ["assignee", "is_not", null],
        ["field.order", "is", null],
        ["tags", "contains", "vip"],
        ["hours_waiting", "at_least", 1.5],
        ["priority", "at_least", "high"],
    ]);
    let actions = json!({
        "department_id": department, "waiting_on": null, "assignee": "none", "custom_fields": {"seats": 3, "order": null},
        "add_tags": ["a", "b"], "reply": "Hi\n{{ticket.title}}", "notify": ["admins", owner.id.to_string()],
    });
    let path = owner.create_rule("Everything", "time", conditions, actions).await;
    let before = owner.get(&path).await.is(200);

    let browser = app.signed_in_browser(owner).await;
    browser.send_form(&format!("{RULES}/{}", text(&before["id"])), "rule", &[]).await.is(200);
    assert_eq!(owner.get(&path).await.is(200), before);
}

#[tokio::test]
async fn every_example_opens_as_a_rule_and_an_error_shows_at_its_condition() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let owner = &acme.owner;
    let browser = app.signed_in_browser(owner).await;
    let examples = browser.get(RULES).await.attributes("a[href*=example]", "href");
    assert_eq!(examples.len(), 6);
    let rejected =
        browser.send_form(&examples[0], "rule", &[("any.0.field", "title"), ("any.0.op", "is")]).await;
    assert_eq!(rejected.attributes("[aria-invalid]", "name"), ["all.0.value", "any.0.value"]);

    owner.create_department("Billing", &[]).await;
    let hours = json!({"time_zone": "UTC", "week": {"monday": [{"start": "09:00", "end": "17:00"}]}});
    for (list, body) in [
        ("mailboxes", json!({"address": "billing@acme.example"})),
        ("organizations", json!({"name": "Globex"})),
        (
            "sla-policies",
            json!({"name": "Default", "targets": {"low": {"resolution_minutes": 60}}, "business_hours": hours}),
        ),
    ] {
        owner.post(&format!("/api/v1/{list}"), body).await.is(201);
    }
    for example in &examples {
        assert!(
            browser.send_form(example, "rule", &[]).await.is(200).text("main").contains("This rule is off")
        );
    }
    let rules = owner.list("/api/v1/rules").await;
    assert_eq!(
        column(&rules, "on"),
        json!(["ticket.created", "ticket.created", "ticket.created", "time", "time", "ticket.updated"])
    );
    browser
        .send_form(&format!("{RULES}/{}", text(&rules[4]["id"])), "order", &[("position", "1")])
        .await
        .is(200);
    assert_eq!(owner.list("/api/v1/rules").await[0]["id"], rules[4]["id"]);
}

#[tokio::test]
async fn turning_on_a_rule_that_would_mail_existing_tickets_says_how_many_first() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let owner = &acme.owner;
    for _ in 0..2 {
        app.anon.create_ticket(&acme, "Help").await;
    }
    let browser = app.signed_in_browser(owner).await;
    let mut typed = vec![("name", "All"), ("on", "time"), ("actions.reply", "Hello"), ("enabled", "on")];
    let refused = browser.send_form(&format!("{RULES}/new"), "rule", &typed).await;
    assert!(refused.text("#rule .error").contains("2 existing tickets"));
    typed.pop();
    let url = browser.send_form(&format!("{RULES}/new"), "rule", &typed).await.is(200).url;
    let is_enabled = async || owner.list("/api/v1/rules").await[0]["enabled"] == true;

    let page = browser.press(RULES, "/state").await.is(200);
    assert!(
        page.text("main").contains("on 2 existing tickets, and send mail about each") && !is_enabled().await
    );
    assert!(
        browser.get(&format!("{url}?ticket=1")).await.text("main").contains("#1 “Help” matches the rule.")
    );
    browser.press(&url, "/state").await.is(200);
    assert!(is_enabled().await);
}

#[tokio::test]
async fn a_reply_is_saved_as_a_macro_and_applied_to_a_selection_once() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let owner = &acme.owner;
    let mut tickets = Vec::new();
    for name in ["Sam Lee", "Kim Lo", "Bo Yu"] {
        let requester =
            json!({"requester_name": name, "requester_email": format!("{}@example.com", &name[..2])});
        tickets.push(owner.create_ticket_with(&acme, requester).await);
    }
    owner.reply(&tickets[0], "Hi Sam,\nSamples for #1 ship today. See #12 and ticket#3.").await;
    let browser = app.signed_in_browser(owner).await;
    let page = browser.get("/app/tickets/1").await;
    assert_eq!(page.attributes(".prose a", "href"), ["/app/tickets/1", "/app/tickets/12"]);
    let portal = app.browser().get(&format!("/help/acme/tickets/{}", tickets[0].public_id)).await;
    assert_eq!(portal.attributes(".prose a", "href"), [""; 0]);
    let link = &page.attributes("a[href^='/app/macros/new']", "href")[0];
    browser.send_form(link, "macro", &[("name", "Samples"), ("actions.status", "resolved")]).await.is(200);
    let id = text(&owner.list("/api/v1/macros").await[0]["id"]);

    let page = browser.get("/app/macros/apply?ticket=2&ticket=3").await;
    for _ in 0..2 {
        assert!(
            browser.submit(&page, "#apply", &[("macro", &id)]).await.text("#toast").contains("2 tickets")
        );
    }
    assert_eq!(
        owner.bodies(&tickets[1]).await,
        json!(["Hi Kim,\nSamples for #2 ship today. See #12 and ticket#3."])
    );
    assert_eq!(owner.read(&tickets[2]).await["status"], "resolved");
}

#[tokio::test]
async fn the_merge_page_suggests_the_customers_tickets_and_says_what_each_customer_will_see() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let owner = &acme.owner;
    let mut tickets = Vec::new();
    for email in ["sam@example.com", "sam@example.com", "kim@example.com"] {
        tickets.push(owner.create_ticket_with(&acme, json!({"requester_email": email})).await);
    }
    let browser = app.signed_in_browser(owner).await;
    assert_eq!(
        browser.get("/app/merge?ticket=2").await.attributes("table a", "href"),
        ["/app/merge?ticket=2&into=1"]
    );

    let preview = browser.get("/app/merge?ticket=3&ticket=1&ticket=2").await;
    let rows = preview.texts("section:last-child tbody tr");
    assert!(rows[0].contains("sam@example.com") && rows[0].contains("Later mail goes to #1"), "{rows:?}");
    assert!(rows[1].contains("kim@example.com") && rows[1].contains("Only #3, as closed"), "{rows:?}");
    let survivor = browser.submit(&preview, "#merge", &[]).await.is(200);
    assert_eq!(survivor.texts("article a.badge"), ["From #2", "From #3"]);
    assert_eq!(survivor.texts("article .answer"), ["Answer kim@example.com"]);
    assert_has(&owner.read(&tickets[2]).await, json!({"merged_into_id": tickets[0].uuid}));
    let again = browser.get("/app/merge?ticket=1&ticket=2").await;
    assert!(again.text("main").contains("Already closed") && again.texts("#merge").is_empty());
}

#[tokio::test]
async fn spam_is_marked_and_restored_in_bulk_and_an_agent_sets_themselves_away() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let owner = &acme.owner;
    for _ in 0..3 {
        app.anon.create_ticket(&acme, "Pills").await;
    }
    let browser = app.signed_in_browser(owner).await;
    let bulk = async |list, action, numbers: &[&str]| {
        let (url, mut fields) = browser.get(list).await.form("#bulk", &[("do", action)]);
        fields.extend(numbers.iter().map(|number| ("ticket".to_owned(), (*number).to_owned())));
        assert_eq!(browser.request("POST", &url, &fields, &[]).await.status, 303);
    };
    bulk("/app", "spam", &["1", "2"]).await;
    browser.press("/app/tickets/3", "/spam").await.is(200);
    assert_eq!(owner.find_tickets("").await, json!([]));
    bulk("/app?spam=true", "not_spam", &["1", "3"]).await;
    assert_eq!(owner.find_tickets("spam=true").await, json!([2]));

    assert!(browser.press("/app", "/availability").await.text("#availability").contains("Away"));
    assert_eq!(owner.me().await.is(200)["available"], false);
}

#[tokio::test]
async fn the_merge_preview_lists_a_visitor_of_the_portal_once() {
    let app = TestApp::start().await;
    let (acme, visitor) = (app.create_company("acme").await, app.browser());
    let request = [("title", "Help"), ("description", "Please"), ("email", "sam@example.com")];
    for _ in 0..2 {
        visitor.send_form("/help/acme", "request", &request).await.is(200);
    }
    let preview = app.signed_in_browser(&acme.owner).await.get("/app/merge?ticket=1&ticket=2").await;
    let rows = preview.texts("section:last-child tbody tr");
    assert!(rows.len() == 1 && rows[0].contains("sam@example.com"), "{rows:?}");
}
