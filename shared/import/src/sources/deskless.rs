//! Deskless's own export, and the rows that are made from a mailbox. Their text is taken exactly as it is.

use deskless_domain::integrations::import::options::ColumnField::{
    IsEmail, Mailbox, Outbound, OutboundAuthor, Participants, RatedAt, SatisfactionComment,
    SatisfactionScore, SnoozedUntil, WaitingOn,
};
use deskless_domain::integrations::import::options::Source;

use super::{FirstComment, OTHER, Profile, has_signature};

pub const EXPORT: Profile = Profile {
    source: Source::Deskless,
    recognises: |row| {
        has_signature(
            row,
            &["fielddefinitions", "number id externalid issuetype requesteremail resolutiontext"],
        )
    },
    columns: &[
        (WaitingOn, "waitingon"),
        (SnoozedUntil, "snoozeduntil"),
        (Participants, "participants"),
        (Outbound, "outbound"),
        (OutboundAuthor, "outboundauthor"),
        (Mailbox, "mailbox"),
        (IsEmail, "isemail"),
        (SatisfactionScore, "satisfactionscore"),
        (SatisfactionComment, "satisfactioncomment"),
        (RatedAt, "ratedat"),
    ],
    may_hold_html: false,
    first_comment: FirstComment::IsOrdinary,
    ..OTHER
};

pub const MBOX: Profile = Profile {
    source: Source::Mbox,
    recognises: |row| has_signature(row, &["isemail isjunk"]),
    skip_reason: |row| {
        row.get("isjunk").map(|_| "It is a bounce, an automatic reply, spam, trash or a draft.")
    },
    ..EXPORT
};
