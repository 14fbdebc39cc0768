//! The v1 request that creates or edits a ticket. A new comment can carry one too.

use deskless_app::tickets::{TicketEdit, TicketFields};
use deskless_domain::handle::{Email, Slug};
use deskless_domain::id::{DepartmentId, IdRef};
use deskless_domain::identity::profile::FullName;
use deskless_domain::input::{FieldError, Input};
use deskless_domain::text::LongText;
use deskless_domain::tickets::{
    Category, Description, ExternalId, Participants, Priority, Status, Tags, Title, WaitingOn,
};
use deskless_domain::time::Time;
use serde_json::{Map, Value, json};
use utoipa::PartialSchema;

use crate::request_fields::Fields;

crate::fields! {
    pub struct TicketBody {
        title: Title [required],
        description: Description [required],
        priority: Priority,
        category: Category,
        tags: Tags,
        /// For an edit by staff: tags to add, keeping the others.
        add_tags: Tags,
        /// For an edit by staff: tags to remove, keeping the others.
        remove_tags: Tags,
        /// A key or an id.
        issue_type: Option<String>,
        /// By key. An edit leaves out the keys that it does not change, and null clears one.
        custom_fields: Map<String, Value>,
        /// For staff. Unique in the company.
        external_id: Option<ExternalId>,
        /// For owners and admins, and for agents where `agents_assign` is true.
        current_assignee_id: Option<IdRef>,
        /// A new ticket that names none gets the company's default.
        department_id: Option<DepartmentId>,
        /// For a new ticket: a slug. The caller's own by default.
        company: Slug,
        /// The contact whom the ticket is for. Staff and anonymous callers may name one for a new ticket. In an edit it is as `requester_id`.
        requester_email: Email,
        /// That contact's name, if they are new.
        requester_name: FullName,
        /// For a new ticket by staff: mails the description to `requester_email` as the caller's own first message.
        outbound: bool,
        /// For a new outbound ticket: how many files you will announce for it. Its mail waits up to 5 minutes for them.
        file_count: u64,
        /// For an edit by those who may assign. A new requester replaces the `public_id`.
        requester_id: Option<IdRef>,
        /// For an edit by staff: those who stay.
        participant_ids: Participants,
        /// For an edit. A new ticket is always `open`.
        status: Status,
        /// For an edit by staff, with or after the move to `resolved` or `closed`.
        resolution_text: LongText,
        /// For an edit by staff. Waiting on the customer stops the resolution clock.
        waiting_on: Option<WaitingOn>,
        /// For an edit by staff: a time in the future.
        snoozed_until: Option<Time>,
    }
}

impl From<TicketBody> for TicketEdit {
    fn from(body: TicketBody) -> Self {
        let fields = TicketFields {
            title: body.title,
            description: body.description,
            priority: body.priority,
            category: body.category,
            tags: body.tags,
            issue_type: body.issue_type,
            custom_fields: body.custom_fields,
            external_id: body.external_id,
            assignee: body.current_assignee_id,
            department: body.department_id,
        };
        Self {
            fields,
            add_tags: body.add_tags,
            remove_tags: body.remove_tags,
            status: body.status,
            resolution: body.resolution_text,
            waiting_on: body.waiting_on,
            snoozed_until: body.snoozed_until,
            requester: body.requester_id,
            requester_email: body.requester_email,
            requester_name: body.requester_name,
            participants: body.participant_ids,
            expected: None,
        }
    }
}

/// The body of a ticket's PATCH, as one field of another request.
#[derive(Clone)]
pub struct TicketPatch(Map<String, Value>);

impl Input for TicketPatch {
    fn read(value: &Value) -> Result<Self, FieldError> {
        Map::read(value).map(Self)
    }

    fn schema() -> Value {
        json!({"type": "object", "properties": json!(TicketBody::schema())["properties"]})
    }
}

impl From<&TicketPatch> for TicketEdit {
    fn from(patch: &TicketPatch) -> Self {
        TicketBody::read(&patch.0, true).into()
    }
}
