//! Cc, Bcc, and email with third parties.

use mail_parser::{MessageParser, MimeHeaders};
use serde_json::json;

use super::{mail_to, raw_message};
use crate::harness::{SAM, SmtpServer, TestApp, assert_has, column, text};

const SUPPLIER: &str = "orders@supplier.example";
const TICKET: &str = "/api/v1/tickets/1";
const COMMENTS: &str = "/api/v1/tickets/1/comments";
const FORWARD: &str = "/api/v1/tickets/1/forward";

#[tokio::test]
async fn a_side_conversation_goes_out_and_comes_back_over_smtp_and_the_customer_sees_none_of_it() {
    let server = SmtpServer::start().await;
    let app = TestApp::start_with(|options| {
        options.environment.set("DESKLESS_SMTP_URL", &server.url);
        options.environment.set("DESKLESS_MAIL_DOMAIN", "deskless.localhost");
    })
    .await;
    let take_mails = async || {
        app.settle().await;
        server.take_received()
    };
    let (acme, sam) = (app.create_company("acme").await, app.create_account("sam").await);
    let owner = &acme.owner;
    let ticket =
        sam.create_ticket_with(&acme, json!({"title": "Re: Pedal", "description": "It snapped."})).await;
    app.attach(&sam, &ticket, "photo.png", None).await;
    let note = owner.note(&ticket, "Secret margin").await;
    app.attach(owner, &ticket, "Secret.pdf", Some(&note)).await;
    take_mails().await;
    owner.take_notifications().await;
    let shown_before = app.everything_shown_to(&sam, &ticket.uuid, &ticket.public_id).await;

    let question =
        json!({"to": [SUPPLIER], "body": "Is it covered?", "ticket": {"waiting_on": "third_party"}});
    assert_has(
        &owner.post(FORWARD, question).await.is(201),
        json!({"visibility": "internal", "to": [SUPPLIER]}),
    );
    let mails = take_mails().await;
    let forward = mail_to(&mails, SUPPLIER);
    assert_eq!((mails.len(), forward.subject.as_str()), (1, "Fwd: Pedal"));
    assert!(
        forward.text.starts_with("Is it covered?") && forward.text.contains("> It snapped."),
        "{}",
        forward.text
    );
    let parsed = MessageParser::new().parse(&forward.raw).unwrap();
    assert_eq!(
        parsed.attachments().map(|file| file.attachment_name().unwrap()).collect::<Vec<_>>(),
        ["photo.png"]
    );
    for withheld in ["Secret", SAM, &ticket.public_id] {
        assert!(!format!("{forward:?}").contains(withheld), "{withheld}");
    }

    let answer =
        forward.compose_reply(&format!("Lee <{SUPPLIER}>"), "Cc: boss@supplier.example", "Yes, at cost.");
    assert_eq!(owner.post_inbound_mail(answer).await["outcome"], "comment");
    assert_eq!(take_mails().await.iter().map(|mail| &mail.to).collect::<Vec<_>>(), [&owner.email]);
    assert_eq!(owner.take_notifications().await, ["ticket.note_added"]);
    assert_has(
        &owner.read(&ticket).await,
        json!({"waiting_on": null, "participant_ids": [], "unread": true}),
    );
    assert_has(
        &owner.list(COMMENTS).await[2],
        json!({"body": "Yes, at cost.", "visibility": "internal", "cc": ["boss@supplier.example"]}),
    );

    owner.post(FORWARD, json!({"to": [SUPPLIER], "body": "Please send one."})).await.is(201);
    let thanks = mail_to(&take_mails().await, SUPPLIER).clone();
    assert!(
        thanks.subject == "Re: Pedal" && thanks.text.trim_end().ends_with("> Yes, at cost."),
        "{thanks:?}"
    );
    let by_header = format!("In-Reply-To: {}", thanks.header("Message-ID"));
    owner.post_inbound_mail(raw_message("stock@supplier.example", "Sent", &by_header, "On its way.")).await;
    assert!(take_mails().await.iter().all(|mail| mail.to != SAM));
    assert_eq!(app.everything_shown_to(&sam, &ticket.uuid, &ticket.public_id).await, shown_before);

    owner.reply(&ticket, "A new one is coming.").await;
    let reply = format!("{:?}", take_mails().await);
    assert!(
        !reply.contains("supplier")
            && !reply.contains("at cost")
            && !reply.contains(&thanks.header("Message-ID"))
    );
}

#[tokio::test]
async fn cc_joins_the_ticket_and_bcc_gets_one_reply_and_stays_unknown() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let owner = &acme.owner;
    let ticket = owner.create_ticket_by_mail(raw_message(SAM, "Help", "", "Hi")).await;
    let sam = app.sign_in_contact(&acme, SAM).await;
    let reply =
        json!({"body": "Here.", "cc": ["kim@example.com", "SAM@example.com"], "bcc": ["blind@example.com"]});
    let reply = owner.post(COMMENTS, reply).await.is(201);
    assert_has(&reply, json!({"cc": ["kim@example.com"], "bcc": ["blind@example.com"]}));
    let mails = app.take_mails().await;
    let blind = mail_to(&mails, "blind@example.com");
    assert_eq!((mails.len(), mail_to(&mails, SAM).header("Cc")), (3, "kim@example.com".to_owned()));
    assert!(blind.header("Cc").is_empty() && !blind.text.contains("/help/"), "{blind:?}");

    owner.post_inbound_mail(blind.compose_reply("blind@example.com", &format!("Cc: {SAM}"), "Noted.")).await;
    owner.post(COMMENTS, json!({"body": "More."})).await.is(201);
    assert_eq!(column(&owner.list(COMMENTS).await, "visibility"), json!(["public", "internal", "public"]));
    let later = app.take_mails().await;
    assert!(later.iter().all(|mail| mail.to != "blind@example.com"));
    let to_customers = [&mails, &later].map(|mails| [SAM, "kim@example.com"].map(|to| mail_to(mails, to)));
    let shown = app.everything_shown_to(&sam, &text(&ticket["id"]), &text(&ticket["public_id"])).await;
    let shown = format!("{to_customers:?}{shown}");
    assert!(!shown.contains("blind@") && !shown.contains("Noted"));
    assert_has(&owner.get(TICKET).await.is(200), json!({"requester_id": ticket["requester_id"]}));
}

#[tokio::test]
async fn a_recipient_who_cannot_get_the_message_is_refused_with_the_reason() {
    let app = TestApp::start().await;
    let owner = app.create_company("acme").await.owner;
    owner.post("/api/v1/mailboxes", json!({"address": "billing@acme.example"})).await.is(201);
    owner.patch("/api/v1/companies/acme", json!({"email": "help@acme.example"})).await.is(200);
    owner.create_ticket_by_mail(raw_message(SAM, "Help", "", "Hi")).await;
    for (path, mut request, reason) in [
        (FORWARD, json!({}), "required"),
        (FORWARD, json!({"to": []}), "at least one"),
        (FORWARD, json!({"to": SUPPLIER}), "list"),
        (FORWARD, json!({"to": ["a@example.com\r\nBcc: b@example.com"]}), "valid email"),
        (FORWARD, json!({"to": [SUPPLIER], "bcc": ["Sam@example.com"]}), "is a customer of this ticket"),
        (FORWARD, json!({"to": ["rival@deskless.localhost"]}), "own address"),
        (FORWARD, json!({"to": ["help@acme.example"]}), "own address"),
        (COMMENTS, json!({"cc": ["Billing@acme.example"]}), "own address"),
        (COMMENTS, json!({"cc": [SUPPLIER], "bcc": [SUPPLIER]}), "listed twice"),
        (COMMENTS, json!({"cc": [SUPPLIER], "visibility": "internal"}), "cannot get a note"),
    ] {
        request["body"] = "Hi".into();
        let refusal = owner.post(path, request.clone()).await.is(422);
        assert!(refusal["errors"].to_string().contains(reason), "{request}: {refusal}");
    }
    assert_eq!((owner.list(COMMENTS).await, app.items_of_type("person").await.len()), (json!([]), 2));
}

#[tokio::test]
async fn the_console_sends_copies_with_a_reply_only_and_holds_a_side_conversation() {
    let app = TestApp::start().await;
    let owner = app.create_company("acme").await.owner;
    owner.create_ticket_by_mail(raw_message(SAM, "Help", "", "Hi")).await;
    let browser = app.signed_in_browser(&owner).await;
    app.take_mails().await;
    let mut typed = vec![
        ("body", "Here."),
        ("cc", "\"Lo, Kim\" <kim@example.com>; al@example.com"),
        ("bcc", "b@example.com"),
    ];
    let page = browser.send_form("/app/tickets/1", "composer", &typed).await.is(200);
    assert_eq!(page.texts(".mail-details"), ["Cc kim@example.com, al@example.com", "Bcc b@example.com"]);
    assert_eq!(app.take_mails().await.len(), 4);
    typed.push(("visibility", "internal"));
    browser.send_form("/app/tickets/1", "composer", &typed).await.is(200);
    assert!(app.take_mails().await.is_empty());
    let refused =
        browser.send_form("/app/tickets/1", "composer", &[("body", "Kept"), ("bcc", "nope")]).await.is(422);
    assert!(
        refused.text(".copies[open]").contains("valid email") && refused.text("#composer textarea") == "Kept"
    );

    let forward = page.attributes(".forward-link", "href").remove(0);
    browser
        .send_form(&forward, "forward", &[("to", SUPPLIER), ("body", "Stock?"), ("wait", "on")])
        .await
        .is(200);
    assert_eq!(owner.get(TICKET).await.is(200)["waiting_on"], "third_party");
    let copied = format!("Cc: tom@supplier.example, {SAM}");
    owner.post_inbound_mail(app.take_mail().await.compose_reply(SUPPLIER, &copied, "Two.")).await;
    let page = browser.get("/app/tickets/1").await;
    assert_eq!(page.texts(".mail-details").last().unwrap(), &format!("Cc tom@supplier.example, {SAM}"));
    let answer = page.attributes(".answer a", "href").remove(0);
    let page = browser.send_form(&answer, "forward", &[("body", "Both, please.")]).await.is(200);
    assert_eq!(page.texts(".remark").iter().filter(|remark| *remark == "Side conversation").count(), 3);
    let mails = app.take_mails().await;
    assert!(mail_to(&mails, SUPPLIER).text.starts_with("Both, please."));
    assert_eq!(mail_to(&mails, "tom@supplier.example").header("Cc"), SUPPLIER);
}

#[tokio::test]
async fn the_console_forwards_with_cc_and_bcc_but_never_to_the_customer() {
    let app = TestApp::start().await;
    let owner = app.create_company("acme").await.owner;
    owner.create_ticket_by_mail(raw_message(SAM, "Help", "", "Hi")).await;
    let browser = app.signed_in_browser(&owner).await;
    app.take_mails().await;
    let forward = async |bcc| {
        let typed = [("to", SUPPLIER), ("body", "Stock?"), ("cc", "tom@supplier.example"), ("bcc", bcc)];
        browser.send_form("/app/tickets/1?forward=", "forward", &typed).await
    };
    assert!(forward(SAM).await.is(422).text("#forward").contains("is a customer of this ticket"));

    forward("blind@example.com").await.is(200);
    let mails = app.take_mails().await;
    let copied =
        [SUPPLIER, "tom@supplier.example", "blind@example.com"].map(|to| mail_to(&mails, to).header("Cc"));
    assert_eq!(copied, ["tom@supplier.example", SUPPLIER, ""]);
    assert_eq!(mails.len(), 3);
}

#[tokio::test]
async fn an_agent_who_forwards_an_unassigned_ticket_takes_it_and_hears_of_the_answer() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let agent = app.add_member(&acme, "agent", "agent").await;
    acme.owner
        .patch("/api/v1/companies/acme", json!({"agent_scope": "all", "agents_assign": true}))
        .await
        .is(200);
    acme.owner.create_ticket_by_mail(raw_message(SAM, "Help", "", "Hi")).await;
    agent.post(FORWARD, json!({"to": [SUPPLIER], "body": "Stock?"})).await.is(201);
    let answer = mail_to(&app.take_mails().await, SUPPLIER).compose_reply(SUPPLIER, "", "Two.");
    agent.take_notifications().await;

    acme.owner.post_inbound_mail(answer).await;
    app.settle().await;
    assert_eq!(agent.take_notifications().await, ["ticket.note_added"]);
}

#[tokio::test]
async fn a_third_party_gets_the_conversation_once_however_many_comments_follow() {
    let app = TestApp::start_without_mail_limit().await;
    let (acme, sam) = (app.create_company("acme").await, app.create_account("sam").await);
    let (owner, ticket) = (&acme.owner, sam.create_ticket(&acme, "Pedal").await);
    owner.post(FORWARD, json!({"to": [SUPPLIER], "body": "Is it covered?"})).await.is(201);
    sam.reply(&ticket, "My private address").await;
    app.take_mails().await;

    // Each email is sent after all the later comments have been written.
    owner.reply(&ticket, "Thank you").await;
    for _ in 0..60 {
        sam.reply(&ticket, "Private too").await;
    }
    owner.post(FORWARD, json!({"to": [SUPPLIER], "body": "Any news?"})).await.is(201);

    let mails = app.take_mails().await;
    let (reminder, reply) = (mail_to(&mails, SUPPLIER), mail_to(&mails, SAM));
    assert_eq!(reminder.subject, "Re: Pedal");
    assert!(
        reminder.text.contains("> Is it covered?") && !reminder.text.contains("rivate"),
        "{}",
        reminder.text
    );
    assert!(reply.text.contains("> My private address"), "{}", reply.text);
}
