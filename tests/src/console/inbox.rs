use std::collections::BTreeSet;

use serde_json::json;

use crate::harness::{Browser, Page, TestApp};

/// Returns the size of the page, with every stylesheet and script that a browser fetches for it at once.
async fn weight(browser: &Browser, page: &Page) -> usize {
    let mut waiting = [page.attributes("link", "href"), page.attributes("script", "src")].concat();
    let (mut bytes, mut seen) = (page.response.bytes.len(), BTreeSet::new());
    while let Some(url) = waiting.pop() {
        if seen.insert(url.clone()) {
            let file = browser.get(&url).await.is(200).response;
            assert!(file.header("cache-control").contains("immutable"));
            let (text, folder) = (file.text(), url.rsplit_once('/').unwrap().0);
            let imported = text
                .lines()
                .filter(|line| line.starts_with("import "))
                .map(|line| line.split('"').nth(1).unwrap());
            waiting.extend(imported.map(|name| format!("{folder}{}", &name[1..])));
            bytes += text.len();
        }
    }
    assert!(seen.len() > 5);
    bytes
}

#[tokio::test]
async fn every_view_is_under_100_kb_and_four_round_trips_with_the_longest_rows() {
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
        let mut fields = json!({"title": "\"".repeat(255), "department_id": department, "current_assignee_id": agent.uuid});
        fields.as_object_mut().unwrap().extend(requester.as_object().unwrap().clone());
        acme.owner.create_ticket_with(&acme, fields).await;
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
            assert!(cost.round_trips <= 4, "{query}: {cost:?}");
            let weight = weight(&browser, &page).await;
            assert!(weight < 100_000, "{query}: {weight}");
        }
        assert!(app.proxy.cost_of(browser.get("/app/tickets/5")).await.round_trips <= 4);
        assert!(app.proxy.cost_of(browser.get("/app")).await.items_read < 200);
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
    assert!(browser.get("/app/").await.text(".empty").contains("Found a company"));
    let page = browser.send_form("/app/found", "found", &[("name", "Acme")]).await;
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
    assert_eq!(texts, "Assigned 1 ticket. Cannot assign agent to a closed ticket. Left unchanged: #2.");
    assert_eq!(agent.get(&open.v1_path).await.is(200)["current_assignee_id"], agent.uuid);
    assert!(browser.send_form("/app", "bulk", &typed[2..]).await.is(422).text(".alert").contains("Tick"));
    app.signed_in_browser(&agent)
        .await
        .send_form("/app", "bulk", &[("ticket", "1"), ("assignee", "none")])
        .await
        .is(403);
}
