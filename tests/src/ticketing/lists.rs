use serde_json::json;

use crate::harness::{Desk, Fault, column};

#[tokio::test]
async fn each_caller_lists_what_they_see_newest_first() {
    let desk = Desk::start().await;
    let (acme, rival) = (desk.team("acme").await, desk.team("rival").await);
    let (agent, sam) = (desk.hire(&acme, "agent", "agent").await, desk.account("sam").await);
    for (filer, assigned, status) in [
        (&sam, true, "closed"),
        (&agent, false, "open"),
        (&desk.anon, false, "open"),
        (&agent, true, "resolved"),
        (&rival.owner, true, "open"),
        (&sam, false, "open"),
    ] {
        let ticket = filer.file(&acme, "Help").await;
        acme.owner
            .patch(&ticket.path, json!({"assigned_to": assigned.then_some(&agent.id), "status": status}))
            .await
            .is(200);
    }
    sam.file(&rival, "Elsewhere").await;

    for (caller, expected) in [
        (&acme.owner, json!([6, 5, 4, 3, 2, 1])),
        (&agent, json!([5, 4, 2, 1])),
        (&sam, json!([6, 1])),
        (&rival.owner, json!([5])),
    ] {
        for query in ["", "?limit=1", "?limit=3"] {
            assert_eq!(column(&caller.get_all(&format!("{}{query}", acme.tickets())).await, "id"), expected);
        }
        desk.wire.inject("Query", Fault::ShortPage, 1000);
        desk.wire.inject("BatchGetItem", Fault::Unprocessed, 1000);
        assert_eq!(column(&caller.get_all(&format!("{}?limit=2", acme.tickets())).await, "id"), expected);
        desk.wire.heal();
    }
}

#[tokio::test]
async fn the_last_page_has_no_link_and_a_link_serves_only_its_caller_and_list() {
    let desk = Desk::start().await;
    let acme = desk.team("acme").await;
    let admin = desk.hire(&acme, "ada", "admin").await;
    for _ in 0..2 {
        desk.anon.file(&acme, "Help").await;
    }
    assert_eq!(admin.get(&format!("{}?limit=2", acme.tickets())).await.next_link(), None);
    let link = admin.get(&format!("{}?limit=1", acme.tickets())).await.next_link().unwrap();
    assert_eq!(admin.get(&link).await.next_link(), None);

    let refusal = json!({"cursor": ["This cursor does not belong to this list."]});
    assert_eq!(acme.owner.get(&link).await.is(400), refusal);
    assert_eq!(admin.get(&link.replace(&acme.tickets(), "/profiles/")).await.is(400), refusal);
    for limit in ["0", "-1", "many"] {
        assert!(admin.get(&format!("{}?limit={limit}", acme.tickets())).await.is(400)["limit"].is_array());
    }
}

#[tokio::test]
async fn a_page_holds_a_thousand_at_most() {
    let desk = Desk::start().await;
    let acme = desk.team("acme").await;
    for _ in 0..1001 {
        acme.owner.file(&acme, "Help").await;
    }
    for query in ["", "?limit=5000"] {
        let page = acme.owner.get(&format!("{}{query}", acme.tickets())).await;
        let rest = acme.owner.get_all(&page.next_link().unwrap()).await;
        assert_eq!((page.is(200).as_array().unwrap().len(), column(&rest, "id")), (1000, json!([1])));
    }
}

#[tokio::test]
async fn a_page_of_large_tickets_fits_a_lambda_response() {
    let desk = Desk::start().await;
    let acme = desk.team("acme").await;
    // The costliest text there is: each character is escaped, and then escaped again.
    let body = json!({"title": "Large", "description": "\u{1}".repeat(64 * 1024)});
    for _ in 0..16 {
        acme.owner.post(&acme.tickets(), body.clone()).await.is(201);
    }
    let page = acme.owner.get(&acme.tickets()).await;
    assert!(json!({"body": page.text()}).to_string().len() < 6_000_000);
    assert!(page.next_link().is_some());
    assert_eq!(
        column(&acme.owner.get_all(&acme.tickets()).await, "id"),
        json!((1..=16).rev().collect::<Vec<_>>())
    );
}

#[tokio::test]
async fn requests_stay_within_their_round_trips_and_read_only_their_page() {
    let desk = Desk::start().await;
    let acme = desk.team("acme").await;
    let (agent, sam) = (desk.hire(&acme, "agent", "agent").await, desk.account("sam").await);
    let ticket = sam.file(&acme, "Help").await;
    for _ in 0..60 {
        acme.owner.assign(&sam.file(&acme, "Help").await, &agent).await.is(200);
    }
    let wire = &desk.wire;
    assert_eq!(
        wire.cost_of(sam.post(&acme.tickets(), json!({"title": "T", "description": "D"}))).await.round_trips,
        3
    );
    assert_eq!(wire.cost_of(acme.owner.assign(&ticket, &agent)).await.round_trips, 3);
    assert_eq!(wire.cost_of(agent.set_status(&ticket, "resolved")).await.round_trips, 3);
    let page = format!("{}?limit=5", acme.tickets());
    for caller in [&acme.owner, &agent, &sam] {
        assert_eq!(wire.cost_of(caller.get(&ticket.path)).await.round_trips, 2);
        let cost = wire.cost_of(caller.get(&page)).await;
        assert!(cost.round_trips == 3 && cost.items_read <= 16, "{cost:?}");
    }
}
