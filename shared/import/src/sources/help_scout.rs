//! Help Scout: conversations of the Mailbox API v2 and of the API v1.

use deskless_domain::integrations::import::options::ColumnField::*;
use deskless_domain::integrations::import::options::{MappedStatus, Source};
use serde_json::Value;

use super::{DELETED, FirstComment, OTHER, Profile, SPAM, has_signature};
use crate::cells::Cells;
use crate::html;

const SIGNATURES: [&str; 7] = [
    "primarycustomeremail",
    "primarycustomerid",
    "embeddedthreads",
    "mailboxid folderid",
    "subject threads",
    "conversationnumber mailbox",
    "preview threadcount",
];
const THREADS: &str = "embeddedthreads threads";

pub const PROFILE: Profile = Profile {
    source: Source::HelpScout,
    recognises: |row| has_signature(row, &SIGNATURES),
    columns: &[
        (ExternalId, "id conversationid number conversationnumber"),
        (RequesterEmail, "primarycustomeremail customeremail"),
        (RequesterName, "primarycustomername customername"),
        (RequesterId, "primarycustomerid customerid"),
        (Assignee, "assigneeemail owneremail assigneename ownername"),
        (Department, "mailboxname mailbox"),
        (UpdatedAt, "userupdatedat usermodifiedat modifiedat"),
        (Comments, THREADS),
        // The start of the last thread, which may be a note.
        (Notes, "preview"),
    ],
    // `type` is the channel, and `state` says whether the conversation is a draft.
    ignored_columns: "type state",
    statuses: &[(MappedStatus::Open, "active")],
    prepare,
    skip_reason,
    may_hold_html: false,
    first_comment: FirstComment::IsDescription,
    ..OTHER
};

fn skip_reason(row: &Cells) -> Option<&'static str> {
    match (&*row.word("state"), &*row.word("status")) {
        ("deleted", _) => Some(DELETED),
        (_, "spam") => Some(SPAM),
        (state, _) => (state == "draft" || row.flag("isdraft") == Some(true)).then_some("It is a draft."),
    }
}

fn prepare(row: &mut Cells) {
    for person in ["primaryCustomer", "customer", "assignee", "owner"] {
        row.add_full_name(person);
    }
    for threads in row.values_mut(THREADS).filter_map(Value::as_array_mut) {
        // A line item only says that a field changed.
        threads.retain(|thread| thread["type"] != "lineitem");
        for body in threads.iter_mut().filter_map(|thread| thread.get_mut("body")) {
            *body = body.as_str().map(html::to_text_if_tagged).into();
        }
    }
    if row.get("embeddedthreads").or(row.get("threads")).is_some_and(Value::is_array) {
        row.clear("preview");
    }
    // The label also keeps a later update from taking a short description for a private one.
    row.convert_text("preview", |text| format!("Preview: {text}").into());
}
