use std::time::Duration;

use serde_json::json;

use crate::harness::{Desk, Socket};

#[tokio::test]
async fn a_url_is_good_once_for_a_minute_and_while_its_sign_in_lasts() {
    let desk = Desk::start().await;
    let sam = desk.account("sam").await;
    let (once, late) = (sam.socket_url().await, sam.socket_url().await);
    assert!(!once.contains(&sam.token));
    assert!(Socket::open(&once).await.is_some() && Socket::open(&once).await.is_none());
    assert!(Socket::open(once.split('?').next().unwrap()).await.is_none());
    desk.advance(Duration::from_mins(1));
    assert!(Socket::open(&late).await.is_none());
    let orphaned = sam.socket_url().await;
    sam.post("/api/v1/auth/logout", json!({})).await.is(204);
    assert!(Socket::open(&orphaned).await.is_none());
}

#[tokio::test]
async fn subscribing_takes_the_right_to_the_channel() {
    let desk = Desk::start().await;
    let (acme, rival) = (desk.team("acme").await, desk.team("rival").await);
    let (member, idle, sam) = (
        desk.hire(&acme, "member", "agent").await,
        desk.hire(&acme, "idle", "agent").await,
        desk.account("sam").await,
    );
    let billing = acme.owner.department("Billing", &[(&member, "member")]).await;
    let ticket = sam.file_with(&acme, json!({"department_id": billing})).await;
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
        let mut socket = caller.listen(&[]).await;
        for (channel, allowed) in channels.iter().zip(expected.chars()) {
            assert_eq!(
                socket.ask("subscribe", channel).await["event"],
                if allowed == 'y' { "subscribed" } else { "refused" },
                "{} {channel}",
                caller.email
            );
        }
    }
}

#[tokio::test]
async fn rights_are_checked_again_on_delivery() {
    let desk = Desk::start().await;
    let acme = desk.team("acme").await;
    let (owner, helper, sam) =
        (&acme.owner, desk.hire(&acme, "helper", "agent").await, desk.account("sam").await);
    let ticket = sam.file(&acme, "Help").await;
    owner.add_collaborator(&ticket, &helper).await.is(201);
    desk.settle().await;
    let (on_ticket, on_company) =
        (format!("ticket.{}", ticket.uuid), format!("company.{}.tickets", acme.uuid));
    let (mut helpers, mut sams) =
        (helper.listen(&[&on_ticket, &on_company]).await, sam.listen(&[&on_ticket]).await);
    let other_tab = desk.anon.login(&sam.email).await;
    let mut signed_out = other_tab.listen(&[&on_ticket, &format!("user.{}", sam.uuid)]).await;
    other_tab.post("/api/v1/auth/logout", json!({})).await.is(204);

    let note = owner.note(&ticket, "Internal").await;
    desk.attach(owner, &ticket, "internal.pdf", Some(&note)).await;
    desk.anon.file(&acme, "Not the helper's").await;
    desk.settle().await;
    assert_eq!(
        helpers.heard().await,
        [
            "company: attachment.added",
            "company: ticket.note_added",
            "ticket: attachment.added",
            "ticket: ticket.note_added"
        ]
    );
    assert!(sams.heard().await.is_empty());

    owner.remove_collaborator(&ticket, &helper).await.is(204);
    owner.reply(&ticket, "Public").await;
    desk.settle().await;
    assert_eq!(sams.heard().await, ["ticket: ticket.collaborator_removed", "ticket: ticket.replied"]);
    owner.delete(&ticket.v1).await.is(204);
    desk.settle().await;
    assert_eq!(sams.heard().await, ["ticket: ticket.deleted"]);
    assert!(helpers.heard().await.is_empty() && signed_out.heard().await.is_empty());
}

#[tokio::test]
async fn unsubscribing_and_closing_leave_nothing_behind() {
    let desk = Desk::start().await;
    let acme = desk.team("acme").await;
    let channel = format!("company.{}.tickets", acme.uuid);
    let mut socket = acme.owner.listen(&[&channel, &channel, &format!("user.{}", acme.owner.uuid)]).await;
    assert_eq!(socket.ask("unsubscribe", &channel).await["event"], "unsubscribed");
    assert_eq!(socket.ask("dance", &channel).await["data"]["reason"], "unknown_action");
    desk.anon.file(&acme, "Help").await;
    desk.settle().await;
    assert_eq!(socket.heard().await, ["user: ticket.created"]);

    drop(socket);
    let cleared = async { while !desk.items_of_type("socket").await.is_empty() {} };
    tokio::time::timeout(Duration::from_secs(30), cleared).await.expect("the socket is cleared");
    assert!(desk.items_of_type("subscription").await.is_empty());
}

#[tokio::test]
async fn a_participant_and_a_holder_of_the_link_hear_that_the_ticket_is_deleted() {
    let desk = Desk::start().await;
    let acme = desk.team("acme").await;
    let ticket = acme.owner.file_with(&acme, json!({"requester_email": "sam@example.com"})).await;
    let acknowledgement = desk.mail().await;
    acme.owner.hand_in(acknowledgement.answer("kim@example.com", "", "Me too.")).await;
    let (kim, channel) =
        (desk.sign_in_contact(&acme, "kim@example.com").await, format!("ticket.{}", ticket.uuid));
    let mut by_link = Socket::open(&desk.link_socket_url(&acme, &ticket).await).await.unwrap();
    by_link.ask("subscribe", &channel).await;
    let sockets = [kim.listen(&[&channel]).await, by_link];

    acme.owner.delete(&ticket.v1).await.is(204);
    desk.settle().await;
    for mut socket in sockets {
        assert_eq!(socket.heard().await, ["ticket: ticket.deleted"]);
    }
}
