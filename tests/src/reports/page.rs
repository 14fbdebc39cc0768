//! The reports page.

use std::time::Duration;

use serde_json::json;

use crate::harness::TestApp;

#[tokio::test]
async fn the_page_compares_with_the_period_before_and_links_to_the_tickets_behind_a_figure() {
    let app = TestApp::start_with_long_lived_tokens().await;
    let (acme, sam) = (app.create_company("acme").await, app.create_account("sam").await);
    let agent = app.add_member(&acme, "agent", "agent").await;
    acme.configure(json!({"satisfaction_enabled": true, "time_zone": "Asia/Tokyo"})).await;
    let policy = json!({"name": "Standard", "targets": {"high": {"first_response_minutes": 10}}});
    acme.owner.post("/api/v1/sla-policies", policy).await.is(201);
    sam.create_ticket(&acme, "Earlier").await;
    app.advance_clock(Duration::from_hours(10 * 24));
    let solved = sam.create_ticket(&acme, "Solved").await;
    acme.owner.create_ticket_with(&acme, json!({"title": "Late", "priority": "high"})).await;
    acme.owner.assign(&solved, &agent).await.is(200);
    app.advance_clock(Duration::from_mins(12));
    agent.reply(&solved, "Try this.").await;
    agent.edit(&solved, json!({"status": "resolved"})).await;
    sam.rate(&solved, json!({"score": 4})).await.is(201);
    app.settle().await;

    let browser = app.signed_in_browser(&acme.owner).await;
    let page = browser.get("/app/reports?days=7").await.is(200);
    assert_eq!(page.texts("#backlog .tiles b"), ["2", "1", "0", "2"]);
    assert_eq!(page.texts("#backlog .tiles small"), ["Up from 1", "Up from 0", "No change", "Up from 1"]);
    assert_eq!(page.texts("#backlog .tiles .worse"), ["Up from 1"]);
    assert_eq!(page.texts("#speed .tiles b"), ["12 min", "12 min", "12 min", "12 min", "1"]);
    assert_eq!(page.texts("#sla .tiles b"), ["0", "1", "0%", "–"]);
    assert_eq!(page.texts("#ratings .tiles b"), ["4.0", "1"]);
    assert_eq!(page.texts("#solved tbody th"), ["agent", "Unassigned"]);

    for (links, expected) in [
        ("#backlog .tiles a", vec!["Late Solved", "Solved", "Earlier Late"]),
        ("#sla .tiles a", vec!["Late"]),
        ("#ratings .ranking a", vec!["", "Solved", "", "", ""]),
        ("#solved tbody tr:last-child a", vec!["Late", "Late"]),
    ] {
        let mut lists = Vec::new();
        for url in page.attributes(links, "href") {
            let mut titles = browser.get(&url).await.is(200).texts("#rows b");
            titles.sort();
            lists.push(titles.join(" "));
        }
        assert_eq!(lists, expected, "{links}");
    }
    for url in page.attributes("#report [download]", "href") {
        assert!(browser.get(&url).await.is(200).response.header("content-disposition").contains(".csv"));
    }
}

#[tokio::test]
async fn a_long_range_has_fewer_columns_and_a_bad_one_says_what_is_wrong() {
    let app = TestApp::start().await;
    let browser = app.signed_in_browser(&app.create_company("acme").await.owner).await;
    for (days, columns) in [(1, 1), (62, 62), (90, 13), (1096, 40)] {
        let page = browser.get(&format!("/app/dashboard?days={days}")).await.is(200);
        assert_eq!(page.texts("#ratings tbody tr").len(), columns);
    }
    let page = browser.get("/app/reports?from=2026-03-02&to=2026-03-01").await.is(200);
    assert_eq!(page.text("#filter-to-error"), "The range ends on 2026-03-01, before it starts.");
    assert_eq!(page.value("#filter", "from"), "2026-03-02");
}
