//! The v1 JSON form of a ticket, and the `ETag` header that carries its version.

use axum::response::{IntoResponse, Response};
use deskless_app::tickets::TicketView;
use deskless_app::tickets::collaborators::Collaboration;
use deskless_domain::id::{DepartmentId, PersonId, TicketId};
use deskless_domain::mail::mailbox::MailboxId;
use deskless_domain::search::TextSource;
use deskless_domain::tickets::collaborators::ActivityKind;
use deskless_domain::tickets::sla::Goal;
use deskless_domain::tickets::{Channel, Priority, Status, WaitingOn, sla};
use deskless_domain::time::Time;
use deskless_http::Json;
use deskless_http::wire::v1::Collaborator;
use serde::Serialize;
use serde_json::{Map, Value};
use utoipa::ToSchema;
use uuid::Uuid;

use super::satisfaction::Satisfaction;

#[derive(Serialize, ToSchema)]
pub struct Ticket {
    id: Uuid,
    number: u64,
    /// A secret that lets anyone read this ticket and its public conversation.
    public_id: Uuid,
    company_id: Uuid,
    title: String,
    description: String,
    status: Status,
    priority: Priority,
    category: String,
    /// For staff. Empty for a customer.
    tags: Vec<String>,
    /// The issue type's key.
    issue_type: Option<String>,
    #[schema(value_type = HashMap<String, Value>)]
    custom_fields: Map<String, Value>,
    requester_id: Option<Uuid>,
    /// For staff. Null for a customer, and where nobody is known to have created the ticket.
    requester: Option<Requester>,
    /// The other customers in the conversation: those in Cc, and a guest who created it on the portal.
    participant_ids: Vec<Uuid>,
    /// The closed ticket that this one was a reply to.
    follow_up_of_id: Option<Uuid>,
    follow_up_id: Option<Uuid>,
    /// For staff: the ticket that this one was merged into.
    merged_into_id: Option<Uuid>,
    /// For staff: the tickets whose messages and files are listed with this one's.
    merged_ticket_ids: Vec<Uuid>,
    /// For staff: the ticket with the message that this one was started from.
    split_from_id: Option<Uuid>,
    /// For staff: the latest 20 tickets that were started from this one's messages.
    split_ticket_ids: Vec<Uuid>,
    /// For staff. False for a customer.
    spam: bool,
    current_assignee_id: Option<Uuid>,
    department_id: Option<Uuid>,
    channel: Channel,
    /// Whether staff wrote the description, as their first message to the requester.
    outbound: bool,
    /// Who wrote the description of an outbound ticket.
    outbound_author_id: Option<Uuid>,
    /// For staff: the mailbox that its first email was sent to.
    mailbox_id: Option<Uuid>,
    /// Null unless it came by email. Its fields are for staff, and empty for a customer.
    mail: Option<TicketMail>,
    /// For staff. Null for a customer.
    external_id: Option<String>,
    resolution: Option<Resolution>,
    /// For staff, and for the requester who gave it.
    satisfaction: Option<Satisfaction>,
    /// For staff. Null for a customer, and where no policy covers the ticket.
    sla: Option<Sla>,
    /// For staff: the time of the last reply, note or resolution, or else of the description.
    last_message_at: Option<Time>,
    /// For staff: the oldest message from outside that no reply follows. Null once the ticket is finished.
    needs_reply_since: Option<Time>,
    /// For staff.
    waiting_on: Option<WaitingOn>,
    /// For staff. Null once that time has come.
    snoozed_until: Option<Time>,
    /// For staff: whether someone else has written since the caller last read the ticket. False for a customer.
    unread: bool,
    /// For staff: how many of its emails wait for the company's daily mail limit.
    delayed_emails: usize,
    created_at: Time,
    updated_at: Time,
    /// When the ticket was resolved, or closed without that. Null while it is open or in progress.
    resolved_at: Option<Time>,
    closed_at: Option<Time>,
    /// Only in the results of `search`: a line of plain text that shows why the ticket was found.
    #[serde(skip_serializing_if = "Option::is_none")]
    snippet: Option<String>,
    /// The part of the ticket that `snippet` is from.
    #[serde(skip_serializing_if = "Option::is_none")]
    snippet_source: Option<TextSource>,
    /// The parts of `snippet` that matched.
    #[serde(skip_serializing_if = "Option::is_none")]
    snippet_highlights: Option<Vec<Highlight>>,
}

/// Counted in Unicode code points, from 0. `end` is not included.
#[derive(Serialize, ToSchema)]
struct Highlight {
    start: usize,
    end: usize,
}

#[derive(Serialize, ToSchema)]
struct Requester {
    id: Uuid,
    /// Their name, or else their username. Empty if they gave none or were erased.
    name: String,
    /// Null for a guest, and for someone who was deleted.
    email: Option<String>,
}

#[derive(Serialize, ToSchema)]
struct TicketMail {
    /// The `From` header, if the requester was taken from another one, such as `Reply-To`.
    from: Option<String>,
    /// Whether the email failed DMARC, so that its sender may be forged.
    is_unverified: bool,
    /// The ticket whose email it answers, if its sender takes no part in that one.
    related_ticket_id: Option<Uuid>,
    /// Whose email a colleague seems to have forwarded. `POST /api/v1/tickets/{ticket}/original-sender` makes them the requester.
    original_sender: Option<String>,
}

#[derive(Serialize, ToSchema)]
struct Resolution {
    resolution_text: String,
    resolved_by_user_id: Uuid,
    resolved_at: Time,
}

impl From<TicketView> for Ticket {
    fn from(TicketView { ticket, config, requester, queue, found }: TicketView) -> Self {
        Self {
            resolved_at: ticket.finished_at(),
            mailbox_id: ticket.mailbox.map(MailboxId::uuid),
            mail: ticket.mail.as_ref().map(|origin| TicketMail {
                from: origin.from.clone(),
                is_unverified: origin.is_unverified,
                related_ticket_id: origin.related_ticket.map(TicketId::uuid),
                original_sender: ticket.unproven_forward().map(|forward| forward.from.into()),
            }),
            id: ticket.id.uuid(),
            number: ticket.number(),
            public_id: ticket.public_id.uuid(),
            company_id: ticket.company.uuid(),
            title: ticket.title.into(),
            description: ticket.description.into(),
            status: ticket.status,
            priority: ticket.priority,
            category: ticket.category.into(),
            tags: ticket.tags.into_iter().map(String::from).collect(),
            issue_type: ticket
                .issue_type
                .and_then(|id| config.issue_type(id))
                .map(|kind| kind.key.to_string()),
            custom_fields: config.values_by_key(&ticket.custom_fields),
            requester_id: ticket.requester.map(PersonId::uuid),
            requester: ticket.requester.zip(requester).map(|(id, summary)| Requester {
                id: id.uuid(),
                name: if summary.is_named { summary.name } else { String::new() },
                email: summary.email.map(String::from),
            }),
            participant_ids: ticket.participants.into_iter().map(PersonId::uuid).collect(),
            follow_up_of_id: ticket.follows.map(TicketId::uuid),
            follow_up_id: ticket.followed_by.map(TicketId::uuid),
            merged_into_id: ticket.merged_into.map(TicketId::uuid),
            merged_ticket_ids: ticket.merged.into_iter().map(TicketId::uuid).collect(),
            split_from_id: ticket.split_from.map(TicketId::uuid),
            split_ticket_ids: ticket.split_into.into_iter().map(TicketId::uuid).collect(),
            spam: ticket.spam.is_some(),
            current_assignee_id: ticket.assignee.map(PersonId::uuid),
            department_id: config.existing_department(ticket.department).map(DepartmentId::uuid),
            sla: ticket.sla.filter(|sla| !sla.timers.is_empty()).map(Sla::from),
            channel: ticket.channel,
            outbound: ticket.outbound.is_some(),
            outbound_author_id: ticket.outbound.map(|outbound| outbound.author.uuid()),
            external_id: ticket.external_id.map(String::from),
            resolution: ticket.resolution.map(|resolution| Resolution {
                resolution_text: resolution.text.into(),
                resolved_by_user_id: resolution.by.uuid(),
                resolved_at: resolution.at,
            }),
            satisfaction: ticket.satisfaction.map(Satisfaction::from),
            last_message_at: queue.map(|queue| queue.last_message_at),
            needs_reply_since: queue.and_then(|queue| queue.needs_reply_since),
            waiting_on: ticket.waiting_on,
            snoozed_until: queue.and_then(|queue| queue.snoozed_until),
            unread: queue.is_some_and(|queue| queue.is_unread),
            delayed_emails: ticket.delayed_emails.len(),
            created_at: ticket.created_at,
            updated_at: ticket.updated_at,
            closed_at: ticket.closed_at,
            snippet: found.as_ref().map(|found| found.snippet.text().to_owned()),
            snippet_source: found.as_ref().map(|found| found.source),
            snippet_highlights: found.map(|found| {
                found
                    .snippet
                    .highlights()
                    .map(|range| Highlight { start: range.start, end: range.end })
                    .collect()
            }),
        }
    }
}

#[derive(Serialize, ToSchema)]
struct Sla {
    policy_id: Uuid,
    /// Whether the resolution timer is paused. It is while the ticket is resolved, closed or waiting on the customer.
    paused: bool,
    first_response: Option<SlaTimer>,
    resolution: Option<SlaTimer>,
}

#[derive(Serialize, ToSchema)]
struct SlaTimer {
    due_at: Time,
    /// When 80% of the time is used.
    warn_at: Time,
    met_at: Option<Time>,
    breached: bool,
}

impl From<sla::Sla> for Sla {
    fn from(sla: sla::Sla) -> Self {
        let timer = |goal| {
            let timer = sla.timers.get(&goal)?;
            Some(SlaTimer {
                due_at: timer.due_at,
                warn_at: timer.warn_at,
                met_at: timer.met_at,
                breached: timer.was_met() == Some(false),
            })
        };
        Self {
            policy_id: sla.policy.uuid(),
            paused: sla.is_paused(Goal::Resolution),
            first_response: timer(Goal::FirstResponse),
            resolution: timer(Goal::Resolution),
        }
    }
}

#[derive(Serialize, ToSchema)]
pub struct TicketDetail {
    #[serde(flatten)]
    ticket: Ticket,
    collaborators: Vec<Collaborator>,
    /// The latest 20 additions and removals of collaborators, oldest first.
    collaborator_activity: Vec<CollaboratorActivity>,
}

#[derive(Serialize, ToSchema)]
struct CollaboratorActivity {
    action: ActivityKind,
    user_id: Uuid,
    actor_id: Option<Uuid>,
    created_at: Time,
}

impl From<TicketView> for TicketDetail {
    fn from(view: TicketView) -> Self {
        let ticket = &view.ticket;
        let collaborators = ticket.collaborators.iter().map(|collaborator| {
            Collaboration { ticket: ticket.id, collaborator: collaborator.clone() }.into()
        });
        let activity = ticket.collaborator_activity.iter().map(|entry| CollaboratorActivity {
            action: entry.kind,
            user_id: entry.person.uuid(),
            actor_id: entry.actor.map(PersonId::uuid),
            created_at: entry.at,
        });
        Self {
            collaborators: collaborators.collect(),
            collaborator_activity: activity.collect(),
            ticket: view.into(),
        }
    }
}

/// A ticket response whose `ETag` header is the ticket's version.
pub struct WithETag(pub TicketView);

impl IntoResponse for WithETag {
    fn into_response(self) -> Response {
        (deskless_http::etag(self.0.ticket.revision()), Json(TicketDetail::from(self.0))).into_response()
    }
}
