//! The lists of tickets, and their filters.

use deskless_app::tickets;
use deskless_app::tickets::TicketQuery;
use deskless_domain::automation::actions::PersonChoice;
use deskless_domain::handle::Slug;
use deskless_domain::id::{DepartmentId, ViewId};
use deskless_domain::input::{AnyOf, Field, OrNone};
use deskless_domain::search;
use deskless_domain::tickets::queue::Sort;
use deskless_domain::tickets::rating::Score;
use deskless_domain::tickets::{Priority, Status, Tag};
use deskless_domain::time_zone::TimeOrDay;
use deskless_http::{Api, CursorPagination, HttpResult, Json, Page, Query, RequireAuth, fields, routes};
use uuid::Uuid;

use super::field_filters::FieldFilters;
use super::ticket::Ticket;

pub fn api() -> Api {
    Api::new().routes(routes!(list_tickets)).routes(routes!(list_my_collaborations))
}

// The query parameters of `TicketQuery`, with their descriptions for the OpenAPI document.
fields! {
    struct Filters {
        /// A slug. By default staff get their company's tickets, and a customer their own with every company.
        company: Slug,
        /// One or more, separated by commas.
        status: AnyOf<Status>,
        /// One or more, separated by commas.
        priority: AnyOf<Priority>,
        assignee: PersonChoice,
        requester: PersonChoice,
        collaborator: PersonChoice,
        department: OrNone<DepartmentId>,
        /// A key or an id.
        issue_type: String,
        tag: Tag,
        /// Whole words that must all occur in the title, description or comments. `#123` finds that ticket.
        q: search::Query,
        /// Up to 32 words that must all occur. It also finds other forms of a word, the start of the last word, a
        /// `"quoted phrase"` and a ticket's number. It covers the resolution, file names, text fields, tags and the
        /// requester too. Each hit has a `snippet`.
        search: search::SearchQuery,
        /// For staff: the organization of the requester.
        organization_id: Uuid,
        /// For staff: whether `needs_reply_since` is set.
        needs_reply: bool,
        /// For staff: whether `waiting_on` is set.
        waiting: bool,
        /// For staff: whether `snoozed_until` is set.
        snoozed: bool,
        /// For staff: whether a running SLA timer is due within four hours, or overdue.
        due_soon: bool,
        /// For staff: whether the ticket is unread for the caller.
        unread: bool,
        /// For staff: true lists the tickets that are marked as spam, in place of all others.
        spam: bool,
        /// At or after this time. A day stands for its start in the company's time zone.
        created_after: TimeOrDay,
        /// Before this time.
        created_before: TimeOrDay,
        /// As `created_after`, for `resolved_at`.
        resolved_after: TimeOrDay,
        resolved_before: TimeOrDay,
        /// For staff: the rating's score. One or more, separated by commas.
        satisfaction: AnyOf<Score>,
        /// For staff: as `created_after`, for the time of the rating.
        rated_after: TimeOrDay,
        rated_before: TimeOrDay,
        /// For staff: as `created_after`, for the deadline of an SLA target that was missed.
        breached_after: TimeOrDay,
        breached_before: TimeOrDay,
        /// For staff: a saved view. Its filters and order apply where the request has none of its own.
        view: ViewId,
        /// Lists only open and in-progress tickets, in this order.
        sort: Sort,
    }
}

impl Filters {
    fn into_query(self, FieldFilters(fields): FieldFilters) -> TicketQuery {
        TicketQuery {
            company: self.company,
            view: self.view,
            sort: self.sort,
            q: self.q,
            search: self.search,
            status: self.status,
            priority: self.priority,
            assignee: self.assignee,
            requester: self.requester,
            collaborator: self.collaborator,
            department: self.department,
            issue_type: self.issue_type,
            tag: self.tag,
            organization_id: self.organization_id,
            needs_reply: self.needs_reply,
            waiting: self.waiting,
            snoozed: self.snoozed,
            due_soon: self.due_soon,
            unread: self.unread,
            spam: self.spam,
            created_after: self.created_after,
            created_before: self.created_before,
            resolved_after: self.resolved_after,
            resolved_before: self.resolved_before,
            satisfaction: self.satisfaction,
            rated_after: self.rated_after,
            rated_before: self.rated_before,
            breached_after: self.breached_after,
            breached_before: self.breached_before,
            fields,
        }
    }
}

/// List and search tickets
///
/// The newest come first, unless `sort` says otherwise. Filters combine. `field.<key>=<value>` filters by an indexed custom field.
#[utoipa::path(get, path = "/api/v1/tickets", params(Filters, FieldFilters, CursorPagination), responses((status = 200, body = Page<Ticket>)))]
async fn list_tickets(
    RequireAuth(context): RequireAuth,
    Query(filters): Query<Filters>,
    fields: FieldFilters,
    CursorPagination(page_request): CursorPagination,
) -> HttpResult<Json<Page<Ticket>>> {
    Ok(Json(tickets::list(&context, &filters.into_query(fields), &page_request).await?.into()))
}

/// List the tickets that the caller collaborates on, newest first
#[utoipa::path(get, path = "/api/v1/tickets/my-collaborations", params(Filters, FieldFilters, CursorPagination), responses((status = 200, body = Page<Ticket>)))]
async fn list_my_collaborations(
    auth: RequireAuth,
    Query(filters): Query<Filters>,
    fields: FieldFilters,
    pagination: CursorPagination,
) -> HttpResult<Json<Page<Ticket>>> {
    let filters = Filters { collaborator: Field::given("collaborator", PersonChoice::Me), ..filters };
    list_tickets(auth, Query(filters), fields, pagination).await
}
