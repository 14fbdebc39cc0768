use serde_json::json;

use crate::harness::{TestApp, column, keys};

#[tokio::test]
async fn filters_combine_within_what_the_caller_sees() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let (owner, agent, sam) =
        (&acme.owner, app.add_member(&acme, "agent", "agent").await, app.create_account("sam").await);
    owner.post("/api/v1/issue-types", json!({"key": "BUG", "label": "Bug"})).await.is(201);
    for (requester, edit) in [
        (&sam, json!({"priority": "high", "tags": ["VIP"], "current_assignee_id": agent.uuid})),
        (&sam, json!({"status": "closed", "resolution_text": "Done", "issue_type": "BUG"})),
        (&app.anon, json!({"status": "closed", "priority": "high", "current_assignee_id": agent.uuid})),
        (
            &agent,
            json!({"status": "resolved", "tags": ["vip"], "issue_type": "BUG", "current_assignee_id": owner.uuid}),
        ),
    ] {
        owner.patch(&requester.create_ticket(&acme, "Help").await.v1_path, edit).await.is(200);
    }
    let (by_agent, by_sam) = (format!("assignee={}", agent.id), format!("requester={}", sam.uuid));
    for (query, for_owner, for_agent, for_sam) in [
        ("status=", json!([4, 3, 2, 1]), json!([4, 3, 1]), json!([2, 1])),
        ("status=closed", json!([3, 2]), json!([3]), json!([2])),
        ("status=open,resolved", json!([4, 1]), json!([4, 1]), json!([1])),
        ("status=open&status=resolved", json!([4, 1]), json!([4, 1]), json!([1])),
        ("priority=high&status=open", json!([1]), json!([1]), json!([1])),
        ("assignee=me", json!([4]), json!([3, 1]), json!([])),
        ("assignee=none", json!([2]), json!([]), json!([2])),
        (&by_agent, json!([3, 1]), json!([3, 1]), json!([1])),
        (&by_sam, json!([2, 1]), json!([1]), json!([2, 1])),
        ("requester=none", json!([3]), json!([3]), json!([])),
        // The agent only created the fourth ticket, and so reads it as a customer.
        ("tag=Vip", json!([4, 1]), json!([1]), json!([])),
        ("issue_type=bug", json!([4, 2]), json!([4]), json!([2])),
    ] {
        for (caller, expected) in [(owner, for_owner), (&agent, for_agent), (&sam, for_sam)] {
            assert_eq!(caller.find_tickets(&format!("{query}&limit=1")).await, expected, "{query}");
        }
    }
    let error =
        owner.get("/api/v1/tickets?status=new&assignee=you&issue_type=NONE&field.nope=1").await.is(422);
    assert_eq!(keys(&error["errors"]), ["assignee", "field.nope", "issue_type", "status"]);
}

#[tokio::test]
async fn a_customer_lists_their_own_with_every_company_and_company_picks_one() {
    let app = TestApp::start().await;
    let (acme, bank) = (app.create_company("acme").await, app.create_company("bank").await);
    let sam = app.add_member(&acme, "sam", "user").await;
    for (requester, company, title) in
        [(&sam, &acme, "a"), (&sam, &bank, "b"), (&acme.owner, &bank, "c"), (&sam, &acme, "d")]
    {
        requester.create_ticket(company, title).await;
    }
    for (caller, query, titles) in [
        (&sam, "", "dba"),
        (&sam, "company=bank", "b"),
        (&acme.owner, "", "da"),
        (&acme.owner, "company=bank", "c"),
    ] {
        assert_eq!(
            column(&caller.list(&format!("/api/v1/tickets?{query}")).await, "title"),
            json!(titles.chars().collect::<Vec<_>>())
        );
    }
}

#[tokio::test]
async fn a_field_made_indexed_filters_old_tickets_and_like_a_tag_or_word_reads_little() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let owner = &app.anon.sign_in_v1(&acme.owner.email).await;
    let field = owner
        .post("/api/v1/field-definitions", json!({"key": "region", "label": "Region", "datatype": "string"}))
        .await
        .is(201);
    owner
        .create_ticket_with(
            &acme,
            json!({"title": "Help needle", "tags": ["rare"], "custom_fields": {"region": "North"}}),
        )
        .await;
    for _ in 0..250 {
        owner.create_ticket(&acme, "Help").await;
    }
    app.settle().await;
    owner.get("/api/v1/tickets?field.region=north").await.is(422);
    owner
        .patch(
            &format!("/api/v1/field-definitions/{}", field["id"].as_str().unwrap()),
            json!({"is_indexed": true}),
        )
        .await
        .is(200);
    let pending_rows = app.items_of_type("search_pending").await.len();
    for (query, list_keys) in [("field.region=north", 102), ("tag=rare", 102), ("q=help+needle", 0)] {
        let (found, cost) = app.proxy.measure(owner.find_tickets(query)).await;
        let allowed = list_keys + pending_rows + 15;
        assert!(found == json!([1]) && cost.items_read < allowed, "{query}: {found} {cost:?}");
    }
}

#[tokio::test]
async fn a_lists_bad_paging_is_reported_with_its_bad_filters() {
    let app = TestApp::start().await;
    let owner = app.create_company("acme").await.owner;
    for (list, filter) in
        [("tickets", "status"), ("users", "role"), ("audit", "since"), ("notifications", "unread")]
    {
        let errors =
            &owner.get(&format!("/api/v1/{list}?{filter}=x&limit=0&cursor=x")).await.is(422)["errors"];
        assert_eq!(keys(errors), ["cursor", "limit", filter], "{list}");
    }
}
