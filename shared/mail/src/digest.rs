//! Hashes a message's content, to recognize a second delivery of it.

use aws_lc_rs::digest::{Context, SHA256};

use crate::ParsedMail;

/// `date` is the `Date` header, and `unparsed` is any content that `mail` does not reflect.
pub fn compute(mail: &ParsedMail, date: &str, unparsed: &[u8]) -> String {
    // Without an id, only `Reply-To` may tell two visitors of a web form apart.
    let reply_to = mail.reply_to.as_ref().map(|reply_to| reply_to.email.as_str());
    let id = mail.message_id.as_deref().or(reply_to).unwrap_or(date);
    let texts = [date, id, &mail.raw_from, &mail.subject, &mail.text].map(str::as_bytes);
    let files = mail.files.iter().map(|file| &*file.bytes);

    let mut hash = Context::new(&SHA256);
    for field in texts.into_iter().chain(files).chain([unparsed]) {
        // Servers change line endings, also inside a file that is sent as plain text.
        for piece in field.split(|byte| *byte == b'\r') {
            hash.update(piece);
        }
        hash.update(&[0]);
    }
    data_encoding::HEXLOWER.encode(hash.finish().as_ref())
}

#[cfg(test)]
mod tests {
    use crate::testing::from_ada;

    const MESSAGE: &str = "Date: Mon, 21 Dec 2026\nMessage-ID: <1@x>\nSubject: Bell\n\nIt is\nloose.\n";

    /// Digests are stored, so a change would make a second ticket of a redelivered message.
    #[test]
    fn the_digest_of_a_plain_message_is_stable() {
        assert_eq!(
            from_ada(MESSAGE).digest,
            "7b4c2546d82c5f23ab05aa6214e87e50a3e45f4da87418ec30b13e4950256ae6"
        );
    }

    #[test]
    fn two_visitors_of_a_form_without_message_ids_are_no_duplicates() {
        let digest = |visitor| from_ada(&format!("Reply-To: {visitor}@example.com\n\nCall me.")).digest;
        assert_ne!(digest("kim"), digest("sam"));
    }

    #[test]
    fn a_relay_does_not_change_the_digest_but_other_words_do() {
        let relayed = format!("Received: by relay\n{MESSAGE}").replace('\n', "\r\n");
        assert_eq!(from_ada(&relayed).digest, from_ada(MESSAGE).digest);
        assert_ne!(from_ada(&MESSAGE.replace("loose", "lost")).digest, from_ada(MESSAGE).digest);
    }
}
