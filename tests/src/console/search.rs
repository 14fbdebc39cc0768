//! Search in the console and the portal.

use serde_json::json;

use crate::harness::TestApp;

#[tokio::test]
async fn results_and_suggestions_show_highlighted_snippets_as_text_and_include_finished_tickets() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let fields = json!({"title": "<i>Flat</i> battery", "requester_email": "bo@x.example", "requester_name": "Bo Batten"});
    let ticket = acme.owner.create_ticket_with(&acme, fields).await;
    acme.owner.note(&ticket, "<script>alert(1)</script> chargers").await;
    acme.owner.set_status(&ticket, "closed").await.is(200);
    app.settle().await;
    let browser = app.signed_in_browser(&acme.owner).await;

    let page = browser.get("/app?search=batteries+charger").await.is(200);
    assert_eq!(page.texts("#rows b"), ["<i>Flat</i> battery"]);
    assert_eq!(page.texts("#rows .excerpt"), ["Note: <script>alert(1)</script> chargers"]);
    assert_eq!(page.texts("#rows mark"), ["battery", "chargers"]);
    assert!(
        browser
            .get(&format!("/app?search={}", "a+".repeat(33)))
            .await
            .text("#rows .alert")
            .contains("32 words")
    );

    let suggestions = browser.get("/app/search/suggestions?search=batt").await.is(200);
    assert_eq!(suggestions.texts("[aria-label=People] bdi"), ["Bo Batten"]);
    assert_eq!(suggestions.attributes("[aria-label=Tickets] a", "href"), ["/app/tickets/1?search=batt"]);

    for (query, shown) in [
        ("search=flat+ba", "Flat"),
        ("search=zz", "Type three letters to find tickets."),
        ("search=flat&priority=low", "No ticket matches."),
    ] {
        let suggestions = browser.get(&format!("/app/search/suggestions?{query}")).await;
        assert_eq!(suggestions.texts("mark, p"), [shown], "{query}");
    }

    let idle = app.signed_in_browser(&app.add_member(&acme, "idle", "agent").await).await;
    assert_eq!(
        idle.get("/app/search/suggestions?search=batt").await.texts("[role=option]"),
        ["No ticket matches."]
    );
}

#[tokio::test]
async fn the_portal_searches_only_the_visitors_own_requests() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let (kim, stranger) = (app.browser(), app.browser());
    for (visitor, title) in [(&kim, "Loose bell"), (&kim, "Flat tyre"), (&stranger, "Flat battery")] {
        visitor
            .send_form("/help/acme", "request", &[("title", title), ("description", "Please help.")])
            .await
            .is(200);
    }
    for (body, visibility) in [("We patched it", "public"), ("Hush", "internal")] {
        acme.owner
            .post("/api/v1/tickets/2/comments", json!({"body": body, "visibility": visibility}))
            .await
            .is(201);
    }
    app.settle().await;

    let page = kim.get("/help/acme/tickets?search=flat+patches").await.is(200);
    assert_eq!(page.texts("td a"), ["Flat tyre"]);
    assert_eq!(page.texts("td mark"), ["Flat", "patched"]);
    for words in ["hush", "battery", "3"] {
        let page = kim.get(&format!("/help/acme/tickets?search={words}")).await;
        assert_eq!(page.text(".none"), "None of your requests has all of these words.");
    }
    assert!(
        kim.get(&format!("/help/acme/tickets?search={}", "a+".repeat(33)))
            .await
            .text(".alert")
            .contains("32 words")
    );
}
