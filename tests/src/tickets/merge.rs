//! Merging tickets.

use std::time::Duration;

use serde_json::{Value, json};

use crate::harness::{Client, Response, SAM, TestApp, TestTicket, assert_has, column, statuses, text};
use crate::mail::{mail_to, raw_message};

const KIM: &str = "kim@example.com";
const BOB: &str = "bob@example.com";

impl Client {
    pub async fn merge(&self, ticket: &TestTicket, into: &TestTicket) -> Response {
        self.post(&ticket.subpath("merge"), json!({"into": into.uuid})).await
    }
}

#[tokio::test]
async fn staff_read_both_conversations_in_order_of_time_and_each_customer_only_their_own() {
    let app = TestApp::start().await;
    let (acme, sam, kim) =
        (app.create_company("acme").await, app.create_account("sam").await, app.create_account("kim").await);
    let (owner, agent) = (&acme.owner, app.add_member(&acme, "agent", "agent").await);
    let survivor = sam.create_ticket(&acme, "Pedal").await;
    owner.assign(&survivor, &agent).await.is(200);
    sam.reply(&survivor, "first").await;
    let merged = kim.create_ticket_with(&acme, json!({"title": "Walrus", "description": "second"})).await;
    let file = app.attach(&kim, &merged, "narwhal.png", None).await;
    owner.reply(&survivor, "third").await;
    kim.reply(&merged, "fourth").await;
    let last = owner.note(&merged, "fifth").await;
    app.take_mails().await;
    agent.take_notifications().await;
    let shown_to_sam = app.everything_shown_to(&sam, &survivor.uuid, &survivor.public_id).await;

    agent.merge(&merged, &survivor).await.is(404);
    agent.merge(&survivor, &merged).await.is(404);
    for _ in 0..2 {
        assert_has(
            &owner.merge(&merged, &survivor).await.is(200),
            json!({"status": "closed", "merged_into_id": survivor.uuid}),
        );
    }
    assert_eq!(mail_to(&app.take_mails().await, &agent.email).subject, "[#1] Pedal");
    assert_eq!(agent.take_notifications().await, ["ticket.merged"]);

    for limit in [1, 2, 100] {
        let comments = agent.list(&survivor.subpath(&format!("comments?limit={limit}"))).await;
        assert_eq!(column(&comments, "body"), json!(["first", "second", "third", "fourth", "fifth"]));
        assert_eq!(
            column(&comments, "visibility"),
            json!(["public", "internal", "public", "internal", "internal"])
        );
    }
    assert_has(
        &agent.list(&survivor.subpath("attachments")).await[0],
        json!({"id": file["id"], "visibility": "internal"}),
    );
    let download = format!("/app/tickets/{}/files/{}", survivor.uuid, text(&file["id"]));
    for (person, status) in [(&agent, 303), (&sam, 404)] {
        assert_eq!(
            app.signed_in_browser(person).await.request("GET", &download, &[], &[]).await.status,
            status
        );
    }
    for query in ["q=walrus", "q=fourth", "search=walruses", "search=narwhal", "search=pedal second fifth"] {
        assert_eq!(agent.find_tickets(query).await, json!([1]), "{query}");
        assert_eq!(sam.find_tickets(query).await, json!([]), "{query}");
    }
    assert_eq!(app.everything_shown_to(&sam, &survivor.uuid, &survivor.public_id).await, shown_to_sam);
    assert_eq!(agent.read(&survivor).await["needs_reply_since"], owner.read(&merged).await["created_at"]);

    let reply = json!({"body": "Answer for Sam", "after_comment_id": last["id"]});
    agent.post(&survivor.subpath("comments"), reply).await.is(201);
    assert_eq!(app.take_mail().await.to, sam.email);
    let shown_to_kim = app.everything_shown_to(&kim, &merged.uuid, &merged.public_id).await;
    assert!(
        ["Answer for Sam", "Pedal", &survivor.uuid].iter().all(|text| !shown_to_kim.contains(text)),
        "{shown_to_kim}"
    );
    kim.get(&survivor.v1_path).await.is(404);
}

#[tokio::test]
async fn a_merged_ticket_is_never_overdue_and_runs_no_rule() {
    let app = TestApp::start_with_long_lived_tokens().await;
    let acme = app.create_company("acme").await;
    let owner = &acme.owner;
    let policy = json!({"name": "Default", "targets": {"high": {"first_response_minutes": 60}}});
    owner.post("/api/v1/sla-policies", policy).await.is(201);
    let survivor = app.anon.create_ticket(&acme, "Help").await;
    owner.edit(&survivor, json!({"status": "resolved"})).await;
    let merged = app.anon.create_ticket_with(&acme, json!({"priority": "high"})).await;
    owner.create_rule("Any", "ticket.updated", json!([]), json!({"reply": "Changed"})).await;

    assert_eq!(owner.merge(&merged, &survivor).await.is(200)["sla"], Value::Null);
    app.advance_clock(Duration::from_hours(5));
    app.settle().await;
    assert!(!owner.list(&merged.subpath("events")).await.to_string().contains("sla."));
    assert_eq!(owner.bodies(&survivor).await, json!(["Please help."]));
    assert_eq!(owner.find_tickets("needs_reply=true").await, json!([1]));
}

#[tokio::test]
async fn two_opposite_merges_at_once_leave_one_survivor_and_bad_ones_are_refused() {
    let app = TestApp::start().await;
    let (acme, rival) = (app.create_company("acme").await, app.create_company("rival").await);
    let owner = &acme.owner;
    for _ in 0..5 {
        let (a, b) = (app.anon.create_ticket(&acme, "A").await, app.anon.create_ticket(&acme, "B").await);
        let (first, second) = futures::join!(owner.merge(&a, &b), owner.merge(&b, &a));
        assert_eq!(statuses(&[first, second]), [200, 409]);
    }
    assert_eq!(owner.find_tickets("status=open").await.as_array().unwrap().len(), 5);

    let (ticket, spam) = (app.anon.create_ticket(&acme, "A").await, app.anon.create_ticket(&acme, "B").await);
    let theirs = owner.create_ticket(&rival, "Filed with another company").await;
    owner.post(&spam.subpath("spam"), json!({})).await.is(200);
    owner.merge(&ticket, &ticket).await.is(422);
    owner.merge(&ticket, &spam).await.is(409);
    owner.merge(&ticket, &theirs).await.is(404);
    app.create_superuser().await.merge(&ticket, &theirs).await.is(404);
    owner.post(&ticket.subpath("merge"), json!({"into": "x"})).await.is(422);
    assert_eq!(owner.read(&ticket).await["status"], "open");
}

#[tokio::test]
async fn mail_to_a_merged_ticket_follows_the_chain_and_lets_nobody_into_the_survivor() {
    let app = TestApp::start().await;
    let owner = app.create_company("acme").await.owner;
    let mut acknowledgements = Vec::new();
    for (from, headers) in [(SAM, ""), (SAM, "Cc: bob@example.com"), (KIM, "")] {
        owner.create_ticket_by_mail(raw_message(from, "Help", headers, "Help")).await;
        acknowledgements.push(mail_to(&app.take_mails().await, from).clone());
    }
    for (ticket, into) in [(3, 2), (2, 1)] {
        owner.post(&format!("/api/v1/tickets/{ticket}/merge"), json!({"into": into})).await.is(200);
    }
    let survivor = owner.patch("/api/v1/tickets/1", json!({"status": "resolved"})).await.is(200);
    app.take_mails().await;

    for (index, from, headers, visibility) in
        [(2, KIM, "", "internal"), (1, SAM, "Cc: bob@example.com", "public"), (1, BOB, "", "internal")]
    {
        let received =
            owner.post_inbound_mail(acknowledgements[index].compose_reply(from, headers, from)).await;
        assert_has(&received, json!({"outcome": "comment", "ticket_id": survivor["id"]}));
        let comments = owner.list_for_ticket(&survivor, "comments").await;
        assert_has(
            comments.as_array().unwrap().last().unwrap(),
            json!({"body": from, "visibility": visibility}),
        );
        let now = owner.get("/api/v1/tickets/1").await.is(200);
        assert_has(&now, json!({"status": "open", "participant_ids": []}));
        assert!(now["needs_reply_since"].is_string());
    }
    assert!(app.take_mails().await.iter().all(|mail| mail.to == owner.email));

    owner.post("/api/v1/tickets/1/forward", json!({"to": [KIM], "body": "For Kim"})).await.is(201);
    let answer = app.take_mail().await;
    assert!(answer.text.contains("For Kim") && !answer.text.contains(SAM), "{}", answer.text);

    owner.patch("/api/v1/tickets/1", json!({"status": "closed"})).await.is(200);
    let follow_up = owner.create_ticket_by_mail(acknowledgements[2].compose_reply(KIM, "", "Again")).await;
    assert_eq!(follow_up["follow_up_of_id"], owner.get("/api/v1/tickets/3").await.is(200)["id"]);
}

#[tokio::test]
async fn an_answer_to_a_merged_tickets_customer_shows_nothing_of_the_survivor() {
    let app = TestApp::start().await;
    let (acme, kim) = (app.create_company("acme").await, app.create_account("kim").await);
    let owner = &acme.owner;
    let fields = json!({"title": "Walrus", "description": "A walrus", "requester_email": SAM});
    let survivor = owner.create_ticket_with(&acme, fields).await;
    app.attach(owner, &survivor, "walrus.png", None).await;
    let of_account = kim.create_ticket(&acme, "Pedal").await;
    let of_contact = owner.create_ticket_with(&acme, json!({"title": "Bell", "requester_email": BOB})).await;
    for merged in [&of_account, &of_contact] {
        owner.merge(merged, &survivor).await.is(200);
    }
    app.take_mails().await;

    let answer = json!({"to": [kim.email, BOB], "cc": ["friend@example.com"], "body": "Fixed"});
    owner.post(&survivor.subpath("forward"), answer).await.is(201);
    let mails = app.take_mails().await;
    for (to, subject) in [(&*kim.email, "Re: Pedal"), (BOB, "Re: Bell"), ("friend@example.com", "Re: Pedal")]
    {
        let mail = mail_to(&mails, to);
        assert_eq!(mail.subject, subject);
        assert!(!mail.raw.to_lowercase().contains("walrus"), "{}", mail.raw);
    }
    owner
        .post(&survivor.subpath("forward"), json!({"to": ["supplier@example.com"], "body": "See"}))
        .await
        .is(201);
    assert_eq!(app.take_mail().await.subject, "Fwd: Walrus");
    let portal = app.browser().get(&format!("/help/acme/tickets/{}", of_contact.public_id)).await;
    assert!(portal.text("#foot").contains("combined this request with another"));
}

#[tokio::test]
async fn mail_passes_a_deleted_ticket_in_the_chain_and_stays_out_of_anothers_spam() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let owner = &acme.owner;
    let (survivor, middle) =
        (app.anon.create_ticket(&acme, "A").await, app.anon.create_ticket(&acme, "B").await);
    let merged = owner.create_ticket_by_mail(raw_message(KIM, "Help", "", "Help")).await;
    let acknowledgement = mail_to(&app.take_mails().await, KIM).clone();
    owner.post("/api/v1/tickets/3/merge", json!({"into": middle.uuid})).await.is(200);
    owner.merge(&middle, &survivor).await.is(200);
    owner.delete(&middle.v1_path).await.is(204);
    app.settle().await;

    let received = owner.post_inbound_mail(acknowledgement.compose_reply(KIM, "", "Hello")).await;
    assert_has(&received, json!({"outcome": "comment", "ticket_id": survivor.uuid}));
    owner.post(&survivor.subpath("spam"), json!({})).await.is(200);
    let follow_up = owner.create_ticket_by_mail(acknowledgement.compose_reply(KIM, "", "Again")).await;
    assert_eq!(follow_up["follow_up_of_id"], merged["id"]);
}

#[tokio::test]
async fn text_that_is_deleted_from_a_merged_ticket_leaves_the_survivor_and_its_index() {
    let app = TestApp::start_with_long_lived_tokens().await;
    let acme = app.create_company("acme").await;
    let owner = &acme.owner;
    let (survivor, middle) =
        (app.anon.create_ticket(&acme, "A").await, app.anon.create_ticket(&acme, "B").await);
    let merged = app.anon.create_ticket_with(&acme, json!({"description": "walrus"})).await;
    let note = owner.note(&merged, "narwhal").await;
    owner.merge(&merged, &middle).await.is(200);
    owner.merge(&middle, &survivor).await.is(200);
    app.settle().await;
    assert_eq!(owner.find_tickets("q=narwhal&status=open").await, json!([1]));

    owner.delete(&merged.item_path("comments", &note)).await.is(204);
    app.settle_fully().await;
    assert_eq!(app.find_stored_text("narwhal").await, [""; 0]);
    owner.delete(&merged.v1_path).await.is(204);
    assert_eq!(owner.bodies(&survivor).await, json!(["Please help."]));
    app.settle_fully().await;
    assert_eq!(app.find_stored_text("walrus").await, [""; 0]);
    assert_eq!(text(&owner.read(&survivor).await["status"]), "open");
}

#[tokio::test]
async fn a_survivor_needs_a_reply_for_a_merged_ticket_until_staff_send_one() {
    let app = TestApp::start().await;
    let (acme, sam) = (app.create_company("acme").await, app.create_account("sam").await);
    let owner = &acme.owner;
    let (survivor, merged) =
        (sam.create_ticket(&acme, "First").await, sam.create_ticket(&acme, "Second").await);
    owner.reply(&survivor, "Answered").await;
    let unanswered_since = owner.read(&merged).await["needs_reply_since"].clone();
    owner.merge(&merged, &survivor).await.is(200);
    let assert_after_rebuilding = async |expected: &Value| {
        let note = owner.note(&survivor, "A mistake").await;
        owner.delete(&survivor.item_path("comments", &note)).await.is(204);
        assert_eq!(owner.read(&survivor).await["needs_reply_since"], *expected);
        owner.set_status(&survivor, "resolved").await.is(200);
        owner.set_status(&survivor, "open").await.is(200);
        assert_eq!(owner.read(&survivor).await["needs_reply_since"], *expected);
    };
    assert!(unanswered_since.is_string());
    assert_after_rebuilding(&unanswered_since).await;
    owner.reply(&survivor, "Both are answered").await;
    assert_after_rebuilding(&Value::Null).await;
}
