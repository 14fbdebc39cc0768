use serde_json::{Value, json};

use crate::harness::{Client, Desk, Team, Ticket, assert_has, column};

/// Stands in everything that only staff may read.
const SECRET: &str = "hunter2";

/// A ticket of Sam's from which staff have taken something out in every way there is.
async fn worked_ticket(desk: &Desk, acme: &Team, sam: &Client) -> Ticket {
    let owner = &acme.owner;
    let policy = json!({"name": "All", "targets": {"medium": {"first_response_minutes": 60}}});
    owner.post("/api/v1/sla-policies", policy).await.is(201);
    owner
        .post("/api/v1/field-definitions", json!({"key": "pin", "label": "PIN", "datatype": "string"}))
        .await
        .is(201);
    let texts = |text: &str| json!({"title": text, "description": text, "category": text, "custom_fields": {"pin": text}});
    let ticket = sam.file_with(acme, texts(&format!("first {SECRET}"))).await;
    for edit in [
        texts(&format!("second {SECRET}")),
        texts("Clean"),
        json!({"tags": [SECRET], "external_id": SECRET}),
        json!({"status": "resolved", "resolution_text": SECRET, "tags": [SECRET, "more"]}),
        json!({"resolution_text": "Clean"}),
    ] {
        owner.patch(&ticket.v1, edit).await.is(200);
    }
    let reply = owner.reply(&ticket, SECRET).await;
    owner.patch(&ticket.item("comments", &reply), json!({"body": "Clean"})).await.is(200);
    let file = desk.attach(owner, &ticket, SECRET, None).await;
    owner.delete(&ticket.item("attachments", &file)).await.is(204);
    desk.attach(owner, &ticket, "kept.pdf", None).await;
    desk.settle().await;
    ticket
}

#[tokio::test]
async fn no_outlet_shows_a_customer_what_is_for_staff() {
    let desk = Desk::start().await;
    let (acme, sam) = (desk.team("acme").await, desk.account("sam").await);
    let ticket = worked_ticket(&desk, &acme, &sam).await;
    let linked = format!("/api/v1/tickets/{}", ticket.public_id);
    let empty = json!({"tags": [], "sla": null, "external_id": null, "title": "Clean"});

    for (reader, path) in [(&sam, &ticket.v1), (&desk.anon, &linked)] {
        assert_has(&reader.get(path).await.is(200), empty.clone());
        for rest in ["", "/events", "/comments", "/attachments"] {
            let read = reader.get(&format!("{path}{rest}")).await.is(200).to_string();
            assert!(!read.contains(SECRET) && !read.contains("first_response"), "{rest}: {read}");
        }
    }
    for path in ["/api/v1/tickets", "/api/v1/tickets?company=acme"] {
        assert_has(&sam.list(path).await[0], empty.clone());
    }
    assert_has(&sam.patch(&ticket.v1, json!({"priority": "low"})).await.is(200), empty);
    let console = desk.browser_of(&sam).await.get(&format!("/app/tickets/{}", ticket.uuid)).await;
    let portal = desk.browser().get(&format!("/help/acme/tickets/{}", ticket.public_id)).await;
    for page in [console, portal] {
        assert!(!page.is(200).reply.text().contains(SECRET));
    }

    let timeline = acme.owner.list(&ticket.at("events")).await.to_string();
    assert!(
        timeline.contains("first hunter2") && timeline.contains("\"filename\",\"from\":\"hunter2\""),
        "{timeline}"
    );
}

#[tokio::test]
async fn a_customers_timeline_has_choices_in_full_and_text_only_as_it_is_now() {
    let desk = Desk::start().await;
    let (acme, sam) = (desk.team("acme").await, desk.account("sam").await);
    let ticket = worked_ticket(&desk, &acme, &sam).await;
    let events = sam.list(&ticket.at("events")).await;
    let changes_of = |field: &str| -> Value {
        let changes =
            events.as_array().unwrap().iter().flat_map(|event| event["changes"].as_array().unwrap());
        changes
            .filter(|change| change["field"] == field)
            .map(|change| json!([change["from"], change["to"]]))
            .collect()
    };
    assert_eq!(changes_of("status"), json!([["open", "resolved"]]));
    assert_eq!(changes_of("description"), json!([[null, null], [null, "Clean"]]));
    assert_eq!(changes_of("filename"), json!([[null, null], [null, null], [null, "kept.pdf"]]));
    assert_eq!(changes_of("tags"), json!([]));
    let edits =
        column(&events, "type").as_array().unwrap().iter().filter(|kind| *kind == "ticket.updated").count();
    assert_eq!(edits, 3, "the edit of only tags is left out");
}

#[tokio::test]
async fn a_customer_can_neither_probe_nor_erase_staffs_fields() {
    let desk = Desk::start().await;
    let acme = desk.team("acme").await;
    // An agent is a customer on a ticket that they only filed.
    let (sam, agent) = (desk.account("sam").await, desk.hire(&acme, "agent", "agent").await);
    let policy = json!({"name": "All", "targets": {"medium": {"first_response_minutes": 60}}});
    acme.owner.post("/api/v1/sla-policies", policy).await.is(201);
    for customer in [&sam, &agent] {
        let ticket = customer.file(&acme, "Help").await;
        let edit = json!({"tags": ["vip"], "external_id": ticket.uuid});
        let mut socket = customer.listen(&[&format!("ticket.{}", ticket.uuid)]).await;
        desk.settle().await;
        socket.heard().await;
        let before = acme.owner.patch(&ticket.v1, edit.clone()).await.is(200);
        desk.settle().await;
        assert_eq!(socket.heard().await, [""; 0]);

        for query in ["tag=vip", "tag=vip&company=acme"] {
            assert_eq!(customer.find(query).await, json!([]), "{query}");
        }
        for guess in [edit, json!({"tags": ["other"]})] {
            customer.patch(&ticket.v1, guess).await.is(403);
        }
        let mut read = customer.get(&ticket.v1).await.is(200);
        customer.patch(&ticket.v1, read.clone()).await.is(200);
        assert_eq!(acme.owner.get(&ticket.v1).await.is(200), before);
        read["title"] = "Changed".into();
        customer.patch(&ticket.v1, read).await.is(200);
        customer.reply(&ticket, "More").await;
        let kept =
            json!({"title": "Changed", "tags": ["vip"], "external_id": ticket.uuid, "sla": before["sla"]});
        assert_has(&acme.owner.get(&ticket.v1).await.is(200), kept);
    }
}

#[tokio::test]
async fn the_answer_to_filing_and_its_repeat_are_the_customers_view() {
    let desk = Desk::start().await;
    let acme = desk.team("acme").await;
    let policy = json!({"name": "All", "targets": {"medium": {"first_response_minutes": 60}}});
    acme.owner.post("/api/v1/sla-policies", policy).await.is(201);
    let form = desk.anon.with_header("idempotency-key", "1");
    for _ in 0..2 {
        let filed = form.try_filing(&acme, json!({"tags": ["web"]})).await.is(201);
        assert_has(&filed, json!({"number": 1, "tags": [], "sla": null}));
    }
    assert_eq!(acme.owner.find("tag=web").await, json!([1]));
}
