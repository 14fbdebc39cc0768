use serde_json::json;

use super::organizations::{add_contact, create_organization};
use crate::harness::{TestApp, assert_has, column};

#[tokio::test]
async fn a_customer_neither_reads_nor_writes_what_staff_keep_about_them() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let (globex, _) = create_organization(&acme.owner, "Globex", &[]).await;
    let details = json!({"notes": "Pays late", "organization_id": globex});
    for customer in [app.add_member(&acme, "sam", "user").await, app.anon.create_contact(&acme, "kim").await]
    {
        let before = customer.get("/api/v1/me").await.is(200);
        acme.owner.patch(&customer.user_path(), details.clone()).await.is(200);
        assert_eq!(customer.get("/api/v1/me").await.is(200), before);
        let mut answers = Vec::new();
        for path in ["/api/v1/me", &customer.user_path()] {
            answers
                .push(customer.patch(path, json!({"notes": "Mine", "organization_id": null})).await.is(200));
        }
        for path in [
            "/api/v1/me",
            &customer.user_path(),
            "/api/v1/users",
            "/api/v1/users?search=s",
            "/users/me",
            "/users/profile",
            "/profiles/",
        ] {
            answers.push(customer.get(path).await.is(200));
        }
        let answers = json!(answers).to_string();
        assert!(!answers.contains("notes") && !answers.contains("organization_id"), "{answers}");
        assert_has(&acme.owner.get(&customer.user_path()).await.is(200), details.clone());
    }
    assert!(!json!(app.items_of_type("event").await).to_string().contains("Pays late"));
}

#[tokio::test]
async fn an_agent_keeps_notes_on_the_customers_whose_tickets_they_see() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let agent = app.add_member(&acme, "gus", "agent").await;
    let (sam, kim) =
        (app.anon.create_contact(&acme, "sam").await, app.anon.create_contact(&acme, "kim").await);
    acme.owner.assign(&sam.create_ticket(&acme, "Help").await, &agent).await.is(200);
    kim.create_ticket(&acme, "Help").await;
    let notes = json!({"notes": "Prefers a call"});

    agent.patch(&sam.user_path(), notes.clone()).await.is(200);
    assert_has(&agent.get(&sam.user_path()).await.is(200), notes.clone());
    agent.patch(&sam.user_path(), json!({"notes": "", "name": "Other"})).await.is(403);
    agent.get(&kim.user_path()).await.is(404);
    agent.patch(&kim.user_path(), notes.clone()).await.is(404);

    acme.owner.patch("/api/v1/companies/acme", json!({"agent_scope": "all"})).await.is(200);
    agent.patch(&kim.user_path(), notes.clone()).await.is(200);
    agent.get(&acme.owner.user_path()).await.is(404);
    acme.owner.patch(&agent.user_path(), notes).await.is(422);
}

#[tokio::test]
async fn notes_end_when_an_account_leaves_or_becomes_staff() {
    let app = TestApp::start().await;
    let (acme, rival) = (app.create_company("acme").await, app.create_company("rival").await);
    let (globex, _) = create_organization(&acme.owner, "Globex", &[]).await;
    let (sam, kim) = (app.add_member(&acme, "sam", "user").await, app.add_member(&acme, "kim", "user").await);
    for account in [&sam, &kim] {
        acme.owner
            .patch(&account.user_path(), json!({"notes": "Pays late", "organization_id": globex}))
            .await
            .is(200);
    }
    sam.post("/api/v1/me/leave", json!({})).await.is(204);
    rival.owner.assign_role(&sam, "user").await.is(200);
    acme.owner.assign_role(&kim, "admin").await.is(200);

    assert_has(
        &rival.owner.get(&sam.user_path()).await.is(200),
        json!({"notes": "", "organization_id": null}),
    );
    rival.owner.patch(&sam.user_path(), json!({"organization_id": globex})).await.is(422);
    assert!(app.find_stored_text("Pays late").await.is_empty());
}

#[tokio::test]
async fn erasure_removes_a_customers_notes_and_search_rows_and_their_name_from_organizations() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let (_, own) = create_organization(&acme.owner, "Globex", &["globex.example"]).await;
    let (_, other) = create_organization(&acme.owner, "Initech", &[]).await;
    let contact = add_contact(&acme, "Zelda Quimby", "zq@globex.example").await;
    acme.owner.patch(&contact, json!({"notes": "Pays late"})).await.is(200);
    acme.owner.patch(&own, json!({"notes": "Zelda Quimby buys."})).await.is(200);
    acme.owner.patch(&other, json!({"notes": "Referred by zq@globex.example"})).await.is(200);

    acme.owner.post(&format!("{contact}/erase"), json!({})).await.is(204);
    app.settle_fully().await;

    assert_eq!(acme.owner.get(&own).await.is(200)["notes"], "[erased] buys.");
    for text in ["Pays late", "Quimby", "quimby", "zq@"] {
        assert_eq!(app.find_stored_text(text).await, [""; 0], "{text}");
    }
}

#[tokio::test]
async fn erasure_removes_a_customer_from_the_notes_on_others_and_from_views() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    create_organization(&acme.owner, "Globex", &["globex.example"]).await;
    let erased = add_contact(&acme, "Zelda Quimby", "zq@globex.example").await;
    let mut others = Vec::new();
    for (address, notes, expected) in [
        ("kim@globex.example", "Reports to Zelda Quimby.", "Reports to [erased]."),
        ("lee@example.com", "Friend of Zelda Quimby, ZQ@globex.example", "Friend of [erased], [erased]"),
        ("max@example.com", "Knows another Zelda Quimby.", "Knows another Zelda Quimby."),
    ] {
        let contact = add_contact(&acme, "Someone", address).await;
        acme.owner.patch(&contact, json!({"notes": notes})).await.is(200);
        others.push((contact, expected));
    }
    let agent = app.add_member(&acme, "agent", "agent").await;
    let erased_id = acme.owner.get(&erased).await.is(200)["id"].clone();
    for filters in [json!({"requester": erased_id}), json!({"q": "zq@globex.example"}), json!({"tag": "vip"})]
    {
        agent.post("/api/v1/views", json!({"name": "For Zelda Quimby", "filters": filters})).await.is(201);
    }

    acme.owner.post(&format!("{erased}/erase"), json!({})).await.is(204);
    app.settle_fully().await;

    for (contact, expected) in others {
        assert_eq!(acme.owner.get(&contact).await.is(200)["notes"], expected);
    }
    let views = agent.list("/api/v1/views").await;
    assert_eq!(column(&views, "name"), json!(["For [erased]", "For [erased]", "For Zelda Quimby"]));
    assert_eq!(views[1]["filters"], json!({"q": "[erased]"}));
    assert_eq!(app.find_stored_text("zq@").await, [""; 0]);
}

#[tokio::test]
async fn deleting_a_company_removes_its_organizations_notes_and_search_rows() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let (globex, _) = create_organization(&acme.owner, "Globex", &["globex.example"]).await;
    add_contact(&acme, "Zelda Quimby", "zq@globex.example").await;
    let account = app.add_member(&acme, "sam", "user").await;
    acme.owner
        .patch(&account.user_path(), json!({"notes": "Pays late", "organization_id": globex}))
        .await
        .is(200);

    acme.owner.delete("/api/v1/companies/acme").await.is(204);
    app.settle_fully().await;

    for text in ["Pays late", "quimby", "globex", "#NAMES#", "#ORGANIZATION#", "#CONFIG"] {
        assert_eq!(app.find_stored_text(text).await, [""; 0], "{text}");
    }
}

#[tokio::test]
async fn a_customer_who_becomes_the_owner_loses_what_staff_kept_about_them() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let sam = app.add_member(&acme, "sam", "user").await;
    acme.owner.patch(&sam.user_path(), json!({"notes": "Pays late"})).await.is(200);
    acme.owner.post("/api/v1/companies/acme/transfer", json!({"user_id": sam.uuid})).await.is(200);
    let stored = app.items_of_type("person").await;
    assert!(!json!(stored).to_string().contains("Pays late"));
}
