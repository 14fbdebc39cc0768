use serde_json::{Value, json};

use crate::harness::{Client, Response, TestApp, assert_has, keys, text};

const FIELDS: &str = "/directory/field-definitions";

async fn define(admin: &Client, key: &str, datatype: &str, mut more: Value) -> Response {
    (more["key"], more["label"], more["datatype"]) = (key.into(), "Label".into(), datatype.into());
    admin.post(FIELDS, more).await
}

fn path(field: &Value) -> String {
    format!("{FIELDS}/{}", text(&field["id"]))
}

#[tokio::test]
async fn the_admin_api_has_the_documented_shapes() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let owner = &acme.owner;
    let body = json!({"key": "MAINTENANCE", "label": "Maintenance Request"});
    let kind = owner.post("/directory/issue-types", body.clone()).await.is(201);
    assert_eq!(
        kind,
        json!({"id": kind["id"], "tenantId": acme.uuid, "key": "MAINTENANCE", "label": "Maintenance Request", "active": true})
    );
    owner.post("/directory/issue-types", body).await.is(400);
    let kind_path = format!("/directory/issue-types/{}", text(&kind["id"]));
    assert_has(
        &owner.patch(&kind_path, json!({"key": "REPAIR"})).await.is(200),
        json!({"key": "REPAIR", "label": "Maintenance Request"}),
    );
    let retired = owner.delete(&kind_path).await.is(200);
    assert_eq!(
        (&retired["active"], owner.get("/directory/issue-types").await.is(200)),
        (&json!(false), json!([retired]))
    );

    let field = define(owner, "level", "string", json!({})).await.is(201);
    let plain = json!({
        "id": field["id"], "tenantId": acme.uuid, "key": "level", "label": "Label", "datatype": "string", "required": false,
        "enumOptions": [], "validation": null, "uiHints": null, "isIndexed": false,
    });
    assert_eq!(field, plain);
    let edit = json!({"label": "Level", "required": true, "enumOptions": ["a", "b"], "validation": {"maxLength": 3}, "uiHints": {"": [1e300]}, "isIndexed": true});
    owner.patch(&path(&field), edit.clone()).await.is(200);
    assert_has(&owner.get(FIELDS).await.is(200)[0], edit);
    assert_eq!(owner.patch(&path(&field), plain.clone()).await.is(200), plain);
    owner.patch(&path(&field), json!({"datatype": "number"})).await.is(400);
    owner.delete(&path(&field)).await.is(200);
    assert_eq!(owner.get(FIELDS).await.is(200), json!([]));
}

#[tokio::test]
async fn each_datatype_and_rule_is_enforced() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let ticket = app.anon.create_ticket(&acme, "Help").await;
    for (n, (datatype, rules, good, bad)) in [
        ("string", json!({}), json!(["田中", " a "]), json!([1, "a\nb", ["a"]])),
        (
            "text",
            json!({"validation": {"minLength": 2, "maxLength": 3}}),
            json!(["é\né"]),
            json!(["é", "abcd"]),
        ),
        (
            "string",
            json!({"validation": {"pattern": "^[A-Z]{2}-\\d+$"}}),
            json!(["AB-12"]),
            json!(["ab-12", "AB-12x"]),
        ),
        ("string", json!({"enumOptions": ["gold", "silver"]}), json!(["gold"]), json!(["Gold", "tin"])),
        ("number", json!({}), json!([0, -1.5, 1e99, u64::MAX]), json!(["1", true, 1e300, 1e-300])),
        ("number", json!({"validation": {"min": 1, "max": 2.5}}), json!([1, 2.5]), json!([0.99, 3])),
        ("number", json!({"enumOptions": ["1", "2.5"]}), json!([1, 2.5]), json!([2])),
        ("boolean", json!({}), json!([true, false]), json!(["true", 0])),
        (
            "date",
            json!({"validation": {"min": "2024-01-01"}}),
            json!(["2024-02-29"]),
            json!(["2025-02-29", "2023-12-31", "20240301", "01/02/2024"]),
        ),
        ("email", json!({}), json!(["sam@example.com"]), json!(["sam"])),
        (
            "url",
            json!({}),
            json!(["https://example.com/a?b"]),
            json!(["example.com", "javascript:alert(1)", "https://a b"]),
        ),
        ("phone", json!({}), json!(["+1 (555) 010-0000"]), json!(["call me", "12"])),
    ]
    .into_iter()
    .enumerate()
    {
        let key = format!("f{n}");
        define(&acme.owner, &key, datatype, rules).await.is(201);
        for value in good.as_array().unwrap() {
            acme.owner.patch(&ticket.v1_path, json!({"custom_fields": {&key: value}})).await.is(200);
            assert_eq!(&acme.owner.get(&ticket.v1_path).await.is(200)["custom_fields"][&key], value);
        }
        for value in bad.as_array().unwrap() {
            let error = acme.owner.patch(&ticket.v1_path, json!({"custom_fields": {&key: value}})).await;
            assert_eq!(keys(&error.is(422)["errors"]), [format!("custom_fields.{key}")], "{value}");
        }
    }
    assert_eq!(
        keys(
            &acme
                .owner
                .patch(&ticket.v1_path, json!({"custom_fields": {"f0": null, "f1": ""}}))
                .await
                .is(200)["custom_fields"]
        )
        .len(),
        10
    );
    app.settle().await;
}

#[tokio::test]
async fn an_invalid_definition_is_refused_when_it_is_made() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    define(&acme.owner, "taken", "text", json!({})).await.is(201);
    for (key, datatype, rules, field_at_fault) in [
        ("TAKEN", "text", json!({}), "key"),
        ("a.b", "text", json!({}), "key"),
        ("a", "colour", json!({}), "datatype"),
        ("a", "string", json!({"validation": {"pattern": "("}}), "validation"),
        ("a", "string", json!({"validation": {"pattern": "(a{1000}){1000}"}}), "validation"),
        ("a", "string", json!({"validation": {"minLength": 3, "maxLength": 2}}), "validation"),
        ("a", "string", json!({"validation": {"min": 1}}), "validation"),
        ("a", "string", json!({"validation": {"shortest": 1}}), "validation"),
        ("a", "number", json!({"validation": {"min": 2, "max": 1}}), "validation"),
        ("a", "number", json!({"validation": {"max": "ten"}}), "validation"),
        ("a", "boolean", json!({"validation": {"pattern": "a"}}), "validation"),
        ("a", "number", json!({"enumOptions": ["one"]}), "enumOptions"),
        ("a", "string", json!({"enumOptions": ["a", "a"]}), "enumOptions"),
        ("a", "string", json!({"uiHints": "wide"}), "uiHints"),
    ] {
        let message = text(&define(&acme.owner, key, datatype, rules).await.is(400)["message"]);
        assert!(message.starts_with(&format!("{field_at_fault}: ")), "{message}");
    }
}

#[tokio::test]
async fn a_company_has_a_hundred_fields_and_a_ticket_32_kib_of_values() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    for n in 0..100 {
        define(&acme.owner, &format!("f{n}"), "text", json!({})).await.is(201);
    }
    assert!(
        text(&define(&acme.owner, "more", "text", json!({})).await.is(400)["message"])
            .contains("at most 100 custom fields")
    );
    assert_eq!(acme.owner.list("/api/v1/field-definitions?limit=30").await.as_array().unwrap().len(), 100);
    let ticket =
        acme.owner.create_ticket_with(&acme, json!({"custom_fields": {"f0": "x".repeat(32 * 1024)}})).await;
    assert!(acme.owner.patch(&ticket.v1_path, json!({"custom_fields": {"f1": "x"}})).await.is(422)["errors"]["custom_fields"].to_string().contains("32768"));
}

#[tokio::test]
async fn required_applies_to_v1_only_and_never_blocks_an_older_ticket() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let owner = &acme.owner;
    let kind = owner.post("/api/v1/issue-types", json!({"key": "OLD", "label": "Old"})).await.is(201);
    let (order, tier) = (
        define(owner, "order", "string", json!({})).await.is(201),
        define(owner, "tier", "string", json!({})).await.is(201),
    );
    let older =
        owner.create_ticket_with(&acme, json!({"issue_type": "OLD", "custom_fields": {"tier": "tin"}})).await;
    owner.patch(&path(&order), json!({"required": true})).await.is(200);
    owner.patch(&path(&tier), json!({"enumOptions": ["gold"]})).await.is(200);
    owner.delete(&format!("/api/v1/issue-types/{}", text(&kind["id"]))).await.is(204);

    assert_eq!(
        keys(&app.anon.try_create_ticket(&acme, json!({"issue_type": "OLD"})).await.is(422)["errors"]),
        ["custom_fields.order", "issue_type"]
    );
    app.anon.post(&acme.tickets_path(), json!({"title": "T", "description": "D"})).await.is(201);
    assert_eq!(app.anon.list("/api/v1/field-definitions?company=acme").await[0]["required"], true);

    let mut as_read = owner.get(&older.v1_path).await.is(200);
    as_read["status"] = "closed".into();
    assert_has(
        &owner.patch(&older.v1_path, as_read).await.is(200),
        json!({"status": "closed", "issue_type": "OLD", "custom_fields": {"tier": "tin"}}),
    );
    owner.patch(&older.v1_path, json!({"custom_fields": {"order": "7"}})).await.is(200);
    owner.patch(&older.v1_path, json!({"custom_fields": {"order": null}})).await.is(422);

    owner.delete(&path(&tier)).await.is(200);
    define(owner, "tier", "number", json!({})).await.is(201);
    assert_eq!(owner.get(&older.v1_path).await.is(200)["custom_fields"], json!({"order": "7"}));
}
