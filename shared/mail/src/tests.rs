use proptest::prelude::*;

use super::*;
use crate::testing::{damaged, from_ada, multipart, seeded, shuffled};

#[test]
fn a_message_with_only_carriage_returns_is_read() {
    let mail = parse(b"From: ada@example.com\rSubject: Bell\r\rIt is\rloose.");
    assert_eq!((&*mail.subject, &*mail.text), ("Bell", "It is\nloose."));
}

#[test]
fn a_message_beyond_the_limits_is_partial_and_its_unread_end_counts_in_the_digest() {
    let many_parts = |last| from_ada(&multipart("mixed", &[vec!["\nx"; 6_000], vec![last]].concat()));
    let (one, other) = (many_parts("\none"), many_parts("\nother"));
    assert_eq!((one.is_partial, one.text.matches('x').count()), (true, 5_000));
    assert_ne!(one.digest, other.digest);
}

#[test]
fn endless_nesting_is_cut_off() {
    let messages = from_ada(&"Content-Type: message/rfc822\n\n".repeat(50_000));
    assert_eq!(messages.files.len(), 3);
    let levels =
        (0..5_000).map(|level| format!("Content-Type: multipart/mixed; boundary={level}\n\n--{level}\n"));
    assert!(from_ada(&String::from_iter(levels)).is_partial);
}

const MESSAGE_PIECES: &[&str] = &[
    "\n",
    "\r\n",
    " ",
    "é",
    "--b\n",
    "--b--\n",
    "From: ",
    "MAILER-DAEMON",
    "<a@b.example>",
    "Subject: ",
    "=?utf-8?Q?",
    "?=",
    "Content-Type: multipart/alternative; boundary=b\n",
    "Content-Type: multipart/report; boundary=b\n",
    "Content-Type: message/rfc822\n",
    "Content-Type: text/html\n",
    "Content-Type: image/png; name=a\n",
    "Content-Transfer-Encoding: base64\n",
    "Received: for ",
    "References: <",
    "[image: a]",
    "<img src=cid:a>",
    "\"",
    "(",
];

// These call `read`, so that a panic is not caught.
proptest! {
    #![proptest_config(ProptestConfig { cases: 2_000, ..seeded() })]

    #[test]
    fn no_order_of_headers_and_boundaries_causes_a_panic(raw in shuffled(MESSAGE_PIECES)) {
        read(raw.as_bytes(), Scope::Everything);
    }

    #[test]
    fn a_damaged_message_causes_no_panic(raw in damaged(MESSAGE_PIECES[6..].join("\n").into_bytes())) {
        read(&raw, Scope::Everything);
    }
}
