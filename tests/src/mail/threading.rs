use serde_json::json;

use super::{SUPPORT_ADDRESS, mail_to, raw_message};
use crate::harness::{SAM, SmtpServer, TestApp, assert_has, column, text};

#[tokio::test]
async fn a_mail_becomes_a_ticket_the_reply_goes_out_and_the_answer_to_it_joins() {
    for domain in ["help.example", ""] {
        let server = SmtpServer::start().await;
        let app = TestApp::start_with(|options| {
            options.environment.set("DESKLESS_SMTP_URL", &server.url);
            options.environment.set("DESKLESS_MAIL_DOMAIN", domain);
        })
        .await;
        let owner = app.create_company("acme").await.owner;
        let ticket = owner
            .create_ticket_by_mail(raw_message(
                "Sam Lee <Sam@example.com>",
                "No light",
                "Message-ID: <first@client.example>",
                "It is dark.",
            ))
            .await;
        assert_has(&ticket, json!({"title": "No light", "description": "It is dark.", "channel": "mail"}));
        app.settle().await;
        let acknowledgement = mail_to(&server.received(), "Sam@example.com").clone();
        assert!(
            acknowledgement.link().ends_with(&format!("/help/acme/tickets/{}", text(&ticket["public_id"])))
        );
        assert_eq!(
            ["Auto-Submitted", "In-Reply-To"].map(|name| acknowledgement.header(name)),
            ["auto-replied", "<first@client.example>"]
        );

        owner.post("/api/v1/tickets/1/comments", json!({"body": "Try the switch."})).await.is(201);
        app.settle().await;
        let reply = server.received().pop().unwrap();
        assert!(
            reply.text.contains("Try the switch.")
                && reply.html.contains("Try the switch.")
                && reply.header("Auto-Submitted").is_empty()
        );
        assert_eq!(
            reply.header("References"),
            format!("<first@client.example> {}", acknowledgement.header("Message-ID"))
        );
        assert!(
            reply.subject == "Re: No light"
                && reply.reply_to.starts_with(if domain.is_empty() { "help@acme" } else { "acme+" })
        );

        owner.patch("/api/v1/tickets/1", json!({"status": "resolved"})).await.is(200);
        let answer = reply.compose_reply(SAM, "", "Still dark.\n\n> Try the switch.");
        assert_has(
            &owner.post_inbound_mail(answer.clone()).await,
            json!({"outcome": "comment", "ticket_id": ticket["id"], "reason": null}),
        );
        app.settle().await;
        let before = app.items().await;
        let again = format!("Received: from elsewhere\n{}", answer.replace("\r\n", "\n"));
        assert_has(
            &owner.post_inbound_mail(again).await,
            json!({"outcome": "duplicate", "ticket_id": ticket["id"]}),
        );
        assert!(app.items().await == before);
        let last = &owner.list_for_ticket(&ticket, "comments").await[1];
        assert_has(
            last,
            json!({"author_id": ticket["requester_id"], "author_name": "Sam Lee", "body": "Still dark.\n\n> Try the switch.", "visibility": "public"}),
        );
        assert_eq!(owner.get("/api/v1/tickets/1").await.is(200)["status"], "open");
    }
}

#[tokio::test]
async fn only_a_genuine_token_or_a_part_in_the_ticket_joins_it() {
    let app = TestApp::start().await;
    let (owner, rival) = (app.create_company("acme").await.owner, app.create_company("rival").await.owner);
    let ticket = owner.create_ticket_by_mail(raw_message(SAM, "Help", "", "Please.")).await;
    let sent = mail_to(&app.take_mails().await, SAM).clone();
    let (token, refers) = (
        format!("To: {}", sent.reply_to),
        format!("References: <other@x.example> {}", sent.header("Message-ID")),
    );
    let forged = token.replace('@', "x@");
    let mut flipped = sent.reply_to.clone().into_bytes();
    flipped[40] = if flipped[40] == b'a' { b'b' } else { b'a' };
    for (from, subject, headers, joins) in [
        (SAM, "Re: [#1] Help #1", "", false),
        ("stranger@example.com", "Re: Help", &*refers, false),
        (&*owner.email, "Re: Help", &*refers, false),
        ("stranger@example.com", "Re: Help", &*forged, false),
        ("stranger@example.com", "Re: Help", &*format!("To: {}", String::from_utf8(flipped).unwrap()), false),
        ("SAM@example.com", "Another subject", &*refers, true),
        (SAM, "", &*token.to_uppercase().replace("TO:", "To:"), true),
        ("sam@home.example", "", &*token, true),
    ] {
        let received = owner.post_inbound_mail(raw_message(from, subject, headers, "More.")).await;
        assert_eq!(received["ticket_id"] == ticket["id"], joins, "{from} {headers}");
    }
    let by_envelope = format!("/api/v1/inbound-mail?recipient={}&sender={SAM}", sent.reply_to);
    assert_eq!(
        owner.send("POST", &by_envelope, raw_message(SAM, "", "", "Hidden.")).await.is(200)["outcome"],
        "comment"
    );
    assert_eq!(
        rival.create_ticket_by_mail(sent.compose_reply(SAM, "", "Astray.")).await["company_id"],
        rival.me().await.is(200)["company_id"]
    );

    let as_owner = owner.get("/api/v1/tickets/4").await.is(200);
    assert!(as_owner["requester_id"] != owner.uuid, "an address resolves to a contact, never to an account");
}

#[tokio::test]
async fn those_in_cc_share_one_thread_until_staff_remove_them() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let (owner, claimed) = (&acme.owner, app.anon.create_contact(&acme, "kim").await);
    let headers = format!(
        "Message-ID: <first@client.example>\nCc: Kim <kim@example.com>, help@acme.example, {SUPPORT_ADDRESS}, {SAM}, alias@acme.example\nDelivered-To: alias@acme.example"
    );
    let ticket = owner.create_ticket_by_mail(raw_message(SAM, "Help", &headers, "Please.")).await;
    assert_eq!(ticket["participant_ids"], json!([claimed.uuid]));
    claimed.me().await.is(401);
    app.take_mails().await;

    let refers = "In-Reply-To: <first@client.example>";
    assert_eq!(
        owner
            .post_inbound_mail(raw_message(
                "kim@example.com",
                "Re: Help",
                &format!("{refers}\nCc: {SAM}"),
                "To all."
            ))
            .await["ticket_id"],
        ticket["id"]
    );
    assert!(app.take_mails().await.iter().all(|mail| mail.to == owner.email), "Sam has it already");
    owner.post_inbound_mail(raw_message("kim@example.com", "Re: Help", refers, "To the desk.")).await;
    assert!(mail_to(&app.take_mails().await, SAM).text.starts_with("To the desk."));
    owner.post("/api/v1/tickets/1/comments", json!({"body": "For both."})).await.is(201);
    let mails = app.take_mails().await;
    let kims = mail_to(&mails, "kim@example.com");
    assert!(
        kims.reply_to != mail_to(&mails, SAM).reply_to
            && kims.header("References").starts_with("<first@client.example>")
    );

    owner.patch("/api/v1/tickets/1", json!({"participant_ids": [owner.uuid]})).await.is(422);
    let browser = app.signed_in_browser(owner).await;
    browser.submit(&browser.get("/app/tickets/1").await, "#people form", &[]).await.is(200);
    owner.post("/api/v1/tickets/1/comments", json!({"body": "For one."})).await.is(201);
    assert_eq!(app.take_mail().await.to, SAM);
    owner.create_ticket_by_mail(kims.compose_reply("kim@example.com", "", "Me too.")).await;
}

#[tokio::test]
async fn a_reply_to_a_closed_ticket_opens_one_linked_follow_up() {
    let app = TestApp::start().await;
    let owner = app.create_company("acme").await.owner;
    let closed = owner.create_ticket_by_mail(raw_message(SAM, "Help", "", "Please.")).await;
    app.take_mails().await;
    owner.patch("/api/v1/tickets/1", json!({"status": "closed", "resolution_text": "Fixed."})).await.is(200);
    let resolution = app.take_mail().await;
    assert!(resolution.text.contains("#1 is closed") && resolution.text.contains("Fixed."));
    let follow_up = owner.create_ticket_by_mail(resolution.compose_reply(SAM, "", "It is back.")).await;
    assert_has(&follow_up, json!({"follow_up_of_id": closed["id"], "requester_id": closed["requester_id"]}));
    assert_has(
        &owner.post_inbound_mail(resolution.compose_reply(SAM, "", "And worse.")).await,
        json!({"outcome": "comment", "ticket_id": follow_up["id"]}),
    );
    assert_eq!(
        owner.post_inbound_mail(resolution.compose_reply("colleague@example.com", "", "Mine too.")).await["ticket_id"],
        follow_up["id"]
    );
    assert_has(
        &owner.get("/api/v1/tickets/1").await.is(200),
        json!({"status": "closed", "follow_up_id": follow_up["id"]}),
    );
}

#[tokio::test]
async fn an_answer_to_a_staff_notification_is_always_a_note() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let (owner, agent) = (&acme.owner, app.add_member(&acme, "agent", "agent").await);
    let ticket = owner.create_ticket_by_mail(raw_message(SAM, "Help", "", "Please.")).await;
    owner.patch("/api/v1/tickets/1", json!({"current_assignee_id": agent.uuid})).await.is(200);
    let customers = mail_to(&app.take_mails().await, SAM).reply_to.clone();
    owner
        .post("/api/v1/tickets/1/comments", json!({"body": "Secret.", "visibility": "internal"}))
        .await
        .is(201);
    let notification = app.take_mail().await;
    assert!(
        notification.to == agent.email
            && notification.text.contains("Secret.")
            && notification.header("Auto-Submitted") == "auto-generated"
    );

    let refers = format!("In-Reply-To: {}", notification.header("Message-ID"));
    for raw in [
        notification.compose_reply(&agent.email, "", "> Secret."),
        raw_message(&agent.email, "Re", &refers, "> Secret."),
        notification.compose_reply(&owner.email, "", "> Secret."),
        raw_message(SAM, "Re", &format!("{refers}\nTo: {customers}"), "> Secret."),
    ] {
        assert_has(
            &owner.post_inbound_mail(raw).await,
            json!({"outcome": "comment", "ticket_id": ticket["id"]}),
        );
    }
    owner.patch("/api/v1/tickets/1", json!({"status": "closed"})).await.is(200);
    owner.assign_role(&agent, "user").await.is(200);
    owner.post_inbound_mail(notification.compose_reply(&agent.email, "", "> Secret, still.")).await;
    let notes = owner.list_for_ticket(&ticket, "comments").await;
    assert_eq!(
        column(&notes, "author_name"),
        json!(["acme.owner", "agent", "agent", "Deskless", "Deskless", "Deskless"])
    );
    assert_eq!(column(&notes, "visibility"), json!(vec!["internal"; 6]));
    assert!(app.take_mails().await.iter().all(|mail| mail.to != SAM || !mail.raw.contains("Secret")));

    owner.delete("/api/v1/tickets/1").await.is(204);
    assert_has(
        &owner.post_inbound_mail(notification.compose_reply(&agent.email, "", "Gone?")).await,
        json!({"outcome": "set_aside", "reason": "ticket_deleted"}),
    );
}

#[tokio::test]
async fn a_mail_name_is_never_reserved_and_never_given_twice() {
    let app = TestApp::start().await;
    let (acme, root) = (app.create_company("acme").await, app.create_superuser().await);
    let address = async |slug: &str| {
        text(&root.get(&format!("/api/v1/companies/{slug}")).await.is(200)["mail_address"])
    };
    let send = async |to: &str| {
        root.send("POST", &format!("/api/v1/inbound-mail?recipient={to}"), raw_message(SAM, "Help", "", "Hi"))
            .await
    };
    assert_eq!(address("acme").await, SUPPORT_ADDRESS);
    app.create_company("postmaster").await;
    assert!(address("postmaster").await.starts_with("postmaster-"));
    for (name, status) in [
        ("Admin", 422),
        (&*address("postmaster").await.replace("@deskless.localhost", ""), 409),
        ("Bikes", 200),
        ("acme", 200),
        ("bikes", 200),
    ] {
        acme.owner.patch("/api/v1/companies/acme", json!({"mail_name": name})).await.is(status);
    }
    for to in [SUPPORT_ADDRESS, "BIKES%2Bweb@Deskless.localhost"] {
        send(to).await.is(200);
    }
    send("bikes@elsewhere.example").await.is(422);
    assert_eq!(acme.owner.find_tickets("").await, json!([2, 1]));

    acme.owner.delete("/api/v1/companies/acme").await.is(204);
    app.settle_fully().await;
    acme.owner.post("/api/v1/companies", json!({"name": "Acme"})).await.is(201);
    assert!(address("acme").await.starts_with("acme-"));
    send(SUPPORT_ADDRESS).await.is(422);

    let long = app.create_company(&"x".repeat(50)).await;
    app.take_mails().await;
    let ticket = long.owner.create_ticket_by_mail(raw_message(SAM, "Long", "", "Hi")).await;
    let reply_to = mail_to(&app.take_mails().await, SAM).reply_to.clone();
    assert!(reply_to.find('@').unwrap() <= 64);
    assert_eq!(send(&reply_to).await.is(200)["ticket_id"], ticket["id"]);
}
