use std::time::Duration;

use serde_json::{Value, json};

use crate::harness::{Socket, TestApp, assert_has};

#[tokio::test]
async fn a_url_is_good_once_for_a_minute_and_while_its_session_lasts() {
    let app = TestApp::start().await;
    let sam = app.create_account("sam").await;
    let (once, late) = (sam.socket_url().await, sam.socket_url().await);
    assert!(!once.contains(&sam.token));
    assert!(Socket::open(&once).await.is_some() && Socket::open(&once).await.is_none());
    assert!(Socket::open(once.split('?').next().unwrap()).await.is_none());
    app.advance_clock(Duration::from_mins(1));
    assert!(Socket::open(&late).await.is_none());
    let orphaned = sam.socket_url().await;
    sam.sign_out().await;
    assert!(Socket::open(&orphaned).await.is_none());
}

#[tokio::test]
async fn subscribing_takes_the_right_to_the_channel() {
    let app = TestApp::start().await;
    let (acme, rival) = (app.create_company("acme").await, app.create_company("rival").await);
    let (member, idle, sam) = (
        app.add_member(&acme, "member", "agent").await,
        app.add_member(&acme, "idle", "agent").await,
        app.create_account("sam").await,
    );
    let billing = acme.owner.create_department("Billing", &[(&member, "member")]).await;
    let ticket = sam.create_ticket_with(&acme, json!({"department_id": billing})).await;
    let channels = [
        format!("ticket.{}", ticket.uuid),
        format!("department.{billing}.tickets"),
        format!("company.{}.tickets", acme.uuid),
        format!("user.{}", sam.uuid),
        "nonsense".to_owned(),
    ];
    for (caller, expected) in [
        (&acme.owner, "yyynn"),
        (&member, "yyynn"),
        (&idle, "nnynn"),
        (&sam, "ynnyn"),
        (&rival.owner, "nnnnn"),
    ] {
        let mut socket = caller.subscribe(&[]).await;
        for (channel, allowed) in channels.iter().zip(expected.chars()) {
            assert_eq!(
                socket.request("subscribe", channel).await["event"],
                if allowed == 'y' { "subscribed" } else { "refused" },
                "{} {channel}",
                caller.email
            );
        }
    }
}

#[tokio::test]
async fn rights_are_checked_again_on_delivery() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let (owner, helper, sam) =
        (&acme.owner, app.add_member(&acme, "helper", "agent").await, app.create_account("sam").await);
    let ticket = sam.create_ticket(&acme, "Help").await;
    owner.add_collaborator(&ticket, &helper).await.is(201);
    app.settle().await;
    let (on_ticket, on_company) =
        (format!("ticket.{}", ticket.uuid), format!("company.{}.tickets", acme.uuid));
    let (mut helpers, mut sams) =
        (helper.subscribe(&[&on_ticket, &on_company]).await, sam.subscribe(&[&on_ticket]).await);
    let other_tab = app.anon.sign_in_v1(&sam.email).await;
    let mut signed_out = other_tab.subscribe(&[&on_ticket, &format!("user.{}", sam.uuid)]).await;
    other_tab.sign_out().await;

    let note = owner.note(&ticket, "Internal").await;
    app.attach(owner, &ticket, "internal.pdf", Some(&note)).await;
    app.anon.create_ticket(&acme, "Not the helper's").await;
    app.settle().await;
    assert_eq!(
        helpers.received_events().await,
        [
            "company: attachment.added",
            "company: ticket.note_added",
            "ticket: attachment.added",
            "ticket: ticket.note_added"
        ]
    );
    assert!(sams.received_events().await.is_empty());

    owner.remove_collaborator(&ticket, &helper).await.is(204);
    owner.reply(&ticket, "Public").await;
    app.settle().await;
    assert_eq!(
        sams.received_events().await,
        ["ticket: ticket.collaborator_removed", "ticket: ticket.replied"]
    );
    owner.delete(&ticket.v1_path).await.is(204);
    app.settle().await;
    assert_eq!(sams.received_events().await, ["ticket: ticket.deleted"]);
    assert!(helpers.received_events().await.is_empty() && signed_out.received_events().await.is_empty());
}

#[tokio::test]
async fn unsubscribing_and_closing_leave_nothing_behind() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let channel = format!("company.{}.tickets", acme.uuid);
    let mut socket = acme.owner.subscribe(&[&channel, &channel, &format!("user.{}", acme.owner.uuid)]).await;
    assert_eq!(socket.request("unsubscribe", &channel).await["event"], "unsubscribed");
    assert_eq!(socket.request("dance", &channel).await["data"]["reason"], "unknown_action");
    app.anon.create_ticket(&acme, "Help").await;
    app.settle().await;
    assert_eq!(socket.received_events().await, ["user: ticket.created"]);

    drop(socket);
    let cleared = async { while !app.items_of_type("socket").await.is_empty() {} };
    tokio::time::timeout(Duration::from_secs(30), cleared).await.expect("the socket is cleared");
    assert!(app.items_of_type("subscription").await.is_empty());
}

#[tokio::test]
async fn a_participant_and_a_holder_of_the_link_are_notified_that_the_ticket_is_deleted() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let ticket = acme.owner.create_ticket_with(&acme, json!({"requester_email": "sam@example.com"})).await;
    let acknowledgement = app.take_mail().await;
    acme.owner.post_inbound_mail(acknowledgement.compose_reply("kim@example.com", "", "Me too.")).await;
    let (kim, channel) =
        (app.sign_in_contact(&acme, "kim@example.com").await, format!("ticket.{}", ticket.uuid));
    let mut by_link = Socket::open(&app.link_socket_url(&acme, &ticket).await).await.unwrap();
    by_link.request("subscribe", &channel).await;
    let sockets = [kim.subscribe(&[&channel]).await, by_link];

    acme.owner.delete(&ticket.v1_path).await.is(204);
    app.settle().await;
    for mut socket in sockets {
        assert_eq!(socket.received_events().await, ["ticket: ticket.deleted"]);
    }
}

async fn report(socket: &mut Socket, channel: &str, state: &str) -> Value {
    socket.send(json!({"action": "presence", "channel": channel, "state": state})).await
}

#[tokio::test]
async fn staff_on_a_ticket_see_each_other_join_type_and_leave() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let ada = app.add_member(&acme, "ada", "admin").await;
    let ticket = app.anon.create_ticket(&acme, "Help").await;
    app.settle().await;
    let events_before = app.items_of_type("event").await.len();
    let channel = format!("ticket.{}.presence", ticket.uuid);
    let mut owners = acme.owner.subscribe(&[&channel]).await;
    let mut bystander = acme.owner.subscribe(&[&format!("ticket.{}", ticket.uuid)]).await;

    let mut adas = ada.subscribe(&[&channel]).await;
    let joined = json!({"user_id": ada.uuid, "name": "ada", "state": "joined", "expires_in": 75});
    assert_has(&owners.next().await, json!({"channel": channel, "event": "presence", "data": joined}));
    assert_eq!(report(&mut adas, &channel, "typing_note").await["event"], "reported");
    assert_eq!(owners.next().await["data"]["state"], "typing_note");
    assert_eq!(report(&mut adas, &channel, "dancing").await["data"]["reason"], "unknown_state");

    adas.request("unsubscribe", &channel).await;
    assert_eq!(owners.next().await["data"]["state"], "left");
    assert_eq!(report(&mut adas, &channel, "viewing").await["event"], "refused");
    adas.request("subscribe", &channel).await;
    drop(adas);
    assert_eq!(owners.next().await["data"]["state"], "joined");
    assert_eq!(owners.next().await["data"]["state"], "left");

    assert!(bystander.received_events().await.is_empty());
    assert_eq!(app.items_of_type("event").await.len(), events_before);
}

#[tokio::test]
async fn presence_is_only_for_the_staff_who_see_the_ticket_now() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let (helper, sam) = (app.add_member(&acme, "helper", "agent").await, app.create_account("sam").await);
    let ticket = sam.create_ticket(&acme, "Help").await;
    let (on_ticket, channel) =
        (format!("ticket.{}", ticket.uuid), format!("ticket.{}.presence", ticket.uuid));
    let by_link = Socket::open(&app.link_socket_url(&acme, &ticket).await).await.unwrap();
    for mut outsider in [sam.subscribe(&[&on_ticket]).await, helper.subscribe(&[]).await, by_link] {
        assert_eq!(outsider.request("subscribe", &channel).await["event"], "refused");
        assert_eq!(report(&mut outsider, &channel, "viewing").await["event"], "refused");
        assert_eq!(report(&mut outsider, &on_ticket, "viewing").await["event"], "refused");
    }

    acme.owner.add_collaborator(&ticket, &helper).await.is(201);
    let mut helpers = helper.subscribe(&[&channel]).await;
    acme.owner.remove_collaborator(&ticket, &helper).await.is(204);
    let mut owners = acme.owner.subscribe(&[&channel]).await;
    assert!(helpers.received_events().await.is_empty());
    assert_eq!(report(&mut helpers, &channel, "viewing").await["event"], "refused");
    assert!(owners.received_events().await.is_empty());
}
