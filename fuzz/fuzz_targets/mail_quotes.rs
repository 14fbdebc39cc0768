//! The quoted history and the forwarded message in an email's text. The first line is also its subject.

#![no_main]

use deskless_domain::mail::{SubjectKind, split_forward, split_quoted, without_prefixes};
use libfuzzer_sys::fuzz_target;

fuzz_target!(|text: &str| {
    let subject = text.lines().next().unwrap_or_default();
    assert!(subject.contains(without_prefixes(subject)));
    let segments = split_quoted(text, SubjectKind::of_message(subject, text));
    assert_eq!(segments.iter().map(|segment| segment.text).collect::<String>(), text);
    split_forward(text);
});
