use std::collections::BTreeMap;

use deskless_app::reports;
use deskless_app::reports::AuditQuery;
use deskless_domain::events::EventKind;
use deskless_domain::handle::Slug;
use deskless_domain::id::{ApiKeyId, IdRef, PersonId, TicketRef};
use deskless_domain::reports::Counter;
use deskless_domain::tickets::sla::Goal;
use deskless_domain::tickets::{Priority, Status};
use deskless_domain::time::Time;
use deskless_http::wire::event::Event;
use deskless_http::{Api, CursorPagination, HttpResult, Json, Page, Query, RequireAuth, fields, routes};
use serde::Serialize;
use utoipa::ToSchema;
use uuid::Uuid;

pub fn api() -> Api {
    Api::new().routes(routes!(read_dashboard)).routes(routes!(list_audit_entries))
}

/// A company's ticket counts, workload and SLA attainment.
#[derive(Serialize, ToSchema)]
struct Dashboard {
    by_status: BTreeMap<Status, i64>,
    by_priority: BTreeMap<Priority, i64>,
    /// Assignees with open or in-progress tickets, busiest first.
    workload: Vec<Workload>,
    /// By day in UTC, oldest first.
    per_day: Vec<DayCounts>,
    sla: BTreeMap<Goal, Attainment>,
}

#[derive(Serialize, ToSchema)]
struct Workload {
    user_id: Uuid,
    open: i64,
}

#[derive(Serialize, ToSchema)]
struct DayCounts {
    date: String,
    opened: i64,
    closed: i64,
}

#[derive(Serialize, ToSchema)]
struct Attainment {
    met: i64,
    breached: i64,
    /// The share met, from 0 to 1. Null until a target has been met or breached.
    attainment: Option<f64>,
}

impl From<reports::Dashboard> for Dashboard {
    fn from(dashboard: reports::Dashboard) -> Self {
        let count = |count| dashboard.count(count);
        let workload = dashboard
            .workload()
            .into_iter()
            .map(|(agent, open)| Workload { user_id: agent.uuid(), open })
            .collect();
        let day = |day: Time| DayCounts {
            date: day.date().to_string(),
            opened: count(Counter::Opened(day.date())),
            closed: count(Counter::Closed(day.date())),
        };
        let attainment = |goal: Goal| Attainment {
            met: count(Counter::SlaMet(goal)),
            breached: count(Counter::SlaBreached(goal)),
            attainment: dashboard.attainment(goal),
        };
        Self {
            by_status: Status::ALL.iter().map(|status| (*status, count(Counter::Status(*status)))).collect(),
            by_priority: Priority::ALL
                .iter()
                .map(|priority| (*priority, count(Counter::Priority(*priority))))
                .collect(),
            workload,
            per_day: dashboard.days.iter().copied().map(day).collect(),
            sla: Goal::ALL.iter().map(|goal| (*goal, attainment(*goal))).collect(),
        }
    }
}

fields! {
    struct DashboardQuery {
        /// A company's slug. The caller's own by default.
        company: Slug,
        /// How many days `per_day` covers: 30 by default, and at most 366.
        days: u64,
    }
}

/// Read the company's figures
#[utoipa::path(get, path = "/api/v1/dashboard", params(DashboardQuery), responses((status = 200, body = Dashboard)))]
async fn read_dashboard(
    RequireAuth(context): RequireAuth,
    Query(query): Query<DashboardQuery>,
) -> HttpResult<Json<Dashboard>> {
    Ok(Json(reports::dashboard(&context, &query.company, &query.days).await?.into()))
}

#[derive(Serialize, ToSchema)]
struct AuditEntry {
    #[serde(flatten)]
    event: Event,
    actor_name: Option<String>,
    /// The API key that the actor used.
    api_key_id: Option<Uuid>,
    api_key_name: Option<String>,
    /// On the removal of a collaborator.
    metadata: Option<Removal>,
}

/// Who removed a collaborator. Both are null if the collaborator was removed because they left the staff.
#[derive(Serialize, ToSchema)]
struct Removal {
    removed_by_user_id: Option<Uuid>,
    removed_by_name: Option<String>,
}

impl From<reports::AuditEntry> for AuditEntry {
    fn from(reports::AuditEntry { event, actor_name, key_name, .. }: reports::AuditEntry) -> Self {
        let removal = Removal {
            removed_by_user_id: event.record.actor.person().map(PersonId::uuid),
            removed_by_name: actor_name.clone(),
        };
        Self {
            api_key_id: event.record.api_key.map(ApiKeyId::uuid),
            api_key_name: key_name.map(String::from),
            metadata: (event.record.details.kind == EventKind::CollaboratorRemoved).then_some(removal),
            event: event.into(),
            actor_name,
        }
    }
}

fields! {
    struct AuditFilters {
        /// A company's slug. The caller's own by default.
        company: Slug,
        /// Its UUID, number or `public_id`.
        ticket: TicketRef,
        actor: IdRef,
        /// Included, as is `until`.
        since: Time,
        until: Time,
    }
}

/// Read who changed what in the company, newest first
#[utoipa::path(get, path = "/api/v1/audit", params(AuditFilters, CursorPagination), responses((status = 200, body = Page<AuditEntry>)))]
async fn list_audit_entries(
    RequireAuth(context): RequireAuth,
    Query(filters): Query<AuditFilters>,
    CursorPagination(page_request): CursorPagination,
) -> HttpResult<Json<Page<AuditEntry>>> {
    let AuditFilters { company, ticket, actor, since, until } = filters;
    let query = AuditQuery { company, ticket, actor, since, until };
    Ok(Json(reports::audit(&context, &query, &page_request).await?.into()))
}
