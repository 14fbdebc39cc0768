//! The headers in which mail programs mark a message as a draft, as deleted or as spam.

use deskless_mail::Headers;

use crate::cells::{is_among, normalize};

/// Gmail names its labels in the account's language.
const DISCARDED_LABELS: &str = "spam trash bin draft drafts papierkorb entwurf entwurfe corbeille brouillon brouillons \
    papelera borrador borradores lixeira lixo rascunho rascunhos cestino bozza bozze prullenbak concepten";
const THUNDERBIRD_DELETED: u16 = 0x8;

pub fn is_discarded(message: &[u8]) -> bool {
    let (headers, _) = Headers::split_message(message);
    let thunderbird_flags = u16::from_str_radix(&headers.text("x-mozilla-status"), 16).unwrap_or(0);
    headers.raw("x-gmail-labels").any(has_discarded_label)
        || thunderbird_flags & THUNDERBIRD_DELETED != 0
        || headers.has("x-mozilla-draft-info")
        || headers.text("x-unsent") == "1"
        || headers.text("x-uniform-type-identifier") == "com.apple.mail-draft"
        || headers.raw("x-status").any(has_draft_or_deleted_flag)
}

/// The labels are encoded as a subject is.
fn has_discarded_label(labels: &[u8]) -> bool {
    let decoded = deskless_mail::parse(&[b"Subject: ", labels, b"\n\n"].concat()).subject;
    decoded.split(',').any(|label| is_among(&normalize(label), DISCARDED_LABELS))
}

/// The flags are A for answered, F for flagged, T for a draft and D for deleted.
fn has_draft_or_deleted_flag(flags: &[u8]) -> bool {
    flags.iter().all(|flag| b"AFTD ".contains(flag)) && flags.iter().any(|flag| b"TD".contains(flag))
}
