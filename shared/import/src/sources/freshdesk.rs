//! Freshdesk: the CSV and Excel export, the account's export, and the API's v1 and v2. Freshservice is alike.

use deskless_domain::integrations::import::options::ColumnField::*;
use deskless_domain::integrations::import::options::{MappedStatus, Source};
use deskless_domain::tickets;
use serde_json::Value;

use super::{DELETED, FirstComment, OTHER, Profile, SPAM, has_signature};
use crate::cells::Cells;
use crate::html;

const SIGNATURES: [&str; 9] = [
    "frdueby",
    "responderid",
    "descriptiontext",
    "displayid subject",
    "duebytime",
    "agentinteractions",
    "ticketid contactid",
    "ticketid createdtime",
    "ticketid lastupdatetime",
];
/// `source` of a note in which Freshdesk keeps the sender's browser and the like.
const METADATA_NOTE: u8 = 4;

pub const PROFILE: Profile = Profile {
    source: Source::Freshdesk,
    recognises: |row| has_signature(row, &SIGNATURES) || has_api_codes(row),
    columns: &[
        // In v1, `id` is not the number that people see.
        (ExternalId, "displayid ticketid id"),
        (Title, "subject"),
        (Description, "descriptionhtml description descriptiontext"),
        (Status, "statusname status"),
        (Priority, "priorityname priority"),
        (RequesterEmail, "requesteremail email contactid"),
        (RequesterId, "requesterid"),
        (Assignee, "agentemail agent respondername"),
        (AssigneeId, "responderid"),
        (DepartmentId, "groupid"),
        (ResolvedAt, "resolvedtime statsresolvedat ticketstatesresolvedat"),
        (ClosedAt, "closedtime statsclosedat ticketstatesclosedat"),
        (Comments, "conversations notes"),
    ],
    // These describe the contact. `Title` is their job.
    ignored_columns: "title externalid",
    statuses: &[
        (MappedStatus::Open, "2"),
        (MappedStatus::WaitingOnCustomer, "3 6"),
        (MappedStatus::Resolved, "4"),
        (MappedStatus::Closed, "5"),
        (MappedStatus::WaitingOnThirdParty, "7"),
    ],
    priorities: &[
        (tickets::Priority::Low, "1"),
        (tickets::Priority::Medium, "2"),
        (tickets::Priority::High, "3"),
        (tickets::Priority::Urgent, "4"),
    ],
    people: &[["responderid", "respondername", "responderemail"]],
    prepare,
    skip_reason,
    may_hold_html: false,
    first_comment: FirstComment::IsOrdinary,
    ..OTHER
};

/// No other API that we know gives a `subject` with both of these as numbers.
fn has_api_codes(row: &Cells) -> bool {
    let code = |key| row.get(key).and_then(Value::as_u64).unwrap_or(0);
    row.has("subject") && (2..=5).contains(&code("status")) && (1..=4).contains(&code("priority"))
}

fn skip_reason(row: &Cells) -> Option<&'static str> {
    let reasons = [("deleted", DELETED), ("spam", SPAM)];
    reasons.into_iter().find(|(key, _)| row.flag(key) == Some(true)).map(|(_, reason)| reason)
}

/// The HTML is read rather than the text beside it, which has lost its line breaks.
fn prepare(row: &mut Cells) {
    row.convert_text("descriptionhtml description", |text| html::to_text_if_tagged(text).into());
    for list in row.values_mut("conversations notes").filter_map(Value::as_array_mut) {
        let mut comments: Vec<_> =
            list.drain(..).map(|item| item.get("note").cloned().unwrap_or(item)).collect();
        comments.retain(|comment| comment["deleted"] != true && comment["source"] != METADATA_NOTE);
        for comment in comments.iter_mut().filter_map(Value::as_object_mut) {
            let markup = ["body_html", "body"].into_iter().find_map(|key| comment.get(key)?.as_str());
            if let Some(text) = markup.map(html::to_text_if_tagged) {
                comment.insert("body".to_owned(), text.into());
            }
        }
        *list = comments;
    }
}
