//! Reading the text and files of inbound mail.

use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::json;

use super::raw_message;
use crate::harness::{SAM, TestApp, assert_has, column, text};

fn with_bytes(subject: &[u8], headers: &str, body: &[u8]) -> Vec<u8> {
    [b"Subject: ", subject, format!("\r\nFrom: {SAM}\r\n{headers}\r\n").as_bytes(), body].concat()
}

fn multipart(kind: &str, parts: &[&str]) -> String {
    let body: String = parts.iter().map(|part| format!("--b\n{part}\n")).collect();
    raw_message(SAM, "Parts", &format!("Content-Type: multipart/{kind}; boundary=b"), &(body + "--b--\n"))
}

#[tokio::test]
async fn every_usual_spelling_of_a_message_gives_its_text() {
    let app = TestApp::start().await;
    let owner = app.create_company("acme").await.owner;
    let russian = "Здравствуйте, у меня не работает принтер, помогите пожалуйста";
    let encoded = |encoding: &'static encoding_rs::Encoding, text: &str| encoding.encode(text).0.into_owned();
    let charset = |name: &str| format!("Content-Type: text/plain; charset={name}\r\n");
    let html = "<style>p{color:red}</style><p>Caf&eacute; <a href='https://x.example/a'>here</a></p><script>bad()</script><blockquote>Old</blockquote>";
    let cases: [(Vec<u8>, &str, &str); 14] = [
        (
            with_bytes(b"=?utf-8?Q?Gr=C3?= =?utf-8?Q?=BC=C3=9Fe?=", &charset("us-ascii"), "Grüße".as_bytes()),
            "Grüße",
            "Grüße",
        ),
        (
            with_bytes(b"f", "Content-Transfer-Encoding: quoted-printable\r\n", b"a == b, Gr=C3=BC=C3=9Fe"),
            "f",
            "a == b, Grüße",
        ),
        (
            multipart(
                "alternative",
                &["\nThis needs an HTML viewer.", "Content-Type: text/html\n\nThe question"],
            )
            .into(),
            "Parts",
            "The question",
        ),
        (with_bytes(b"=?iso-8859-1?Q?Gr=FC=DFe?=", &charset("windows-1252"), b"5 \x80"), "Grüße", "5 €"),
        (
            with_bytes(
                b"=?utf-8?B?55Sw5Lit?=\r\n =?utf-8?B?44GV44KT?=",
                &charset("Shift_JIS"),
                &encoded(encoding_rs::SHIFT_JIS, "動きません"),
            ),
            "田中さん",
            "動きません",
        ),
        (
            with_bytes(b"a", &charset("iso-2022-jp"), &encoded(encoding_rs::ISO_2022_JP, "こんにちは")),
            "a",
            "こんにちは",
        ),
        (with_bytes(b"b", &charset("gb2312"), &encoded(encoding_rs::GBK, "你好")), "b", "你好"),
        (
            with_bytes(
                &encoded(encoding_rs::WINDOWS_1251, russian),
                "",
                &encoded(encoding_rs::WINDOWS_1251, russian),
            ),
            russian,
            russian,
        ),
        (
            with_bytes(b"c", "Content-Transfer-Encoding: quoted-printable\r\n", b"so=\r\nft =C3=A9\0"),
            "c",
            "soft é",
        ),
        (
            with_bytes(
                b"d",
                "Content-Type: text/plain; format=flowed\r\n",
                b"One long \r\nline.\r\n> Old \r\n> words",
            ),
            "d",
            "One long line.\n> Old words",
        ),
        (
            with_bytes(b"e", "Content-Type: text/html\r\n", html.as_bytes()),
            "e",
            "Café here (https://x.example/a)\n\n> Old",
        ),
        (
            multipart(
                "alternative",
                &["Content-Type: text/plain\n\n ", "Content-Type: text/html\n\n<b>Only</b> here"],
            )
            .into(),
            "Parts",
            "Only here",
        ),
        (format!("From {SAM} Mon Dec 21 10:00:00 2026\nFrom: {SAM}\n").into(), "(no subject)", "(no text)"),
        (
            with_bytes(b"=?utf-8?Q?two=0D=0Alines?=", "", b"<sam@example.net> \xf0\x9f\x98\x80"),
            "two lines",
            "<sam@example.net> 😀",
        ),
    ];
    for (raw, title, description) in cases {
        assert_has(
            &owner.create_ticket_by_mail(raw).await,
            json!({"title": title, "description": description}),
        );
    }
    let lists = "<ol><li>one</li><ol><li>inner</li></ol></ol><table><caption>head</caption><tfoot><tr><td>total</td></tr></tfoot></table>";
    let shown = text(
        &owner.create_ticket_by_mail(with_bytes(b"g", "Content-Type: text/html\r\n", lists.as_bytes())).await
            ["description"],
    );
    assert!(["one", "inner", "head", "total"].iter().all(|word| shown.contains(word)), "{shown}");
    let by_form = owner
        .create_ticket_by_mail(raw_message(
            "no-reply@shop.example",
            "Form",
            "Reply-To: Kim <kim@example.com>",
            "Hi",
        ))
        .await;
    assert_eq!(
        owner.get(&format!("/api/v1/users/{}", text(&by_form["requester_id"]))).await.is(200)["email"],
        "kim@example.com"
    );
}

#[tokio::test]
async fn files_keep_their_names_and_bytes_and_the_original_is_for_staff() {
    let app = TestApp::start().await;
    let owner = app.create_company("acme").await.owner;
    let (latin, base64) = (b"caf\xe9;1\r\n", "Content-Transfer-Encoding: base64");
    let raw = multipart(
        "mixed",
        &[
            "\nSee below.",
            &format!(
                "Content-Type: application/pdf\nContent-Disposition: attachment;\n filename*0*=UTF-8''%D0%9E%D1%82%D1%87%D1%91%D1%82;\n filename*1*=%20%D0%BC%D0%B0%D0%B9.pdf\n{base64}\n\nJVBERg=="
            ),
            &format!(
                "Content-Type: image/png\nContent-ID: <logo>\nContent-Disposition: inline\n{base64}\n\niVBORw=="
            ),
            &format!(
                "Content-Type: text/csv; charset=latin1; name=\"=?utf-8?Q?pr=C3=A9=0Ax.csv?=\"\nContent-Disposition: attachment\n{base64}\n\n{}",
                BASE64_STANDARD.encode(latin)
            ),
            "Content-Type: message/rfc822\n\nFrom: Al <al@example.com>\nSubject: Earlier\n\nThe first complaint.",
        ],
    );
    let ticket = owner.create_ticket_by_mail(raw.clone()).await;
    assert_eq!(
        ticket["description"],
        "See below.\n\n--- Forwarded message ---\nFrom: Al <al@example.com>\nSubject: Earlier\n\nThe first complaint."
    );
    let files = owner.list_for_ticket(&ticket, "attachments").await;
    assert_eq!(
        column(&files, "filename"),
        json!(["Отчёт май.pdf", "attachment-2.png", "pré x.csv", "attachment-4.eml", "original.eml"])
    );
    for (place, bytes) in [(0, &b"%PDF"[..]), (2, latin), (4, raw.as_bytes())] {
        assert_eq!(app.anon.get(&text(&files[place]["download_url"])).await.bytes, bytes);
    }
    let public = app.anon.list(&format!("/api/v1/tickets/{}/attachments", text(&ticket["public_id"]))).await;
    assert_eq!(column(&public, "is_original"), json!([false, false, false, false]));

    let answer = super::mail_to(&app.take_mails().await, SAM).compose_reply(
        SAM,
        "",
        "Thanks.\n\nOn 21 Dec, Acme wrote:\n> We have it.",
    );
    owner.post_inbound_mail(answer).await;
    let browser = app.signed_in_browser(&owner).await;
    let page = browser.get("/app/tickets/1").await;
    assert_eq!(
        (page.text("details.quoted .prose"), page.texts(".tools > a[data-native]").len()),
        ("On 21 Dec, Acme wrote: > We have it.".to_owned(), 2)
    );
    owner
        .delete(&format!(
            "/api/v1/tickets/1/comments/{}",
            text(&owner.list_for_ticket(&ticket, "comments").await[0]["id"])
        ))
        .await
        .is(204);
    app.settle().await;
    assert_eq!(app.object_count(), 5, "a comment's original goes with it");
}

#[tokio::test]
async fn what_is_too_long_is_cut_with_a_notice_and_the_ticket_stays_editable() {
    let app = TestApp::start().await;
    let owner = app.create_company("acme").await.owner;
    let ticket =
        owner.create_ticket_by_mail(raw_message(SAM, &"é".repeat(300), "", &"長".repeat(100_000))).await;
    assert!(
        text(&ticket["title"]).ends_with('…')
            && text(&ticket["description"]).ends_with("Staff can download the original.]")
    );
    owner
        .patch(
            "/api/v1/tickets/1",
            json!({"title": ticket["title"], "description": ticket["description"], "priority": "low"}),
        )
        .await
        .is(200);

    let copied: Vec<_> = (0..30).map(|n| format!("cc{n}@example.com")).collect();
    let many = format!(
        "Cc: {}\r\n{}",
        copied.join(", "),
        multipart("mixed", &["Content-Type: application/zip\n\nPK"; 30])
    );
    let ticket = owner.create_ticket_by_mail(many).await;
    assert!(
        text(&ticket["description"]).contains("Only 19 of its 30 files")
            && ticket["participant_ids"].as_array().unwrap().len() == 20
    );

    let nested = format!("From: {SAM}\n{}\nDeep.", "Content-Type: message/rfc822\n\n".repeat(100_000));
    let tags = raw_message(
        SAM,
        "Tags",
        "Content-Type: text/html",
        &format!("{}Inside", "<div><blockquote>".repeat(4000)),
    );
    for raw in [nested, tags, multipart("mixed", &["\nx"; 300_000])] {
        owner.create_ticket_by_mail(raw).await;
    }
    assert!(text(&owner.send("POST", "/api/v1/inbound-mail", vec![b'x'; 4 * 1024 * 1024 + 1]).await.is(413)["detail"]).contains("4194304"));
    owner.send("POST", "/api/v1/inbound-mail", "\r\n").await.is(422);
    assert_eq!(owner.post_inbound_mail(b"\xff\x00\x01 not mail".to_vec()).await["reason"], "no_sender");
}

#[tokio::test]
async fn a_second_delivery_finishes_what_the_bucket_refused_and_two_at_once_make_one_ticket() {
    let app = TestApp::start().await;
    let owner = app.create_company("acme").await.owner;
    let raw = multipart("mixed", &["\nHi", "Content-Type: application/zip\n\nPK"]);
    app.proxy.break_bucket();
    owner.send("POST", "/api/v1/inbound-mail", raw.clone()).await.is(503);
    app.proxy.clear_faults();
    assert_eq!(owner.post_inbound_mail(raw).await["outcome"], "duplicate");
    assert_eq!(
        column(&owner.list("/api/v1/tickets/1/attachments").await, "filename"),
        json!(["attachment-1.zip", "original.eml"])
    );

    let raw = raw_message("new@example.com", "Twice", "Message-ID: <same@client.example>", "Hi");
    let both = futures::future::join_all([
        owner.post_inbound_mail(raw.clone()),
        owner.post_inbound_mail(raw.clone()),
    ])
    .await;
    assert!(both[0]["ticket_id"] == both[1]["ticket_id"] && both[0]["outcome"] != both[1]["outcome"]);
    owner.create_ticket_by_mail(raw + ", with other words under the same id").await;
}

#[tokio::test]
async fn a_picture_shows_in_its_place_for_staff_and_the_customer_and_a_forward_is_not_folded() {
    let app = TestApp::start().await;
    let owner = app.create_company("acme").await.owner;
    let html = "Content-Type: text/html\n\n<p>Before</p><img src=cid:a><p>After [image: other.png]</p>";
    let picture = "Content-Type: image/png; name=\"<b>.png\"\nContent-ID: <a>\nContent-Transfer-Encoding: base64\n\niVBORw==";
    let ticket = owner.create_ticket_by_mail(multipart("related", &[html, picture])).await;
    let browser = app.signed_in_browser(&owner).await;
    let portal = format!("/help/acme/tickets/{}", text(&ticket["public_id"]));
    for page in [browser.get("/app/tickets/1").await, app.browser().get(&portal).await] {
        assert_eq!(page.attributes("div.prose img", "alt"), ["<b>.png"]);
        assert_eq!(page.text("div.prose"), "Before After [image: other.png]");
        assert!(page.texts(".files img").is_empty());
    }

    let history = "Thanks.\n\nFrom: Al <al@example.com>\nSent: Monday 3 May 2027 09:00\nTo: Sam\nSubject: Lamp\n\nOlder.";
    for (number, subject, folds) in [(2, "RE: Lamp", 1), (3, "WG: Lamp", 0)] {
        owner.create_ticket_by_mail(raw_message(SAM, subject, "", history)).await;
        assert_eq!(browser.get(&format!("/app/tickets/{number}")).await.texts("details.quoted").len(), folds);
    }
}
