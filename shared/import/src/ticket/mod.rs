//! Converts one row into a ticket. An invalid value gives a warning, and the ticket is still imported.

mod comments;
mod custom_fields;
mod files;
mod limits;
mod status;

use deskless_domain::input::Input;
use deskless_domain::integrations::import::options::{ColumnField, Source};
use deskless_domain::tickets::conversation::{BodyFormat, Sender, Visibility};
use deskless_domain::tickets::{Priority, Status, WaitingOn};
use jiff::Timestamp;
use serde::Serialize;
use serde_json::{Map, Value, json};

use crate::cells::{Cells, is_among, item_name, to_bool, to_id, to_text};
use crate::columns::Fields;
use crate::directory::Person;
use crate::html;
use crate::problems::RowProblems;
use crate::scan::Plan;
use crate::values::is_number;

pub use comments::{comment_text, comment_times};
pub use files::{File, FileContent};
pub use status::{read_priority, read_status};

const PRIVATE_FLAGS: &str = "private isprivate internal isinternal confidential";
const PRIVATE_VISIBILITIES: &str =
    "private internal confidential restricted hidden staff staffonly agentsonly";

/// The fields of `POST /api/v1/imports`, without the ids. A default that the file does not state is left out.
#[derive(Debug, Default, Serialize)]
pub struct Ticket {
    title: Option<String>,
    description: Option<String>,
    status: Option<Status>,
    waiting_on: Option<WaitingOn>,
    priority: Option<Priority>,
    category: Option<String>,
    tags: Vec<String>,
    issue_type: Option<String>,
    issue_type_label: Option<String>,
    department: Option<String>,
    custom_fields: Map<String, Value>,
    field_definitions: Vec<Value>,
    requester_email: Option<String>,
    requester_name: Option<String>,
    participants: Option<Value>,
    assignee: Option<String>,
    resolution_text: Option<String>,
    outbound: bool,
    outbound_author: Option<String>,
    mailbox: Option<String>,
    is_email: bool,
    satisfaction: Option<Value>,
    snoozed_until: Option<Timestamp>,
    created_at: Option<Timestamp>,
    updated_at: Option<Timestamp>,
    resolved_at: Option<Timestamp>,
    closed_at: Option<Timestamp>,
    #[serde(skip)]
    pub attachments: Vec<File>,
    #[serde(skip)]
    pub comments: Vec<Comment>,
}

#[derive(Debug, Clone, Default, Serialize)]
pub struct Comment {
    body: String,
    format: BodyFormat,
    visibility: Visibility,
    author_email: Option<String>,
    author_name: Option<String>,
    sent_by: Option<Sender>,
    created_at: Option<Timestamp>,
    /// Further fields of Deskless's own export.
    #[serde(flatten)]
    details: Map<String, Value>,
    pub attachments: Vec<File>,
}

/// The state of converting one row.
pub struct TicketReader<'r> {
    pub plan: &'r Plan,
    pub cells: &'r Cells,
    pub fields: &'r Fields<'r>,
    /// The contents of the files that the row holds.
    pub files: Vec<Vec<u8>>,
    pub problems: &'r mut RowProblems,
}

impl TicketReader<'_> {
    pub fn read(mut self) -> Ticket {
        let requester = self.requester();
        let mut ticket = self.plain_fields();
        self.set_status_and_priority(&mut ticket);
        self.set_custom_fields(&mut ticket);
        ticket.attachments = self.attachments(self.fields.get(ColumnField::Attachments));
        self.set_comments(&mut ticket, &requester);
        if is_private(self.cells) {
            self.make_all_internal(&mut ticket, &requester);
        }
        ticket.requester_email = requester.email;
        ticket.requester_name = requester.name;
        limits::fit(&mut ticket, self.problems);
        // An update keeps a description that is not sent, even one that has turned out to be private.
        if self.plan.columns.has_column(self.cells, &[ColumnField::Description]) {
            ticket.description = ticket.description.or(ticket.title.clone());
        }
        if let Some(warning) = (self.plan.input.profile.warning)(self.cells) {
            self.problems.warn(warning, "");
        }
        ticket
    }

    fn plain_fields(&mut self) -> Ticket {
        use ColumnField::*;
        let fields = self.fields;
        let flag = |field| fields.get(field).and_then(to_bool).unwrap_or(false);
        Ticket {
            title: fields.text(Title),
            description: fields.text(Description).map(|text| self.plain_text(text)),
            resolution_text: fields.text(ResolutionText).map(|text| self.plain_text(text)),
            category: fields.text(Category),
            tags: self.tags(),
            issue_type: fields.text(IssueType),
            issue_type_label: fields.text(IssueTypeLabel),
            department: fields.text(Department).or_else(|| self.group()),
            assignee: self.assignee(),
            participants: fields.get(Participants).map(participants),
            outbound: flag(Outbound),
            outbound_author: fields.text(OutboundAuthor),
            mailbox: fields.text(Mailbox),
            is_email: flag(IsEmail),
            satisfaction: self.satisfaction(),
            snoozed_until: self.time(fields.get(SnoozedUntil)),
            created_at: self.time(fields.get(CreatedAt)),
            updated_at: self.time(fields.get(UpdatedAt)),
            resolved_at: self.time(fields.get(ResolvedAt)),
            closed_at: self.time(fields.get(ClosedAt)),
            ..Ticket::default()
        }
    }

    fn satisfaction(&mut self) -> Option<Value> {
        let fields = self.fields;
        let score = fields.get(ColumnField::SatisfactionScore).map(to_id)?;
        let rated_at = self.time(fields.get(ColumnField::RatedAt));
        Some(
            json!({"score": score, "comment": fields.text(ColumnField::SatisfactionComment), "rated_at": rated_at}),
        )
    }

    /// An unknown value is kept as a tag. The preview lists those, so they get no warning here.
    fn set_status_and_priority(&self, ticket: &mut Ticket) {
        let values = self.plan.input.value_mapper();
        let (status, priority) = (read_status(&values, self.fields), read_priority(&values, self.fields));
        let (own_status, waiting_on) = status.value.split();
        let stated_wait =
            self.fields.text(ColumnField::WaitingOn).and_then(|party| WaitingOn::parse(&party).ok());
        let is_given = |field| self.fields.get(field).is_some();
        ticket.status =
            Some(own_status).filter(|status| *status != Status::Open || is_given(ColumnField::Status));
        ticket.waiting_on = stated_wait.or(waiting_on);
        ticket.priority = Some(priority.value)
            .filter(|priority| *priority != Priority::default() || is_given(ColumnField::Priority));
        for (field, unknown) in [("status", status.unknown), ("priority", priority.unknown)] {
            ticket.tags.extend(
                unknown.map(|value| if is_number(&value) { format!("{field} {value}") } else { value }),
            );
        }
    }

    fn tags(&self) -> Vec<String> {
        let profile = self.plan.input.profile;
        let is_separator = |c| ",;".contains(c) || (profile.separates_tags_by_spaces && c == ' ');
        let in_cell = |value: &Value| match comments::parse_list(value).as_ref().unwrap_or(value) {
            Value::Array(items) => items.iter().filter_map(item_name).collect(),
            value => to_text(value).split(is_separator).map(str::to_owned).collect::<Vec<_>>(),
        };
        let tags = self.fields.all(ColumnField::Tags).flat_map(in_cell);
        tags.map(|tag| tag.trim().to_owned()).filter(|tag| !tag.is_empty()).collect()
    }

    fn requester(&mut self) -> Person {
        let named = Person::new(
            self.fields.text(ColumnField::RequesterName),
            self.fields.text(ColumnField::RequesterEmail),
        );
        let requester =
            self.complete_from_directory(named, self.fields.get(ColumnField::RequesterId), "requester");
        limits::valid_person(requester, self.problems)
    }

    fn assignee(&mut self) -> Option<String> {
        let named = Person::new(self.fields.text(ColumnField::Assignee), None);
        let assignee =
            self.complete_from_directory(named, self.fields.get(ColumnField::AssigneeId), "assignee");
        assignee.email.or(assignee.name)
    }

    /// Completes `person` from the people that the files list.
    fn complete_from_directory(&mut self, person: Person, id: Option<&Value>, role: &str) -> Person {
        let Some(id) = id.map(to_id) else { return person };
        let person = person.or(self.plan.directory.person(&id).unwrap_or_default());
        if person.is_unknown() {
            self.problems.warn(
                &format!("The {role} is an id that no file explains. Give the file of users too."),
                &id,
            );
        }
        person
    }

    fn group(&mut self) -> Option<String> {
        let id = to_id(self.fields.get(ColumnField::DepartmentId)?);
        let name = self.plan.directory.group(&id);
        if name.is_none() {
            self.problems.warn("The group is an id that no file explains. Give the file of groups too.", &id);
        }
        name
    }

    fn time(&mut self, value: Option<&Value>) -> Option<Timestamp> {
        let text = to_text(value?);
        let time = self.plan.dates.parse(text.trim());
        if time.is_none() {
            self.problems
                .warn("A date cannot be read, and is left out. Write it as 2026-03-04 17:30.", &text);
        }
        time
    }

    fn plain_text(&self, text: String) -> String {
        if self.plan.input.profile.may_hold_html { html::to_text_if_enclosed(&text) } else { text }
    }

    /// Whether the row has the shape of Deskless's own export.
    fn is_own_format(&self) -> bool {
        matches!(self.plan.input.profile.source, Source::Deskless | Source::Mbox)
    }
}

/// Whether the whole ticket is hidden from some people in its system.
fn is_private(row: &Cells) -> bool {
    let has_security_level = !["", "none"].contains(&&*row.word("fieldssecurityname securitylevel"));
    let has_flag =
        PRIVATE_FLAGS.split(' ').chain(["draft", "isdraft"]).any(|key| row.flag(key) == Some(true));
    has_security_level || has_flag || is_among(&row.word("visibility"), PRIVATE_VISIBILITIES)
}

/// A CSV export lists their addresses.
fn participants(value: &Value) -> Value {
    let Some(addresses) = value.as_str() else { return value.clone() };
    addresses.split(',').map(|address| json!({"email": address.trim()})).collect()
}
