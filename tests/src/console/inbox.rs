use serde_json::json;

use crate::harness::{Page, TestApp, assert_has, text, with_fields};

fn numbers(page: &Page) -> String {
    page.attributes("#rows li", "data-ticket").join(" ")
}

#[tokio::test]
async fn every_view_is_under_100_kb_and_five_round_trips_with_the_longest_rows() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let (agent, customer) =
        (app.add_member(&acme, "agent", "agent").await, app.add_member(&acme, "customer", "user").await);
    let department = acme.owner.create_department("Billing", &[(&agent, "member")]).await;
    acme.owner
        .post(
            "/api/v1/sla-policies",
            json!({"name": "All", "targets": {"medium": {"resolution_minutes": 60}}}),
        )
        .await
        .is(201);
    customer
        .create_ticket_with(
            &acme,
            json!({"title": "rare", "priority": "urgent", "tags": ["rare"], "department_id": department}),
        )
        .await;
    for n in 0..110 {
        let requester =
            json!({"requester_email": format!("{n}@example.com"), "requester_name": "\"".repeat(150)});
        let fields = json!({"title": "\"".repeat(255), "description": format!("help {}", "\"".repeat(500)), "department_id": department, "current_assignee_id": agent.uuid});
        acme.owner.create_ticket_with(&acme, with_fields(fields, requester)).await;
        // On a busy machine, sending all their mail at once would time out.
        if n % 5 == 0 {
            app.settle().await;
        }
    }
    for shared in [true, false].repeat(10) {
        let filters = json!({"organization_id": uuid::Uuid::new_v4()});
        let view = json!({"name": "\"".repeat(30), "filters": filters, "sort": "priority", "shared": shared});
        acme.owner.post("/api/v1/views", view).await.is(201);
    }
    app.settle().await;
    let (by_department, long) = (format!("department={department}"), format!("q={}", "help+".repeat(45)));
    for person in [&acme.owner, &agent] {
        let browser = app.signed_in_browser(person).await;
        let (full, rare) = (
            ["", "status=any", "status=open", "q=help", &by_department, &long],
            ["priority=urgent", "q=rare", "tag=rare", "assignee=none"],
        );
        for (query, rows) in full
            .map(|query| (query, 30))
            .into_iter()
            .chain(rare.map(|query| (query, 1)))
            .chain([("collaborator=me", 0)])
        {
            let (page, cost) = app.proxy.measure(browser.get(&format!("/app?{query}"))).await;
            assert_eq!(page.texts("#rows b").len(), rows, "{query}");
            // A search also reads the index, and for an agent the keys of their lists.
            assert!(cost.round_trips <= if query.starts_with("q=") { 7 } else { 5 }, "{query}: {cost:?}");
            let weight = page.response.bytes.len();
            assert!(weight < 100_000, "{query}: {weight}");
        }
        let (page, cost) = app.proxy.measure(browser.get("/app/tickets/5")).await;
        let weight = page.response.bytes.len();
        assert!(cost.round_trips <= 5 && weight < 100_000, "{cost:?} {weight}");
        let (queue_rows, views) = (111, 20);
        assert!(app.proxy.cost_of(browser.get("/app")).await.items_read < queue_rows + views + 120);
        // Opening a ticket also looks through the unread notifications.
        person.post("/api/v1/notifications/read", json!({})).await.is(204);
        app.settle().await;
        let (page, cost) = app.proxy.measure(browser.get("/app/tickets/5?live=ticket")).await;
        assert!(page.texts("#rows, #views").is_empty() && cost.items_read < 100, "{cost:?}");
    }
    let browser = app.signed_in_browser(&customer).await;
    let (page, cost) = app.proxy.measure(browser.get("/app")).await;
    assert!(page.texts("#rows b") == ["rare"] && cost.round_trips <= 4, "{cost:?}");

    let (browser, mut numbers, mut next) =
        (app.signed_in_browser(&agent).await, Vec::new(), Some("/app?q=help".to_owned()));
    while let Some(url) = next {
        let page = browser.get(&url).await;
        numbers.extend(page.attributes("[name=ticket]", "value"));
        next = page.attributes(".pager a[href*=cursor]", "href").pop();
    }
    assert_eq!(numbers, (1..=111).rev().map(|number| number.to_string()).collect::<Vec<_>>());
}

#[tokio::test]
async fn an_empty_inbox_says_what_to_do_and_a_bad_filter_what_is_wrong() {
    let app = TestApp::start().await;
    let browser = app.signed_in_browser(&app.create_account("sam").await).await;
    assert!(browser.get("/app/").await.text(".empty").contains("Create a help desk"));
    let page = browser.send_form("/app/found", "new-company", &[("name", "Acme")]).await;
    assert!(page.text(".empty").contains(&format!("{}/help/acme", app.stack.url)));
    assert!(
        app.proxy.cost_of(browser.get("/app?tag=x")).await.round_trips <= 3,
        "the cookie names the new company"
    );
    assert!(
        browser.get("/app?status=lost").await.text("#rows .alert").contains("\"lost\" is not a valid choice")
    );
}

#[tokio::test]
async fn a_bulk_change_does_what_it_can_and_names_the_rest() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let (agent, browser) =
        (app.add_member(&acme, "agent", "agent").await, app.signed_in_browser(&acme.owner).await);
    let (open, closed) =
        (app.anon.create_ticket(&acme, "Open").await, app.anon.create_ticket(&acme, "Closed").await);
    acme.owner.close_with(&closed, "Done").await;
    let typed = [("ticket", "1"), ("ticket", "2"), ("assignee", &*agent.uuid)];
    let texts = browser.send_form("/app", "bulk", &typed).await.text("#toast");
    assert_eq!(texts, "Changed 1 ticket. Cannot assign agent to a closed ticket. Left unchanged: #2.");
    assert_eq!(agent.get(&open.v1_path).await.is(200)["current_assignee_id"], agent.uuid);
    assert!(browser.send_form("/app", "bulk", &typed[2..]).await.is(422).text(".alert").contains("Select"));
    app.signed_in_browser(&agent)
        .await
        .send_form("/app", "bulk", &[("ticket", "1"), ("assignee", "none")])
        .await
        .is(403);
}

#[tokio::test]
async fn a_bulk_change_covers_status_priority_department_and_tags() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let browser = app.signed_in_browser(&acme.owner).await;
    let billing = acme.owner.create_department("Billing", &[]).await;
    let first = app.anon.create_ticket_with(&acme, json!({"tags": ["old", "Kept"]})).await;
    let second = app.anon.create_ticket(&acme, "Second").await;
    let send = async |changes: &[(&str, &str)]| {
        browser.send_form("/app", "bulk", &[&[("ticket", "1"), ("ticket", "2")], changes].concat()).await
    };
    assert!(send(&[]).await.is(422).text("#bulk .alert").contains("at least one change"));
    let too_long = "x".repeat(101);
    let refused = send(&[("add_tags", &too_long), ("priority", "low")]).await.is(422);
    assert!(refused.text("#bulk details[open] .error").contains("100 characters"));
    assert_eq!(refused.value("#bulk", "priority"), "low");

    let changes = [("status", "in_progress"), ("priority", "high"), ("department", &*billing)];
    let page = send(&[&changes[..], &[("add_tags", "new, kept"), ("remove_tags", "OLD")]].concat()).await;

    assert_eq!(page.text("#toast"), "Changed 2 tickets.");
    for (ticket, tags) in [(&first, ["Kept", "new"]), (&second, ["new", "kept"])] {
        let expected =
            json!({"status": "in_progress", "priority": "high", "department_id": billing, "tags": tags});
        assert_has(&acme.owner.read(ticket).await, expected);
    }
    assert_eq!(numbers(&send(&[("do", "resolve")]).await), "");
}

#[tokio::test]
async fn the_list_shows_who_waits_longest_what_is_unread_and_the_last_message() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let (owner, customer) = (&acme.owner, app.anon.create_contact(&acme, "Dana").await);
    let browser = app.signed_in_browser(owner).await;
    let mut tickets = Vec::new();
    for title in ["Answered", "Asked again", "New", "Waiting", "Snoozed"] {
        tickets.push(customer.create_ticket(&acme, title).await);
    }
    let answer = json!({"body": "Try **this**,\nor that", "format": "markdown"});
    owner.post(&tickets[0].subpath("comments"), answer).await.is(201);
    owner.reply(&tickets[1], "Answer").await;
    let threat = customer.reply(&tickets[1], "We cancel <b>today</b>").await;
    owner.edit(&tickets[3], json!({"waiting_on": "customer"})).await;
    owner.edit(&tickets[4], json!({"snoozed_until": "2999-01-01T00:00:00Z"})).await;

    let page = browser.get("/app").await;
    assert_eq!(numbers(&page), "3 2 1");
    assert_eq!(
        page.texts("#rows .excerpt"),
        ["Please help.", "We cancel <b>today</b>", "You: Try this, or that"]
    );
    assert_eq!(page.attributes("#rows .unread", "data-ticket"), ["3", "2"]);
    assert_eq!(page.attributes("#rows .needs-reply time", "datetime")[1], text(&threat["created_at"]));
    let views = ["Inbox 3", "Needs reply 2", "Mine", "Unassigned 3", "Due soon", "Waiting 1", "Snoozed 1"];
    assert_eq!(page.texts("#views a")[..7], views);
    for url in ["/app/notifications", "/app/customers", "/app/profile", "/app?status=lost"] {
        assert_eq!(browser.get(url).await.texts("#views a")[..7], views, "{url}");
    }
    for (query, expected) in [
        ("waiting=true", "4"),
        ("snoozed=true", "5"),
        ("sort=newest", "3 2 1"),
        ("sort=last_message", "2 1 3"),
    ] {
        assert_eq!(numbers(&browser.get(&format!("/app?{query}")).await), expected, "{query}");
    }

    app.settle().await;
    assert!(browser.get("/app").await.text("#bell").contains('6'));
    let opened = browser.get("/app/tickets/2").await;
    assert_eq!(opened.attributes("#rows .unread", "data-ticket"), ["3"]);
    assert!(opened.text("#bell").contains('4'), "{}", opened.text("#bell"));
    customer.patch(&tickets[1].item_path("comments", &threat), json!({"body": "Never mind"})).await.is(200);
    let page = browser.get("/app").await;
    assert_eq!(page.attributes("#rows .unread", "data-ticket"), ["3"]);
    assert_eq!(page.texts("#rows .excerpt")[1], "Never mind");
}

#[tokio::test]
async fn every_active_filter_shows_and_can_be_removed() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let browser = app.signed_in_browser(&acme.owner).await;
    let dana = app.anon.create_contact(&acme, "Dana").await;
    dana.create_ticket_with(&acme, json!({"title": "Printer", "priority": "high"})).await;
    app.anon.create_ticket_with(&acme, json!({"title": "Printer", "priority": "high"})).await;
    app.settle().await;

    let page = browser.get(&format!("/app?requester={}&q=printer&priority=high", dana.id)).await;
    assert_eq!(page.texts(".chip bdi"), ["Requester: Dana", "“printer”", "Priority: High"]);
    assert_eq!(numbers(&page), "1");
    assert_eq!(numbers(&browser.get(&page.attributes(".chip", "href")[0]).await), "2 1");
    let (empty, cost) = app.proxy.measure(browser.get(&format!("/app?requester={}&q=zebra", dana.id))).await;
    assert_eq!(empty.texts(".chip bdi"), ["Requester: Dana", "“zebra”"]);
    assert!(cost.round_trips <= 5, "{cost:?}");
    assert_eq!(browser.get("/app?tag=x").await.texts(".chip bdi"), ["In the inbox", "Tag: x"]);
    assert!(browser.get("/app?assignee=me").await.texts(".chip").is_empty());
}

#[tokio::test]
async fn a_list_is_saved_as_a_view_then_shared_edited_and_deleted() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let agent = app.add_member(&acme, "agent", "agent").await;
    acme.open_to_agents().await;
    for priority in ["high", "low", "high", "high"] {
        app.anon.create_ticket_with(&acme, json!({"priority": priority})).await;
    }
    acme.owner.patch("/api/v1/tickets/4", json!({"waiting_on": "customer"})).await.is(200);
    let (browser, owners) = (app.signed_in_browser(&agent).await, app.signed_in_browser(&acme.owner).await);
    let list = "/app?priority=high&sort=last_message";
    let refused = browser.send_form(list, "save-view", &[("name", " "), ("shared", "on")]).await.is(422);
    assert!(refused.text("details[open] #save-view .error").contains("required"));

    let saved = browser.send_form(list, "save-view", &[("name", "Hot <b>")]).await;
    assert_eq!((saved.text("#list-title"), numbers(&saved)), ("Hot <b>".to_owned(), "3 1".to_owned()));
    assert_eq!(saved.text("#views [aria-current]"), "Hot <b> 2");
    assert!(!owners.get("/app").await.text("#views").contains("Hot"));

    let edit_page = saved.attributes("a[href^='/app/views/']", "href").remove(0);
    owners.get(&edit_page).await.is(404);
    let edited =
        browser.send_form(&edit_page, "view", &[("shared", "on"), ("waiting", ""), ("sort", "")]).await;
    assert_eq!(numbers(&edited), "4 3 1");
    assert!(owners.get("/app").await.text("#views").contains("Hot <b> 3"));
    assert!(!owners.press(&edit_page, "/delete").await.text("#views").contains("Hot"));
    assert!(browser.get(&edited.url).await.text("#rows .alert").contains("no such view"));
}

#[tokio::test]
async fn a_filter_with_several_values_reads_as_words() {
    let app = TestApp::start().await;
    let browser = app.signed_in_browser(&app.create_company("acme").await.owner).await;
    let page = browser.get("/app?status=in_progress,resolved&priority=high,urgent").await.is(200);
    assert_eq!(page.texts(".chip bdi"), ["Status: In progress or resolved", "Priority: High or urgent"]);
}

#[tokio::test]
async fn each_line_of_a_rows_excerpt_keeps_its_direction() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    app.anon.create_ticket_with(&acme, json!({"description": "English\n\nمرحبا X2 بالعالم"})).await;
    let page = app.signed_in_browser(&acme.owner).await.get("/app").await.is(200);
    assert_eq!(page.text(".excerpt"), "English \u{2068}مرحبا X2 بالعالم\u{2069}");
}
