use proptest::prelude::*;

use super::properties::{PT_BINARY, PT_UNICODE};
use super::*;
use crate::ParsedMail;
use crate::testing::{any_bytes, base64_part, damaged, file_names, from_ada, multipart, seeded};

fn with_length(value: &[u8]) -> Vec<u8> {
    [&(value.len() as u32).to_le_bytes(), value].concat()
}

fn attribute(id: u16, value: &[u8]) -> Vec<u8> {
    [&[1][..], &id.to_le_bytes(), &[6, 0], &with_length(value), &[0, 0]].concat()
}

/// An attribute with a list of one property.
fn property(attribute_id: u16, value_type: u16, id: u16, value: &[u8]) -> Vec<u8> {
    let one = 1_u32.to_le_bytes();
    let mut list =
        [&one[..], &value_type.to_le_bytes(), &id.to_le_bytes(), &one, &with_length(value)].concat();
    list.resize(list.len().next_multiple_of(4), 0);
    attribute(attribute_id, &list)
}

fn text_property(attribute_id: u16, id: u16, text: &str) -> Vec<u8> {
    let value: Vec<_> = text.encode_utf16().chain([0]).flat_map(u16::to_le_bytes).collect();
    property(attribute_id, PT_UNICODE, id, &value)
}

fn file(long_name: &str, bytes: &[u8]) -> Vec<u8> {
    [
        attribute(ATT_ATTACH_REND_DATA, &[0; 14]),
        attribute(ATT_ATTACH_TITLE, b"SHORT~1.BIN\0"),
        attribute(ATT_ATTACH_DATA, bytes),
        text_property(ATT_ATTACHMENT, PR_ATTACH_LONG_FILENAME, long_name),
    ]
    .concat()
}

fn winmail(attributes: &[Vec<u8>]) -> Vec<u8> {
    [&SIGNATURE.to_le_bytes()[..], &[1, 0], &attributes.concat()].concat()
}

fn sample() -> Vec<u8> {
    winmail(&[text_property(ATT_MSG_PROPS, PR_BODY, "Wrapped words."), file("Prüfbericht März.pdf", b"%PDF")])
}

fn mail_with(text: &str, winmail: &[u8]) -> ParsedMail {
    let part = base64_part("Content-Type: application/ms-tnef; name=winmail.dat", winmail);
    from_ada(&multipart("mixed", &[&format!("\n{text}"), &part]))
}

#[test]
fn files_are_unpacked_with_their_long_names() {
    let mail = mail_with("See the file.", &sample());
    assert_eq!((&*mail.text, file_names(&mail)), ("See the file.", vec!["Prüfbericht März.pdf"]));
    assert_eq!((mail.files[0].mime_type.as_str(), &*mail.files[0].bytes), ("application/pdf", &b"%PDF"[..]));
}

#[test]
fn the_wrapped_body_is_used_if_the_mail_has_no_other() {
    assert_eq!(mail_with("", &sample()).text, "Wrapped words.");
    let formatted = winmail(&[
        property(ATT_MSG_PROPS, PT_BINARY, PR_BODY_HTML, b"<p>Look: <img src='cid:p@1'>"),
        file("rim.png", b"PNG"),
        text_property(ATT_ATTACHMENT, PR_ATTACH_CONTENT_ID, "p@1"),
    ]);
    assert_eq!(mail_with("", &formatted).text, "Look: [image: rim.png]");
}

#[test]
fn a_file_that_cannot_be_read_to_its_end_stays_attached() {
    assert_eq!(file_names(&mail_with("Hi", b"not TNEF")), ["winmail.dat"]);
    let cut = [sample(), attribute(ATT_BODY, &[b'x'; 40])[..20].to_vec()].concat();
    assert_eq!(file_names(&mail_with("Hi", &cut)), ["Prüfbericht März.pdf", "winmail.dat"]);
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn packed_files_are_unpacked_again(files in prop::collection::vec(("[a-zä長]{1,20}", any_bytes()), 0..4)) {
        let packed = winmail(&Vec::from_iter(files.iter().map(|(name, bytes)| file(name, bytes))));
        let tnef = Tnef::read(&packed, &Budget::default()).unwrap();
        let unpacked = tnef.attachments.into_iter().map(|file| (file.name.unwrap(), file.bytes.to_vec()));
        prop_assert_eq!(Vec::from_iter(unpacked), files);
    }

    #[test]
    fn a_damaged_file_causes_no_panic(bytes in damaged(sample())) {
        Tnef::read(&bytes, &Budget::default()).map(|tnef| tnef.body());
    }
}
