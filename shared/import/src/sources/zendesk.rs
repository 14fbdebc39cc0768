//! Zendesk: the account's, a view's and Explore's CSV, the full JSON export, and pages of the API.

use deskless_domain::integrations::import::options::ColumnField::*;
use deskless_domain::integrations::import::options::Source;
use deskless_domain::text::one_line;
use serde_json::{Value, json};

use super::{DELETED, OTHER, Profile, has_signature};
use crate::cells::{Cells, to_text};

const SIGNATURES: [&str; 10] = [
    "via",
    "viachannel",
    "rawsubject",
    "solvedat",
    "datessolvedat",
    "submitterid subject",
    "requesterid subject",
    "requester requested",
    "ticketsubject ticketcreatedtimestamp",
    "ticketsubject ticketcreateddate",
];

pub const PROFILE: Profile = Profile {
    source: Source::Zendesk,
    recognises: |row| has_signature(row, &SIGNATURES),
    columns: &[
        (ExternalId, "id ticketid"),
        (Title, "subject"),
        (Tags, "tags tickettags"),
        (Department, "groupname group ticketgroup"),
        (RequesterEmail, "requesteremail viasourcefromaddress"),
        (RequesterName, "requestername requester viasourcefromname"),
        (RequesterId, "requesterid"),
        (AssigneeId, "assigneeid"),
        (DepartmentId, "groupid"),
        (StatusCategory, "statuscategory"),
        (CreatedAt, "createdat requested ticketcreatedtimestamp ticketcreateddate"),
        (UpdatedAt, "updatedat ticketupdatedtimestamp ticketupdateddate"),
        (ResolvedAt, "solvedat datessolvedat metricsetsolvedat ticketsolvedtimestamp ticketsolveddate"),
    ],
    // `external_id` is the company's own reference, which several tickets can share. `Replies` is a count.
    ignored_columns: "externalid replies",
    people: &[
        ["assigneeid", "assigneename", "assigneeemail"],
        ["submitterid", "submittername", "submitteremail"],
    ],
    prepare,
    skip_reason: |row| (row.word("status ticketstatus") == "deleted").then_some(DELETED),
    warning,
    separates_tags_by_spaces: true,
    may_hold_html: false,
    ..OTHER
};

/// Only an agent can start a ticket with a private comment.
fn warning(row: &Cells) -> Option<&'static str> {
    let is_by_agent =
        row.get("submitterid").zip(row.get("requesterid")).is_some_and(|(one, other)| one != other);
    let is_in_doubt = is_by_agent && row.get("description").is_some() && row.get("comments").is_none();
    is_in_doubt.then_some(
        "An agent wrote the description, and only the ticket's comments would show whether it is private. It is imported as public.",
    )
}

fn prepare(row: &mut Cells) {
    make_private_description_a_note(row);
    // An agent may have forwarded the email, or written it in the customer's name.
    let is_from_requester =
        row.get("submitterid") == row.get("requesterid") && row.word("viachannel") == "email";
    if !is_from_requester || row.has("requestername requesteremail") {
        row.clear("viasourcefromaddress viasourcefromname");
    }
}

/// The description repeats the first comment, even a private one. `is_public` is false if all comments are private.
fn make_private_description_a_note(row: &mut Cells) {
    let first_comment = row.get("comments").and_then(|comments| comments.get(0));
    let is_private =
        first_comment.map_or(row.flag("ispublic") == Some(false), |comment| comment["public"] == false);
    let Some(description) = row.text("description").filter(|_| is_private) else { return };
    let is_repeated =
        first_comment.is_some_and(|comment| one_line(&to_text(&comment["body"])) == one_line(&description));
    row.clear("description");
    if !is_repeated {
        let author = row.get("submitterid").cloned().unwrap_or(Value::Null);
        row.push("comments".to_owned(), json!([{"body": description, "public": false, "author_id": author}]));
    }
}
