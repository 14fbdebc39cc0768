//! A page of results is full while matches remain, and reads little to get there.

use serde_json::{Value, json};

use crate::harness::{Client, TestApp, column};

const TICKETS: usize = 420;

/// Odd tickets say "alpha" and even ones "omega". The three oldest say both, and only they are open and the agent's.
async fn import_tickets(app: &TestApp, owner: &Client) {
    let ticket = |number: usize| {
        let (title, status, assignee) = match number {
            1..=3 => ("alpha omega card lost", "open", Some("agent")),
            _ if number % 2 == 1 => ("alpha lost card", "closed", None),
            _ => ("omega lost card", "closed", None),
        };
        json!({"external_id": number.to_string(), "title": title, "status": status, "assignee": assignee, "tags": ["all"]})
    };
    let tickets: Vec<_> = (1..=TICKETS).map(ticket).collect();
    for batch in [&tickets[..3]].into_iter().chain(tickets[3..].chunks(100)) {
        owner.post("/api/v1/imports", json!({"tickets": batch})).await.is(200);
    }
    app.settle().await;
}

#[tokio::test]
async fn old_matches_are_on_the_first_page_however_many_newer_tickets_have_some_of_the_words() {
    let app = TestApp::start_with_long_lived_tokens().await;
    let acme = app.create_company("acme").await;
    let (owner, agent) = (&acme.owner, app.add_member(&acme, "agent", "agent").await);
    import_tickets(&app, owner).await;

    for (caller, query) in [
        (owner, "q=alpha+omega"),
        (owner, "search=alpha+omega"),
        (owner, "search=cards&status=open"),
        (owner, "q=card&status=open"),
        (owner, "tag=all&q=alpha+omega"),
        (owner, "search=card&sort=priority"),
        (&agent, "search=card"),
    ] {
        let (page, cost) = app.proxy.measure(caller.get(&format!("/api/v1/tickets?{query}"))).await;
        let page = page.is(200);
        let mut numbers: Vec<_> =
            column(&page["data"], "number").as_array().unwrap().iter().map(Value::to_string).collect();
        numbers.sort();
        assert_eq!((numbers.join(" "), &page["next_cursor"]), ("1 2 3".to_owned(), &Value::Null), "{query}");
        // Up to 150 of these are pending rows.
        assert!(cost.round_trips <= 7 && cost.items_read < 200, "{query}: {cost:?}");
    }
    let phrase = owner.get("/api/v1/tickets?search=%22card+lost%22").await.is(200);
    assert_eq!(phrase["data"].as_array().unwrap().len(), 3);

    for query in ["search=card&limit=7", "q=card&status=closed,open&limit=7", "tag=all&limit=100"] {
        assert_eq!(owner.find_tickets(query).await, json!(Vec::from_iter((1..=TICKETS).rev())), "{query}");
    }
}
