//! The headers in which mail programs mark a message as a draft, as deleted or as spam.

use crate::cells::{is_among, normalize};

/// Gmail names its labels in the account's language.
const DISCARDED_LABELS: &str = "spam trash bin draft drafts papierkorb entwurf entwurfe corbeille brouillon brouillons \
    papelera borrador borradores lixeira lixo rascunho rascunhos cestino bozza bozze prullenbak concepten";
const THUNDERBIRD_DELETED: u16 = 0x8;

pub fn is_discarded(headers: &[u8]) -> bool {
    let unfolded =
        String::from_utf8_lossy(headers).replace('\r', "").replace("\n ", " ").replace("\n\t", " ");
    let header = |wanted: &str| {
        let mut fields = unfolded.lines().filter_map(|line| line.split_once(':'));
        fields.find(|(name, _)| name.eq_ignore_ascii_case(wanted)).map(|(_, value)| value.trim())
    };
    let thunderbird_flags = header("X-Mozilla-Status").and_then(|flags| u16::from_str_radix(flags, 16).ok());
    header("X-Gmail-Labels").is_some_and(has_discarded_label)
        || thunderbird_flags.is_some_and(|flags| flags & THUNDERBIRD_DELETED != 0)
        || header("X-Mozilla-Draft-Info").is_some()
        || header("X-Unsent") == Some("1")
        || header("X-Uniform-Type-Identifier") == Some("com.apple.mail-draft")
        || header("X-Status").is_some_and(has_draft_or_deleted_flag)
}

/// The labels are encoded as a subject is.
fn has_discarded_label(labels: &str) -> bool {
    let decoded = deskless_mail::parse(format!("Subject: {labels}\n\n").as_bytes()).subject;
    decoded.split(',').any(|label| is_among(&normalize(label), DISCARDED_LABELS))
}

/// The flags are A for answered, F for flagged, T for a draft and D for deleted.
fn has_draft_or_deleted_flag(flags: &str) -> bool {
    flags.chars().all(|flag| "AFTD ".contains(flag)) && flags.contains(['T', 'D'])
}
