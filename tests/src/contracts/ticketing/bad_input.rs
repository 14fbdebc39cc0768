use serde_json::{Value, json};

use crate::harness::{PASSWORD, TestApp, keys, text};

#[tokio::test]
async fn every_bad_field_is_named_at_once() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let required = json!(["This field is required."]);
    assert_eq!(
        app.anon.post("/register/", json!({"email": "nope", "username": "acme.owner"})).await.is(400),
        json!({"email": ["Enter a valid email address."], "username": ["This field must be unique."], "password": required, "password_confirm": required})
    );
    let mismatch = json!({"email": "a@example.com", "password": PASSWORD, "password_confirm": "other", "phone": "1".repeat(21)});
    assert_eq!(keys(&app.anon.post("/register/", mismatch).await.is(400)), ["password_confirm", "phone"]);
    assert_eq!(
        keys(&app.create_account("sam").await.post("/companies/", json!({})).await.is(400)),
        ["email", "name", "slug"]
    );

    let ticket = json!({"title": " ", "description": null, "priority": "now", "category": ["x"]});
    let expected = json!({
        "title": ["This field may not be blank."],
        "description": ["This field may not be null."],
        "priority": ["\"now\" is not a valid choice. Choose one of: low, medium, high, urgent."],
        "category": ["Not a valid string."],
    });
    assert_eq!(app.anon.post(&acme.tickets_path(), ticket).await.is(400), expected);
    let created = app.anon.create_ticket(&acme, "Help").await;
    assert_eq!(
        acme.owner.put(&created.path, json!({})).await.is(400),
        json!({"title": required, "description": required})
    );
}

#[tokio::test]
async fn limits_hold_at_their_edge_and_are_named() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    for (field, unit, max) in [("title", "é", 255), ("category", "🎉", 100), ("description", "x", 65536)] {
        let mut body = json!({"title": "T", "description": "D"});
        body[field] = unit.repeat(max).into();
        acme.owner.post(&acme.tickets_path(), body.clone()).await.is(201);
        body[field] = unit.repeat(max + 1).into();
        assert!(
            text(&acme.owner.post(&acme.tickets_path(), body).await.is(400)[field][0])
                .contains(&max.to_string())
        );
    }
    for (length, status) in [(7, 400), (8, 201), (256, 201), (257, 400)] {
        let password = "ü".repeat(length);
        let body = json!({"email": format!("p{length}@example.com"), "password": password, "password_confirm": password});
        app.anon.post("/register/", body).await.is(status);
    }
}

#[tokio::test]
async fn no_value_in_any_field_is_a_server_error_or_half_written() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let (agent, ticket) =
        (app.add_member(&acme, "agent", "agent").await, app.anon.create_ticket(&acme, "Help").await);
    let odd_values = [
        json!(null),
        json!(true),
        json!(-1),
        json!(1e300),
        json!(u64::MAX),
        json!([]),
        json!({"a": 1}),
        json!(""),
        json!("\0"),
        json!("#~ ".repeat(2000)),
    ];
    let before = app.items().await;
    for (method, path, fields) in [
        ("POST", "/token/".to_owned(), "email password"),
        ("POST", "/token/refresh/".to_owned(), "refresh"),
        ("PATCH", acme.path(), "name slug email phone address description"),
        ("PATCH", agent.profile_path(), "email username first_name phone role company is_active"),
        ("POST", format!("{}assign_role/", agent.profile_path()), "role"),
        (
            "PATCH",
            ticket.path.clone(),
            "title description priority category status assigned_to resolution_text",
        ),
        ("POST", format!("{}assign_agent/", ticket.path), "assigned_to"),
    ] {
        for (field, odd_value) in
            fields.split(' ').flat_map(|field| odd_values.iter().map(move |odd_value| (field, odd_value)))
        {
            let response = acme.owner.send(method, &path, json!({field: odd_value}).to_string()).await;
            assert!(
                response.status < 500 && response.body.is_object(),
                "{field} = {odd_value:.40}: {response:?}"
            );
            if response.status == 200 {
                app.restore(&before).await;
            }
        }
    }
    assert!(app.items().await == before);
}

#[tokio::test]
async fn unreadable_bodies_are_refused_with_the_cause() {
    let app = TestApp::start().await;
    let nested =
        |depth: usize| format!("{{\"a\":{}{}}}", "[".repeat(depth - 1), "]".repeat(depth - 1)).into_bytes();
    for (body, status, cause) in [
        (b"{\"email\": ".to_vec(), 400, "JSON parse error"),
        (b"[]".to_vec(), 400, "JSON object"),
        (b"{\"email\": \"\xff\"}".to_vec(), 400, "not valid UTF-8"),
        (br#"{"email": "\ud800"}"#.to_vec(), 400, "JSON parse error"),
        (Vec::new(), 400, "This field is required."),
        (nested(32), 400, "This field is required."),
        (nested(33), 400, "32 levels"),
        (nested(100_000), 400, "32 levels"),
        (vec![b' '; 1024 * 1024], 400, "This field is required."),
        (vec![b' '; 1024 * 1024 + 1], 413, "1048576 bytes"),
        (vec![b' '; 20 * 1024 * 1024], 413, "1048576 bytes"),
    ] {
        let response = app.anon.send("POST", "/register/", body).await;
        assert_eq!(response.header("content-type"), "application/json");
        assert!(response.text().contains(cause), "{cause}: {}", response.text());
        response.is(status);
    }
}

#[tokio::test]
async fn json_is_read_with_a_byte_order_mark_or_a_charset() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let json = r#"{"title": "Café", "description": "D"}"#;
    let utf16: Vec<u8> = format!("\u{feff}{json}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for (media_type, body) in [
        ("application/json", format!("\u{feff}{json}").into_bytes()),
        ("application/json; charset=utf-8", json.into()),
        ("Application/JSON;charset=\"UTF-8\"", json.into()),
        ("application/json; charset=iso-8859-1", json.chars().map(|c| c as u8).collect()),
        ("application/json", utf16),
        ("application/x-www-form-urlencoded", json.into()),
    ] {
        let created = acme
            .owner
            .with_header("content-type", media_type)
            .send("POST", &acme.tickets_path(), body)
            .await
            .is(201);
        assert_eq!(created["title"], "Café", "{media_type}");
    }
}

#[tokio::test]
async fn an_id_may_be_sent_as_a_numeric_string() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let ticket = app.anon.create_ticket(&acme, "Help").await;
    acme.owner
        .post(&format!("{}assign_agent/", ticket.path), json!({"assigned_to": acme.owner.id.to_string()}))
        .await
        .is(200);
    assert_eq!(acme.owner.get(&ticket.path).await.is(200)["assigned_to"], acme.owner.id);
}

#[tokio::test]
async fn unknown_paths_ids_and_methods_are_answered_in_json() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let long_slug = format!("/companies/{}/", "x".repeat(3000));
    for path in [
        "/nothing",
        "/companies/nobody/tickets/",
        "/companies/a%23b%FF/",
        &long_slug,
        "/companies/acme/tickets/0/",
        "/companies/acme/tickets/-1/",
        "/companies/acme/tickets/281474976710657/",
        "/companies/acme/tickets/99999999999999999999999/",
        "/companies/acme/tickets/1/more/",
        "/profiles/abc/",
        "/tickets-resolution/1/",
    ] {
        assert_eq!(acme.owner.get(path).await.is(404), json!({"detail": "Not found."}));
    }
    let response = app.anon.get("/token/").await;
    assert_eq!(response.header("allow"), "POST");
    assert_eq!(response.is(405), json!({"detail": "Method \"GET\" not allowed."}));
}

#[tokio::test]
async fn paths_work_without_their_final_slash() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    app.anon.post("/token", json!({"email": acme.owner.email, "password": PASSWORD})).await.is(200);
    let ticket: Value =
        app.anon.post("/companies/acme/tickets", json!({"title": "T", "description": "D"})).await.is(201);
    app.anon
        .get(&format!("/companies/acme/tickets/1?public_id={}", text(&ticket["public_id"])))
        .await
        .is(200);
    for path in ["/companies", "/companies/acme", "/profiles", "/tickets-resolution"] {
        assert_eq!(acme.owner.get(path).await.is(200), acme.owner.get(&format!("{path}/")).await.is(200));
    }
}
