//! ServiceNow: a list's CSV, which has field names, its Excel export, which has labels, and the Table API and JSONv2.

mod journal;

use deskless_domain::integrations::import::options::ColumnField::*;
use deskless_domain::integrations::import::options::{MappedStatus, Source};
use deskless_domain::tickets;

use super::{FirstComment, OTHER, Profile, has_signature};
use crate::cells::{Cells, is_among, normalize};

const SIGNATURES: [&str; 6] = [
    "number shortdescription",
    "numbervalue shortdescriptionvalue",
    "sysid shortdescription",
    "callerid",
    "number assignmentgroup",
    "incidentstate",
];
const REFERENCES: &str = "callerid requestedfor openedby assignedto assignmentgroup";
const TIMES: &str = "openedat syscreatedon sysupdatedon resolvedat closedat";
const COMMENTS: &str = "comments additionalcomments additionalcommentscustomervisible";
const WORK_NOTES: &str = "worknotes";
const BOTH_JOURNALS: &str = "commentsandworknotes";

/// The codes of a state mean something else in each table. Those of incidents are in the profile.
const TASK_STATES: [(&str, &str); 6] = [
    ("-5", "Pending"),
    ("1", "Open"),
    ("2", "Work in Progress"),
    ("3", "Closed Complete"),
    ("4", "Closed Incomplete"),
    ("7", "Closed Skipped"),
];
const CASE_STATES: [(&str, &str); 6] = [
    ("1", "New"),
    ("10", "Open"),
    ("18", "Awaiting Info"),
    ("6", "Resolved"),
    ("3", "Closed"),
    ("7", "Cancelled"),
];

pub const PROFILE: Profile = Profile {
    source: Source::ServiceNow,
    recognises: |row| has_signature(row, &SIGNATURES),
    columns: &[
        (ExternalId, "number sysid"),
        (Title, "shortdescription"),
        (Status, "state incidentstate"),
        (Tags, "systags tags"),
        (Department, "assignmentgroup"),
        (DepartmentId, "assignmentgroupvalue"),
        (RequesterEmail, "calleridemail calleremail requestedforemail contactemail"),
        (RequesterName, "callerid caller requestedfor contact openedby"),
        (RequesterId, "calleridvalue requestedforvalue openedbyvalue"),
        (Assignee, "assignedtoemail assignedto"),
        (AssigneeId, "assignedtovalue"),
        (ResolutionText, "closenotes resolutionnotes"),
        (CreatedAt, "openedat opened syscreatedon created"),
        (UpdatedAt, "sysupdatedon updated"),
        (Comments, BOTH_JOURNALS),
        (Comments, COMMENTS),
        (Notes, WORK_NOTES),
    ],
    // Their numbers have other scales than the priority.
    ignored_columns: "urgency severity",
    statuses: &[
        (MappedStatus::Open, "1"),
        (MappedStatus::InProgress, "2"),
        (MappedStatus::WaitingOnThirdParty, "3 5"),
        (MappedStatus::WaitingOnCustomer, "4"),
        (MappedStatus::Resolved, "6"),
        (MappedStatus::Closed, "7 8"),
    ],
    priorities: &[
        (tickets::Priority::Urgent, "1"),
        (tickets::Priority::High, "2"),
        (tickets::Priority::Medium, "3"),
        (tickets::Priority::Low, "4 5"),
    ],
    prepare,
    first_comment: FirstComment::IsOrdinary,
    ..OTHER
};

fn prepare(row: &mut Cells) {
    unwrap_values(row);
    name_state(row);
    if row.get(BOTH_JOURNALS).is_some() && !(row.has(COMMENTS) && row.has(WORK_NOTES)) {
        row.clear(COMMENTS);
        row.clear(WORK_NOTES);
    } else {
        row.clear(BOTH_JOURNALS);
    }
    for journal in [COMMENTS, WORK_NOTES, BOTH_JOURNALS] {
        row.convert_text(journal, journal::entries);
    }
}

/// The API can give a field as `{"display_value": …, "value": …}`. The first is for people, but only the second
/// has times in UTC. A reference may also be a bare id.
fn unwrap_values(row: &mut Cells) {
    for cell in &mut row.0 {
        let (field, part) = cell.name.rsplit_once('.').unwrap_or((&cell.name, ""));
        let field = field.to_owned();
        let key = normalize(&field);
        let is_id = cell
            .value
            .as_str()
            .is_some_and(|text| text.len() == 32 && text.bytes().all(|byte| byte.is_ascii_hexdigit()));
        let shown_part = if is_among(&key, TIMES) { "value" } else { "display_value" };
        if part == shown_part {
            (cell.name, cell.key) = (field, key);
        } else if part.is_empty() && is_id && is_among(&key, REFERENCES) {
            cell.key = format!("{key}value");
        }
    }
}

fn name_state(row: &mut Cells) {
    let number = row.word("number");
    let states: &[_] = match number.trim_end_matches(|c: char| c.is_ascii_digit()) {
        "inc" | "" => &[],
        "cs" => &CASE_STATES,
        _ => &TASK_STATES,
    };
    row.convert_text("state", |code| {
        states.iter().find(|(known, _)| *known == code).map_or(code, |(_, name)| name).into()
    });
    if is_among(&row.word("state"), "3 onhold")
        && is_among(&row.word("holdreason onholdreason"), "1 awaitingcaller")
    {
        row.convert_text("state", |_| "Awaiting Caller".into());
    }
}
