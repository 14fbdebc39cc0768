//! Records a release: a data folder with one of every kind of item, and the API's responses for that data.

use serde_json::{Map, Value, json};

use super::copy;
use crate::harness::{TestApp, project_file, text};

#[tokio::test]
#[ignore = "writes into the checkout"]
async fn record() {
    let Ok(name) = std::env::var("NEW_RELEASE") else { return println!("NEW_RELEASE is not set") };
    let (app, folder) = (TestApp::start().await, project_file("tests/releases").join(name));
    let (acme, gone) = (app.create_company("acme").await, app.create_company("gone").await);
    let (owner, agent, sam) = (
        &acme.owner,
        app.add_member(&acme, "agent", "agent").await,
        app.anon.create_contact(&acme, "sam").await,
    );
    let helper = app.add_member(&acme, "helper", "admin").await;
    let department = owner.create_department("Sales", &[(&agent, "head"), (&helper, "member")]).await;
    let make = async |path: &str, body| owner.post(&format!("/api/v1/{path}"), body).await.is(201);
    make("issue-types", json!({"key": "BUG", "label": "Bug"})).await;
    make(
        "field-definitions",
        json!({"key": "seats", "label": "Seats", "datatype": "number", "is_indexed": true}),
    )
    .await;
    make("sla-policies", json!({"name": "All", "targets": {"high": {"resolution_minutes": 60}}})).await;
    make("invitations", json!({"email": "invited@example.com"})).await;
    let key = make("api-keys", json!({"name": "Robot", "role": "admin"})).await;
    let hook =
        make("webhooks", json!({"url": "https://hooks.invalid/", "events": ["ticket.assigned"]})).await;

    let fields =
        json!({"title": "Café 田中", "priority": "high", "issue_type": "BUG", "custom_fields": {"seats": 3}});
    let ticket = sam.with_header("idempotency-key", "1").create_ticket_with(&acme, fields).await;
    owner
        .patch(
            &ticket.v1_path,
            json!({"tags": ["vip"], "department_id": department, "current_assignee_id": agent.uuid}),
        )
        .await
        .is(200);
    agent.add_collaborator(&ticket, &helper).await.is(201);
    agent.note(&ticket, "A note for @acme.owner").await;
    app.attach(&agent, &ticket, "résumé.pdf", Some(&agent.reply(&ticket, "A reply").await)).await;
    sam.start_upload(&ticket, "never.pdf", 1, None).await.is(201);
    owner
        .close_with(&app.anon.create_guest(&acme).await.create_ticket(&acme, "A guest's").await, "Done")
        .await;
    owner.delete(&app.anon.create_ticket(&acme, "Deleted").await.v1_path).await.is(204);
    for mail in [
        "From: kim@example.com\nCc: lee@example.com\nMessage-ID: <1@example.com>\n\nBy mail",
        "From: MAILER-DAEMON\n\nLost",
    ] {
        owner.send("POST", "/api/v1/inbound-mail", mail).await.is(200);
    }
    let past = json!({"external_id": "7", "title": "Old", "created_at": "2019-01-01T00:00:00Z", "comments": [{"body": "Then"}]});
    owner.post("/api/v1/imports", json!({"tickets": [past]})).await.is(200);
    gone.owner.delete(&gone.path()).await.is(204);
    let invitation = app
        .take_mails()
        .await
        .iter()
        .find(|mail| mail.to == "invited@example.com")
        .unwrap()
        .token()
        .to_owned();
    let (session, unhandled) =
        (app.anon.sign_in_v1(&owner.email).await, app.anon.create_ticket(&acme, "Unhandled").await);

    let of_company = "me me/sign-ins companies users invitations departments issue-types field-definitions sla-policies tickets \
        tickets?q=cafe tickets?tag=vip tickets?field.seats=3 tickets?status=closed notifications dashboard audit?limit=100 inbound-mail \
        api-keys webhooks tickets/1 tickets/1/comments tickets/1/events tickets/1/collaborators tickets/5/comments";
    let others = [
        format!("tickets?collaborator={}", helper.uuid),
        format!("webhooks/{}/deliveries", text(&hook["id"])),
    ];
    let mut answers = Map::new();
    for path in
        of_company.split(' ').chain(others.iter().map(String::as_str)).map(|path| format!("/api/v1/{path}"))
    {
        answers.insert(path.clone(), without_urls(session.get(&path).await.is(200)));
    }
    let recorded = json!({
        "at": jiff::Timestamp::now().to_string(), "access_token": session.token, "refresh_token": session.refresh_token,
        "api_key": key["key"], "invitation": invitation, "unhandled": unhandled.id, "answers": answers,
    });

    std::fs::create_dir_all(folder.parent().unwrap()).unwrap();
    std::fs::create_dir(&folder).expect("a release is recorded once");
    for name in ["s3", "format", "signing.key", "s3.key"] {
        std::fs::create_dir_all(folder.join("data")).unwrap();
        copy(&app.data.path().join(name), &folder.join("data").join(name));
    }
    deskless_local::copy_database(app.data.path(), &folder.join("data")).unwrap();
    std::fs::write(folder.join("answers.json"), format!("{recorded:#}\n")).unwrap();
    std::fs::write(folder.join("openapi.json"), format!("{}\n", deskless_local::functions::openapi()))
        .unwrap();
}

/// Removes download URLs, because their signatures and ports differ on every run.
fn without_urls(value: Value) -> Value {
    match value {
        Value::Array(items) => items.into_iter().map(without_urls).collect(),
        Value::Object(fields) => fields
            .into_iter()
            .filter(|(name, _)| name != "download_url")
            .map(|(name, value)| (name, without_urls(value)))
            .collect(),
        value => value,
    }
}
