use serde_json::json;

use super::{Settings, assert_has, read, try_read};

fn message(hour: u8, from: &str, to: &str, subject: &str, rest: &str) -> String {
    format!(
        "From x Wed Mar  4 00:00:00 2026\nFrom: {from}\nTo: {to}\nSubject: {subject}\nMessage-ID: <{hour}@x>\n\
        Date: Wed, 04 Mar 2026 {hour:02}:00:00 +0000\n{rest}\n\n"
    )
}

const DESK: &str = "help@desk.example";
const IDA: &str = "Ida Berg <ida@example.com>";

#[test]
fn a_thread_is_one_ticket_and_what_its_requester_never_got_is_a_note() {
    let file = "Content-Type: multipart/mixed; boundary=b\n\n--b\n\nPhoto\n--b\nContent-Disposition: attachment; filename=a.bin\n\nabc\n--b--";
    let mbox = [
        message(4, IDA, DESK, "Re: Kettle", file),
        message(1, IDA, DESK, "Kettle", "\nIt drips.\n>From the base.\nFrom there on it is wet."),
        message(2, DESK, IDA, "Re: Kettle", "In-Reply-To: <1@x>\n\nSorry"),
        message(3, DESK, "parts@supplier.example", "Fwd: Kettle", "References: <1@x>\n\nShe complains a lot"),
        message(5, "MAILER-DAEMON@example.com", DESK, "Undelivered Mail", "Return-Path: <>\n\nFailed"),
    ];
    let read = read(mbox.concat());
    let expected = json!([{
        "external_id": "1@x", "title": "Kettle", "description": "It drips.\nFrom the base.\nFrom there on it is wet.", "is_email": true,
        "requester_name": "Ida Berg", "created_at": "2026-03-04T01:00:00Z", "updated_at": "2026-03-04T04:00:00Z",
        "comments": [
            {"body": "Sorry", "visibility": "public", "sent_by": "staff"},
            {"visibility": "internal"},
            {"body": "Photo", "sent_by": "customer", "attachments": [{"filename": "a.bin", "size_bytes": 3}]},
        ],
    }]);
    assert_has(&read.tickets.into(), expected);
    assert_eq!(read.report.skipped, 1);
}

#[test]
fn two_customers_who_answer_the_same_mail_get_a_ticket_each() {
    let answer = |hour, from| message(hour, from, DESK, "Re: News", "In-Reply-To: <news@x>\n\nStop");
    let mbox = [
        answer(1, IDA),
        answer(2, "tom@example.com"),
        message(3, DESK, "ana@example.com", "Your order", "\nIt is late"),
        message(4, IDA, DESK, "Other", "\nHi"),
    ];
    let read = read(mbox.concat());
    assert_eq!(
        read.column("requester_email"),
        json!(["ida@example.com", "tom@example.com", "ana@example.com", "ida@example.com"])
    );
    assert_eq!(read.column("outbound"), json!([false, false, true, false]));
}

#[test]
fn an_inbox_and_its_sent_mail_are_threaded_together_without_drafts() {
    let inbox = message(1, IDA, DESK, "Kettle", "\nIt drips")
        + &message(2, "tom@example.com", DESK, "Lamp", "\nDark");
    let sent = message(3, DESK, IDA, "Re: Kettle", "In-Reply-To: <1@x>\n\nSorry")
        + &message(
            4,
            DESK,
            IDA,
            "Re: Kettle",
            "In-Reply-To: <1@x>\nX-Mozilla-Draft-Info: internal/draft\n\nGo away",
        );
    let read = try_read(&[inbox.as_bytes(), sent.as_bytes()], Settings::default()).unwrap();
    let expected =
        json!([{"title": "Kettle", "comments": [{"body": "Sorry"}]}, {"title": "Lamp", "comments": []}]);
    assert_has(&read.tickets.into(), expected);
    assert_eq!(read.report.problems[0].examples[0].place, "file1, line 11");
}

#[test]
fn no_mail_programs_draft_becomes_a_reply() {
    for (header, replies) in [
        ("X-Uniform-Type-Identifier: com.apple.mail-draft", 0),
        ("X-Status: T", 0),
        ("X-Unsent: 1", 0),
        ("X-Gmail-Labels: Opened,\n Drafts", 0),
        ("X-Gmail-Labels: =?UTF-8?Q?Ge=C3=B6ffnet,Entw=C3=BCrfe?=", 0),
        ("X-Gmail-Labels: Sent,Draft beer", 1),
        ("X-Status: AF", 1),
    ] {
        let reply = message(2, DESK, IDA, "Re: Kettle", &format!("In-Reply-To: <1@x>\n{header}\n\nGo away"));
        let read = read(message(1, IDA, DESK, "Kettle", "\nIt drips") + &reply);
        assert_eq!(read.column("comment_count"), json!([replies]), "{header}");
    }
}

#[test]
fn sent_mail_alone_is_named_as_such_and_belongs_to_its_recipients() {
    let sent = message(1, DESK, IDA, "Your order", "\nIt is late")
        + &message(2, DESK, "tom@example.com", "Re: Lamp", "In-Reply-To: <lamp@x>\n\nSorry")
        + &message(3, DESK, "ana@example.com", "Your bill", "\nAttached")
        + &message(4, "sam@desk.example", IDA, "Re: Your order", "In-Reply-To: <1@x>\n\nSent");
    let read = read(sent);
    assert_eq!(
        read.column("requester_email"),
        json!(["ida@example.com", "tom@example.com", "ana@example.com"])
    );
    assert!(read.preview.notes[0].contains("mostly sent mail"));
}

#[test]
fn a_deleted_copy_never_takes_the_place_of_the_live_message() {
    let live = message(1, IDA, DESK, "Kettle", "\nIt drips");
    let deleted = message(1, IDA, DESK, "Kettle", "X-Mozilla-Status: 0008\n\nIt drips");
    let deleted_later = deleted.replace("01:00:00", "02:00:00");
    for mbox in [format!("{deleted}{live}"), format!("{live}{deleted}"), format!("{live}{deleted_later}")] {
        let read = read(&mbox);
        assert_eq!((read.column("external_id"), read.report.failed), (json!(["1@x"]), 0), "{mbox}");
    }
}
