use crate::testing::{base64_part, file_names, from_ada, multipart};

const PDF: &str = "Content-Type: application/pdf; name=a.pdf\n\n%PDF";

fn html(document: &str) -> String {
    format!("Content-Type: text/html\n\n{document}")
}

fn picture(name: &str, id: &str) -> String {
    format!(
        "Content-Type: image/png; name=\"{name}\"\nContent-ID: <{id}>\nContent-Disposition: inline\n\n{id}"
    )
}

fn alternatives(plain: &str, document: &str) -> String {
    multipart("alternative", &[&format!("\n{plain}"), &html(document)])
}

#[track_caller]
fn assert_content(raw: &str, text: &str, files: &[&str]) {
    let mail = from_ada(raw);
    assert_eq!((&*mail.text, &*file_names(&mail)), (text, files), "{raw}");
}

#[test]
fn flowed_lines_are_joined() {
    assert_content(
        "Content-Type: text/plain; format=flowed\n\nOne \r\nline.\r\n> Old \r\n> words",
        "One line.\n> Old words",
        &[],
    );
}

#[test]
fn the_plain_alternative_is_used_when_it_lacks_nothing() {
    let document = "<b>See</b> <a href='https://x.example/v'>this</a>";
    assert_content(
        &alternatives("*See* this<https://x.example/v>", document),
        "*See* this<https://x.example/v>",
        &[],
    );
}

#[test]
fn the_html_alternative_is_used_when_it_has_more() {
    assert_content(&alternatives(" ", "Only here"), "Only here", &[]);
    assert_content(&alternatives("This needs an HTML viewer.", "Why?"), "Why?", &[]);
    assert_content(
        &alternatives("See this.", "See <a href='https://x.example/v'>this</a>."),
        "See this (https://x.example/v).",
        &[],
    );
    assert_content(
        &alternatives("a\nb\nc", "<table><tr><td>a<td>b<tr><td><td>c</table>"),
        "a | b\n | c",
        &[],
    );
}

#[test]
fn links_are_added_to_the_plain_alternative_when_the_html_says_far_less() {
    let raw =
        alternatives("The left pedal came off on my way home.", "<a href='https://x.example/v'>Open</a>");
    assert_content(&raw, "The left pedal came off on my way home.\n\nhttps://x.example/v", &[]);
}

#[test]
fn every_kind_of_picture_reference_becomes_the_same_marker() {
    for plain in
        ["A [cid:p@1] b", "A [image: rim.png] b", "A <rim.png> b", "A [image: Inline image 1] b", "A b"]
    {
        let body = alternatives(plain, "A <img src='cid:P%401'> b");
        assert_content(
            &multipart("related", &[&body, &picture("rim.png", "p@1")]),
            "A [image: rim.png] b",
            &["rim.png"],
        );
    }
    let plain_only =
        multipart("mixed", &["\n[cid:p@1] <rim.png> [cid:gone] <b>", &picture("rim.png", "p@1")]);
    assert_content(&plain_only, "[image: rim.png] [image: rim.png] [cid:gone] <b>", &["rim.png"]);
}

#[test]
fn shown_pictures_get_unique_names_without_brackets() {
    let body =
        alternatives("[image: a.png] [image: a.png]", "<img src=cid:2> <img src=cid:1> <img src=cid:3>");
    let related = multipart(
        "related",
        &[&body, &picture("a.png", "1"), &picture("a.png", "2"), &picture("b[1].png", "3")],
    );
    assert_content(
        &multipart("mixed", &[&related, &picture("a.png", "4")]),
        "[image: a-2.png] [image: a.png] [image: b(1).png]",
        &["a.png", "a-2.png", "b(1).png", "a-3.png"],
    );
}

#[test]
fn a_picture_between_text_parts_is_shown_and_one_after_them_is_only_attached() {
    let parts = ["\nBefore", &picture("a.png", "1"), "\nAfter", &picture("b.png", "2")];
    assert_content(&multipart("mixed", &parts), "Before\n\n[image: a.png]\n\nAfter", &["a.png", "b.png"]);
}

#[test]
fn an_embedded_picture_becomes_a_file() {
    let mail = from_ada(&html("<p>I get:</p><img src=\"data:image/png;base64,UE5H\">"));
    assert_eq!(mail.text, "I get:\n\n[image: attachment-1.png]");
    assert_eq!((mail.files[0].mime_type.as_str(), &*mail.files[0].bytes), ("image/png", &b"PNG"[..]));
}

#[test]
fn a_text_file_keeps_its_bytes() {
    let file = base64_part("Content-Type: text/plain; charset=latin1; name=a.txt", b"caf\xe9\r\n");
    let mail = from_ada(&multipart("mixed", &["\nHi", &file]));
    assert_eq!((&*mail.text, &*mail.files[0].bytes), ("Hi", &b"caf\xe9\r\n"[..]));
}

#[test]
fn an_attached_message_is_shown_after_the_text() {
    let attached = format!(
        "Content-Type: message/rfc822\n\nFrom: al@example.com\nSubject: Old\n{}",
        multipart("related", &["\nFirst.", PDF])
    );
    assert_content(
        &multipart("mixed", &[&attached, "\nSee this."]),
        "See this.\n\n--- Forwarded message ---\nFrom: al@example.com\nSubject: Old\n\nFirst.",
        &["attachment-1.eml", "a.pdf"],
    );
}

#[test]
fn only_the_signature_of_the_message_itself_is_left_out() {
    let attached =
        multipart("mixed", &["\nHi", "Content-Type: application/pgp-signature; name=app.zip.asc\n\nsig"]);
    let signature = "Content-Type: application/pkcs7-signature; name=smime.p7s\n\nsig";
    assert_content(&multipart("signed", &[&attached, signature]), "Hi", &["app.zip.asc"]);
}

#[test]
fn text_before_the_first_boundary_is_used_when_no_part_has_text() {
    let with_preamble =
        |preamble: &str, part| multipart("mixed", &[part]).replacen("\n\n", &format!("\n\n{preamble}\n"), 1);
    assert_content(&with_preamble("My tyre is flat.", PDF), "My tyre is flat.", &["a.pdf"]);
    assert_content(&with_preamble("This is a multi-part message in MIME format.", PDF), "", &["a.pdf"]);
    assert_content(&with_preamble("Ignored.", "\nHi"), "Hi", &[]);
}

#[test]
fn of_two_content_types_the_one_that_fits_the_body_is_used() {
    let raw = multipart("mixed", &["\nIt slips.", PDF]);
    assert_content(&format!("Content-Type: text/plain\n{raw}"), "It slips.", &["a.pdf"]);
    assert_content(&raw.replacen('\n', "\nContent-Type: text/plain\n", 1), "It slips.", &["a.pdf"]);
    assert_content("Content-Type: text/html\nContent-Type: text/plain\n\n<p>It slips.", "It slips.", &[]);
}

#[test]
fn a_missing_or_wrong_boundary_loses_no_text() {
    let raw = multipart("mixed", &["Content-Type: text/plain\n\nIt slips.", PDF]);
    for broken in
        [raw.replace("; boundary=mixed", ""), raw.replace("=mixed", "=other"), raw.replace("--mixed--", "")]
    {
        assert_content(&broken, "It slips.", &["a.pdf"]);
    }
    assert_content(
        "Content-Type: multipart/mixed; boundary=b\n\nIt slips.\n-- \nAda",
        "It slips.\n-- \nAda",
        &[],
    );
    assert_content(&multipart("mixed", &[&raw, "\nBye"]), "It slips.\n\nBye", &["a.pdf"]);
}
