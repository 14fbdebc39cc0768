use serde_json::{Value, json};

use super::organizations::{add_contact, create_organization};
use crate::harness::{Client, TestApp, column, text};

/// The names of all who are found, over all pages.
async fn find(caller: &Client, search: &str, rest: &str) -> Value {
    let search: String = form_urlencoded::byte_serialize(search.as_bytes()).collect();
    let (mut names, mut cursor) = (Vec::new(), String::new());
    loop {
        let page = caller.get(&format!("/api/v1/users?search={search}{rest}{cursor}")).await.is(200);
        names.extend(column(&page["data"], "name").as_array().unwrap().clone());
        let Some(next) = page["next_cursor"].as_str() else { return names.into() };
        cursor = format!("&cursor={next}");
    }
}

#[tokio::test]
async fn a_person_is_found_by_the_start_of_a_word_or_address_whatever_its_case_and_accents() {
    let app = TestApp::start().await;
    let (acme, rival) = (app.create_company("acme").await, app.create_company("rival").await);
    let [zoe, maria, mario, tanaka] = ["Zoë van Dam", "María Martínez", "Mario Jean-Luc", "田中太郎"];
    for (name, email) in [
        (zoe, "Z.Dam@x.example"),
        (maria, "mar@x.example"),
        (mario, "buyer@x.example"),
        (tanaka, "t@x.example"),
    ] {
        add_contact(&acme, name, email).await;
    }
    add_contact(&rival, "Zoe Other", "zoe@x.example").await;

    for (search, expected) in [
        ("ZOE", json!([zoe])),
        ("dam zö", json!([zoe])),
        ("z.dam@X.example", json!([zoe])),
        ("z.d", json!([zoe])),
        ("mar", json!([maria, mario])),
        ("mar mart", json!([maria])),
        ("jean-l", json!([mario])),
        ("luc", json!([mario])),
        ("太郎", json!([tanaka])),
        ("am", json!([])),
        ("zoe maria", json!([])),
        ("#", json!([])),
    ] {
        assert_eq!(find(&acme.owner, search, "").await, expected, "{search}");
        assert_eq!(find(&acme.owner, search, "&limit=1").await, expected, "{search}, one to a page");
    }
    assert_eq!(find(&acme.owner, " ", "").await.as_array().unwrap().len(), 5);
    acme.owner.get(&format!("/api/v1/users?search={}", "x".repeat(501))).await.is(422);
}

#[tokio::test]
async fn a_search_follows_renames_roles_and_deletion_and_finds_only_whom_the_caller_sees() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let (agent, user) =
        (app.add_member(&acme, "gus", "agent").await, app.add_member(&acme, "uma", "user").await);
    let contact = add_contact(&acme, "Old Name", "c@x.example").await;
    for (path, name) in
        [(&agent.user_path(), "Gus Lee"), (&user.user_path(), "Uma Lee"), (&contact, "Cy Lee")]
    {
        acme.owner.patch(path, json!({"name": name})).await.is(200);
    }
    let count = async |caller, rest| find(caller, "lee", rest).await.as_array().unwrap().len();
    assert_eq!(find(&acme.owner, "old", "").await, json!([]));
    assert_eq!(count(&acme.owner, "").await, 3);
    assert_eq!(find(&acme.owner, "lee", "&kind=contact").await, json!(["Cy Lee"]));
    assert_eq!(find(&user, "lee", "").await, json!(["Uma Lee"]));
    assert_eq!(find(&agent, "lee", "").await, json!(["Gus Lee"]));

    acme.owner.assign_role(&user, "agent").await.is(200);
    assert_eq!(count(&agent, "").await, 2);
    acme.owner.patch("/api/v1/companies/acme", json!({"agent_scope": "all"})).await.is(200);
    assert_eq!(count(&agent, "").await, 3);
    acme.owner.delete(&contact).await.is(204);
    user.post("/api/v1/me/leave", json!({})).await.is(204);
    assert_eq!(find(&acme.owner, "lee", "").await, json!(["Gus Lee"]));
}

#[tokio::test]
async fn a_search_costs_the_same_however_many_contacts_there_are() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let owner = app.anon.sign_in_v1(&acme.owner.email).await;
    add_contact(&acme, "Zelda Customer", "zc@x.example").await;
    let cost =
        async |search: &str| app.proxy.cost_of(owner.get(&format!("/api/v1/users?search={search}"))).await;
    let before = cost("zel").await;
    for number in 0..110 {
        add_contact(&acme, &format!("Customer {number}"), &format!("c{number}@x.example")).await;
    }
    let after = cost("zel").await;
    assert_eq!((after.round_trips, after.items_read), (3, before.items_read));
    // The rarer word is the one that is looked up.
    assert_eq!(cost("customer+zel").await.round_trips, 3);
    assert_eq!(find(&owner, "customer", "&limit=100").await.as_array().unwrap().len(), 111);
}

#[tokio::test]
async fn the_backfill_makes_earlier_people_searchable_and_joins_them_to_organizations() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let contact = add_contact(&acme, "Zelda Quimby", "zq@globex.example").await;
    app.settle().await;
    let app = app.restart_with(|_| {}).await;
    app.stack.drain_stream().await.unwrap();
    let owner = app.anon.with_token(&acme.owner.token);
    // Leaves the table as a version without search rows, domain keys and this backfill would have.
    for mut item in app.items().await.into_values() {
        if text(&item["pk"]["S"]).contains("#NAMES#") || item["task"].to_string().contains("backfill") {
            app.delete_item(&item).await;
        } else if item["type"]["S"] == "person" {
            item.as_object_mut().unwrap().retain(|name, _| !name.starts_with("g4"));
            app.put_item(&item).await;
        }
    }
    let (globex, _) = create_organization(&owner, "Globex", &["globex.example"]).await;
    app.stack.drain_stream().await.unwrap();
    assert_eq!(find(&owner, "quim", "").await, json!([]));

    app.settle().await;

    assert_eq!(find(&owner, "quim", "").await, json!(["Zelda Quimby"]));
    assert_eq!(owner.get(&contact).await.is(200)["organization_id"], globex);
}

#[tokio::test]
async fn an_address_that_starts_with_punctuation_is_found() {
    let app = TestApp::start().await;
    let owner = app.create_company("acme").await.owner;
    owner
        .post("/api/v1/users", json!({"email": "_zed@example.com", "name": "Kim Lo", "kind": "contact"}))
        .await
        .is(201);
    for search in ["_ze", "zed", "_zed@ex"] {
        assert_eq!(find(&owner, search, "").await, json!(["Kim Lo"]), "{search}");
    }
}
