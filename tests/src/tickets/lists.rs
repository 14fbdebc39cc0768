use serde_json::json;

use crate::harness::{Fault, TestApp, column};

#[tokio::test]
async fn each_caller_lists_what_they_see_newest_first() {
    let app = TestApp::start().await;
    let (acme, rival) = (app.create_company("acme").await, app.create_company("rival").await);
    let (agent, sam) = (app.add_member(&acme, "agent", "agent").await, app.create_account("sam").await);
    for (requester, assigned, status) in [
        (&sam, true, "closed"),
        (&agent, false, "open"),
        (&app.anon, false, "open"),
        (&agent, true, "resolved"),
        (&rival.owner, true, "open"),
        (&sam, false, "open"),
    ] {
        let ticket = requester.create_ticket(&acme, "Help").await;
        acme.owner
            .patch(&ticket.path, json!({"assigned_to": assigned.then_some(&agent.id), "status": status}))
            .await
            .is(200);
    }
    sam.create_ticket(&rival, "Elsewhere").await;

    for (caller, expected) in [
        (&acme.owner, json!([6, 5, 4, 3, 2, 1])),
        (&agent, json!([5, 4, 2, 1])),
        (&sam, json!([6, 1])),
        (&rival.owner, json!([5])),
    ] {
        for query in ["", "?limit=1", "?limit=3"] {
            assert_eq!(
                column(&caller.get_all(&format!("{}{query}", acme.tickets_path())).await, "id"),
                expected
            );
        }
        app.proxy.inject("Query", Fault::ShortPage, 1000);
        app.proxy.inject("BatchGetItem", Fault::Unprocessed, 1000);
        assert_eq!(
            column(&caller.get_all(&format!("{}?limit=2", acme.tickets_path())).await, "id"),
            expected
        );
        app.proxy.clear_faults();
    }
}

#[tokio::test]
async fn the_last_page_has_no_link_and_a_link_serves_only_its_caller_and_list() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let admin = app.add_member(&acme, "ada", "admin").await;
    for _ in 0..2 {
        app.anon.create_ticket(&acme, "Help").await;
    }
    assert_eq!(admin.get(&format!("{}?limit=2", acme.tickets_path())).await.next_link(), None);
    let link = admin.get(&format!("{}?limit=1", acme.tickets_path())).await.next_link().unwrap();
    assert_eq!(admin.get(&link).await.next_link(), None);

    let error = json!({"cursor": ["This cursor does not belong to this list."]});
    assert_eq!(acme.owner.get(&link).await.is(400), error);
    assert_eq!(admin.get(&link.replace(&acme.tickets_path(), "/profiles/")).await.is(400), error);
    for limit in ["0", "-1", "many"] {
        assert!(
            admin.get(&format!("{}?limit={limit}", acme.tickets_path())).await.is(400)["limit"].is_array()
        );
    }
}

#[tokio::test]
async fn a_page_holds_a_thousand_at_most() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    for _ in 0..1001 {
        acme.owner.create_ticket(&acme, "Help").await;
    }
    for query in ["", "?limit=5000"] {
        let page = acme.owner.get(&format!("{}{query}", acme.tickets_path())).await;
        let rest = acme.owner.get_all(&page.next_link().unwrap()).await;
        assert_eq!((page.is(200).as_array().unwrap().len(), column(&rest, "id")), (1000, json!([1])));
    }
}

#[tokio::test]
async fn a_page_of_large_tickets_fits_a_lambda_response() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    // This text has the largest encoding, because each character is escaped twice.
    let body = json!({"title": "Large", "description": "\u{1}".repeat(64 * 1024)});
    for _ in 0..16 {
        acme.owner.post(&acme.tickets_path(), body.clone()).await.is(201);
    }
    let page = acme.owner.get(&acme.tickets_path()).await;
    assert!(json!({"body": page.text()}).to_string().len() < 6_000_000);
    assert!(page.next_link().is_some());
    assert_eq!(
        column(&acme.owner.get_all(&acme.tickets_path()).await, "id"),
        json!((1..=16).rev().collect::<Vec<_>>())
    );
}

#[tokio::test]
async fn requests_stay_within_their_round_trips_and_read_only_their_page() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let (agent, sam) = (app.add_member(&acme, "agent", "agent").await, app.create_account("sam").await);
    let ticket = sam.create_ticket(&acme, "Help").await;
    for _ in 0..60 {
        acme.owner.assign(&sam.create_ticket(&acme, "Help").await, &agent).await.is(200);
    }
    let proxy = &app.proxy;
    assert_eq!(
        proxy
            .cost_of(sam.post(&acme.tickets_path(), json!({"title": "T", "description": "D"})))
            .await
            .round_trips,
        3
    );
    assert_eq!(proxy.cost_of(acme.owner.assign(&ticket, &agent)).await.round_trips, 3);
    assert_eq!(proxy.cost_of(agent.set_status(&ticket, "resolved")).await.round_trips, 3);
    let page = format!("{}?limit=5", acme.tickets_path());
    for caller in [&acme.owner, &agent, &sam] {
        assert_eq!(proxy.cost_of(caller.get(&ticket.path)).await.round_trips, 2);
        let cost = proxy.cost_of(caller.get(&page)).await;
        assert!(cost.round_trips == 3 && cost.items_read <= 16, "{cost:?}");
    }
}
