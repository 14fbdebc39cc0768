use axum::http::StatusCode;
use deskless_app::companies::config::ConfigView;
use deskless_domain::automation::assignment::{AutoAssign, MaxOpenTickets};
use deskless_domain::companies::config::department::DepartmentInput;
use deskless_domain::companies::config::{Label, department};
use deskless_domain::time::Time;
use deskless_http::fields;
use serde::Serialize;
use utoipa::ToSchema;
use uuid::Uuid;

/// A department of a company.
#[derive(Serialize, ToSchema)]
struct Department {
    id: Uuid,
    company_id: Uuid,
    name: String,
    auto_assign: AutoAssign,
    max_open_tickets: Option<u16>,
    created_at: Time,
}

impl From<ConfigView<department::Department>> for Department {
    fn from(ConfigView { company, resource }: ConfigView<department::Department>) -> Self {
        Self {
            id: resource.id.uuid(),
            company_id: company.uuid(),
            name: resource.name.into(),
            auto_assign: resource.auto_assign,
            max_open_tickets: resource.max_open_tickets.map(|max| max.0),
            created_at: resource.created_at,
        }
    }
}

fields! {
    struct DepartmentBody {
        name: Label [required],
        /// How its unassigned tickets are given to its available members. `off` by default.
        auto_assign: AutoAssign,
        /// Auto-assignment passes over a member who has this many open and in-progress tickets. Null for no limit.
        max_open_tickets: Option<MaxOpenTickets>,
    }
}

impl From<DepartmentBody> for DepartmentInput {
    fn from(DepartmentBody { name, auto_assign, max_open_tickets }: DepartmentBody) -> Self {
        Self { name, auto_assign, max_open_tickets }
    }
}

resource_routes! {
    department::Department, DepartmentInput, DepartmentBody => Department, "/api/v1/departments", "/api/v1/departments/{id}",
    /// List departments
    list_departments,
    /// Add a department
    create_department,
    /// Read a department
    read_department,
    /// Edit a department
    update_department,
    delete_department
}

/// Delete a department with its memberships and SLA policy
///
/// Its tickets are left with no department.
#[utoipa::path(delete, path = "/api/v1/departments/{id}", params(InCompany), responses((status = 204)))]
async fn delete_department(
    RequireAuth(context): RequireAuth,
    path: Path,
    Query(query): Query<InCompany>,
) -> HttpResult<StatusCode> {
    config::delete::<department::Department>(&context, &query.company, path.get("id")?).await?;
    Ok(StatusCode::NO_CONTENT)
}
